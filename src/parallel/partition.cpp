#include "parallel/partition.hpp"

#include <algorithm>
#include <limits>

namespace throng {
namespace {

constexpr std::int64_t largest_int = std::numeric_limits<int>::max();
constexpr int digit_bits = 8;
constexpr int digit_values = 1 << digit_bits;

}  // namespace

/// The ranks from `low` to `high`, and this rank's spots in their region.
struct Partition::Piece {
  int low, high;
  FixedBox box;
  std::span<FixedPosition> spots;
  Cut cut;
  std::int64_t wanted = 0;  ///< How many more spots belong below the cut.
};

Partition::Partition(Communicator& comm, std::vector<FixedPosition> spots, bool in_strips)
    : in_strips_(in_strips), regions_(comm.size()), cuts_(comm.size()) {
  std::vector<Piece> pieces;
  if (comm.size() > 1) pieces.push_back({0, comm.size(), {}, spots, {}});
  while (!pieces.empty()) {
    cut_all(comm, pieces);
    std::vector<Piece> halves;
    for (const Piece& piece : pieces) {
      const Cut& cut = piece.cut;
      const int middle = (piece.low + piece.high) / 2;
      cuts_[middle] = cut;
      const auto above =
          std::ranges::partition(piece.spots, [&](FixedPosition spot) { return spot.*cut.axis < cut.at; });
      Piece lower{piece.low, middle, piece.box, {piece.spots.begin(), above.begin()}, {}};
      Piece upper{middle, piece.high, piece.box, {above.begin(), above.end()}, {}};
      (cut.axis == &FixedPosition::x ? lower.box.east : lower.box.north) = cut.at;
      (cut.axis == &FixedPosition::x ? upper.box.west : upper.box.south) = cut.at;
      for (const Piece& half : {lower, upper}) {
        regions_[half.low] = half.box;
        if (half.high - half.low > 1) halves.push_back(half);
      }
    }
    pieces = std::move(halves);
  }
}

/// Across the longer side of each piece's spots. The cut is found digit by digit, from histograms over all
/// ranks.
void Partition::cut_all(Communicator& comm, std::vector<Piece>& pieces) {
  std::vector<std::int64_t> ends(4 * pieces.size(), largest_int);
  std::vector<std::int64_t> counts;
  for (const Piece& piece : pieces) {
    std::int64_t* end = &ends[4 * counts.size()];
    for (const FixedPosition spot : piece.spots) {
      const std::int64_t values[4] = {spot.x, -spot.x, spot.y, -spot.y};
      for (int k = 0; k < 4; ++k) end[k] = std::min(end[k], values[k]);
    }
    counts.push_back(std::ssize(piece.spots));
  }
  comm.all_reduce(ends, Communicator::Op::min);
  comm.all_reduce(counts, Communicator::Op::sum);
  for (std::size_t k = 0; k < pieces.size(); ++k) {
    Piece& piece = pieces[k];
    piece.cut = {in_strips_ || ends[4 * k] + ends[4 * k + 1] <= ends[4 * k + 2] + ends[4 * k + 3]
                     ? &FixedPosition::x
                     : &FixedPosition::y,
                 0};
    piece.wanted = counts[k] * ((piece.high - piece.low) / 2) / (piece.high - piece.low);
  }
  for (int shift = 3 * digit_bits; shift >= 0; shift -= digit_bits) {
    std::vector<std::int64_t> bins(pieces.size() * digit_values);
    for (std::size_t k = 0; k < pieces.size(); ++k) {
      for (const FixedPosition spot : pieces[k].spots) {
        const int digit = (spot.*pieces[k].cut.axis - pieces[k].cut.at) >> shift;
        if (digit >= 0 && digit < digit_values) ++bins[k * digit_values + digit];
      }
    }
    comm.all_reduce(bins, Communicator::Op::sum);
    for (std::size_t k = 0; k < pieces.size(); ++k) {
      for (const std::int64_t* bin = &bins[k * digit_values]; counts[k] > 0 && *bin <= pieces[k].wanted;
           ++bin) {
        pieces[k].wanted -= *bin;
        pieces[k].cut.at += 1 << shift;
      }
    }
  }
  for (Piece& piece : pieces)
    piece.cut.at =
        std::max(piece.cut.at, piece.cut.axis == &FixedPosition::x ? piece.box.west : piece.box.south);
}

int Partition::owner(FixedPosition spot) const {
  int found = 0;
  for_ranks_near(spot, 0, [&](int rank) { found = rank; });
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
