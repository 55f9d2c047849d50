#include "runtime/domain.hpp"

namespace throng {
namespace {

/// A new partition takes about as long as this many steps.
constexpr double repartition_cost = 2;
/// Bisection leaves this many agents of imbalance, or a few more.
constexpr double granularity = 2;

}  // namespace

void Domain::divide(std::vector<FixedPosition> spots) {
  partition_ = Partition(comm_, std::move(spots), halo_.in_strips());
  halo_.set_regions(partition_);
  agents_.truncate(0);
  agents_.set_region(partition_.region(comm_.rank()));
  lost_ = 0;
}

std::vector<AgentRow> Domain::spread(std::vector<AgentRow> rows) {
  if (comm_.size() == 1) return rows;
  std::vector<std::vector<AgentRow>> lists(comm_.size());
  for (const AgentRow& row : rows)
    partition_.for_ranks_near({row.x, row.y}, halo_.sight(), [&](int rank) { lists[rank].push_back(row); });
  return comm_.all_to_all_joined(std::move(lists));
}

void Domain::take_in(int count, const std::function<AgentRow(int)>& row_at) {
  const auto mean = static_cast<int>(comm_.all_reduced(count) / comm_.size());
  agents_.reserve(comm_.size() == 1 ? count : mean + mean / 8);
  const std::int64_t most = comm_.all_reduced(count, Communicator::Op::max);
  for (int first = 0; first < most; first += row_slice) {
    std::vector<AgentRow> rows;
    for (int k = first; k < std::min(count, first + row_slice); ++k) rows.push_back(row_at(k));
    agents_.append(spread(std::move(rows)));
  }
  agents_.sort();
}

void Domain::for_own_rows(const std::function<void(std::vector<AgentRow>)>& visit) {
  const auto [present, waiting, gone] = agents_.census();
  const int count = present + waiting + gone;
  const std::int64_t most = comm_.all_reduced(count, Communicator::Op::max);
  const FixedBox region = agents_.crowd().region;
  for (int first = 0; first < most; first += row_slice) {
    std::vector<AgentRow> rows = agents_.read(first, std::min(row_slice, count - first));
    std::erase_if(rows, [&](const AgentRow& row) {
      return row.state == Phase::dropped || !holds<float>(region, {row.x, row.y});
    });
    visit(std::move(rows));
  }
}

/// The regions are drawn again once waiting for the busiest rank has cost as much as that would.
bool Domain::rebalance(int steps) {
  if (comm_.size() == 1) return false;
  const int foreign = halo_.count_foreign(agents_);
  const int own = agents_.count() - foreign;
  std::int64_t most[2] = {own, foreign};
  comm_.all_reduce(most, Communicator::Op::max);
  const double mean = static_cast<double>(comm_.all_reduced(own)) / comm_.size();
  if (mean >= 100) balance_.worst = std::max(balance_.worst, static_cast<double>(most[0]) / mean);
  balance_.largest_halo = std::max(balance_.largest_halo, most[1]);
  lost_ += std::max(static_cast<double>(most[0]) - mean - granularity, 0.0) * steps;
  if (lost_ <= repartition_cost * mean) return false;
  std::vector<AgentRow> rows;
  rows.reserve(own);
  for_own_rows([&](std::vector<AgentRow> slice) { rows.insert(rows.end(), slice.begin(), slice.end()); });
  std::vector<FixedPosition> spots(rows.size());
  std::ranges::transform(rows, spots.begin(), [](const AgentRow& row) {
    return FixedPosition{row.x, row.y};
  });
  divide(std::move(spots));
  take_in(static_cast<int>(rows.size()), [&](int k) { return rows[k]; });
  ++balance_.repartitions;
  return true;
}

void Domain::prepare(const std::vector<AgentRow>& arrivals, const std::function<int(int)>& ghosts_of) {
  if (comm_.size() > 1) halo_.plan(agents_, arrivals);
  limit_ = agents_.count() + static_cast<int>(arrivals.size()) + halo_.rows_in();
  const int ghosts = ghosts_of(limit_);
  limit_ += ghosts;
  // A step appends its parcels and its arrivals before the sort takes anything away.
  const int appended = comm_.size() > 1 ? halo_.rows_in() + static_cast<int>(arrivals.size()) : 0;
  if (agents_.reserve(limit_ + appended + ghosts + (ghosts > 0 ? static_cast<int>(arrivals.size()) : 0)))
    agents_.sort();
}

}  // namespace throng
