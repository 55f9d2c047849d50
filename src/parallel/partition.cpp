#include "parallel/partition.hpp"

#include <algorithm>
#include <limits>

namespace throng {
namespace {

constexpr std::int64_t largest_int = std::numeric_limits<int>::max();
constexpr int digit_bits = 8;
constexpr int digit_values = 1 << digit_bits;

}  // namespace

/// The region of the ranks in [low, high), and this rank's positions within it.
struct Partition::Subdomain {
  int low, high;
  FixedBox box;
  std::span<FixedPosition> positions;
  Cut cut;
  std::int64_t remaining = 0;  ///< How many more positions belong below the cut.
};

Partition::Partition(Communicator& comm, std::vector<FixedPosition> positions, bool in_strips)
    : in_strips_(in_strips), regions_(comm.size()), cuts_(comm.size()) {
  std::vector<Subdomain> domains;
  if (comm.size() > 1) domains.push_back({0, comm.size(), {}, positions, {}});
  while (!domains.empty()) {
    cut_all(comm, domains);
    std::vector<Subdomain> halves;
    for (const Subdomain& domain : domains) {
      const Cut& cut = domain.cut;
      const int middle = (domain.low + domain.high) / 2;
      cuts_[middle] = cut;
      const auto above = std::ranges::partition(
          domain.positions, [&](FixedPosition position) { return position.*cut.axis < cut.at; });
      Subdomain lower{domain.low, middle, domain.box, {domain.positions.begin(), above.begin()}, {}};
      Subdomain upper{middle, domain.high, domain.box, {above.begin(), above.end()}, {}};
      (cut.axis == &FixedPosition::x ? lower.box.east : lower.box.north) = cut.at;
      (cut.axis == &FixedPosition::x ? upper.box.west : upper.box.south) = cut.at;
      for (const Subdomain& half : {lower, upper}) {
        regions_[half.low] = half.box;
        if (half.high - half.low > 1) halves.push_back(half);
      }
    }
    domains = std::move(halves);
  }
}

/// Cuts each subdomain across the longer side of its positions' bounding box. A distributed radix select
/// finds the coordinate, with one all-reduced histogram per digit.
void Partition::cut_all(Communicator& comm, std::vector<Subdomain>& domains) {
  std::vector<std::int64_t> extremes(4 * domains.size(), largest_int);
  std::vector<std::int64_t> counts;
  for (const Subdomain& domain : domains) {
    std::int64_t* end = &extremes[4 * counts.size()];
    for (const FixedPosition position : domain.positions) {
      const std::int64_t values[4] = {position.x, -position.x, position.y, -position.y};
      for (int k = 0; k < 4; ++k) end[k] = std::min(end[k], values[k]);
    }
    counts.push_back(std::ssize(domain.positions));
  }
  comm.all_reduce(extremes, Communicator::Op::min);
  comm.all_reduce(counts, Communicator::Op::sum);
  for (std::size_t k = 0; k < domains.size(); ++k) {
    Subdomain& domain = domains[k];
    domain.cut = {
        in_strips_ || extremes[4 * k] + extremes[4 * k + 1] <= extremes[4 * k + 2] + extremes[4 * k + 3]
            ? &FixedPosition::x
            : &FixedPosition::y,
        0};
    domain.remaining = counts[k] * ((domain.high - domain.low) / 2) / (domain.high - domain.low);
  }
  for (int shift = 3 * digit_bits; shift >= 0; shift -= digit_bits) {
    std::vector<std::int64_t> bins(domains.size() * digit_values);
    for (std::size_t k = 0; k < domains.size(); ++k) {
      for (const FixedPosition position : domains[k].positions) {
        const int digit = (position.*domains[k].cut.axis - domains[k].cut.at) >> shift;
        if (digit >= 0 && digit < digit_values) ++bins[k * digit_values + digit];
      }
    }
    comm.all_reduce(bins, Communicator::Op::sum);
    for (std::size_t k = 0; k < domains.size(); ++k) {
      for (const std::int64_t* bin = &bins[k * digit_values]; counts[k] > 0 && *bin <= domains[k].remaining;
           ++bin) {
        domains[k].remaining -= *bin;
        domains[k].cut.at += 1 << shift;
      }
    }
  }
  for (Subdomain& domain : domains)
    domain.cut.at =
        std::max(domain.cut.at, domain.cut.axis == &FixedPosition::x ? domain.box.west : domain.box.south);
}

int Partition::owner(FixedPosition position) const {
  int found = 0;
  for_ranks_near(position, 0, [&](int rank) { found = rank; });
  return found;
}

FixedBox grown(const FixedBox& box, int margin) {
  const auto moved = [](std::int64_t side, int by) {
    return static_cast<int>(std::clamp(side + by, -largest_int, largest_int));
  };
  return {moved(box.west, -margin), moved(box.south, -margin), moved(box.east, margin),
          moved(box.north, margin)};
}

bool overlap(const FixedBox& a, const FixedBox& b) {
  return a.west < b.east && b.west < a.east && a.south < b.north && b.south < a.north;
}

}  // namespace throng
