#include "runtime/domain.hpp"

namespace throng {
namespace {

/// A new partition takes about as long as this many steps.
constexpr double repartition_cost = 2;
/// Bisection leaves this many agents of imbalance, or a few more.
constexpr double granularity = 2;

}  // namespace

void Domain::distribute(int count, const std::function<AgentRow(int)>& row_at) {
  std::vector<FixedPosition> positions(comm_.size() > 1 ? count : 0);
  for (int k = 0; k < std::ssize(positions); ++k) {
    const AgentRow row = row_at(k);
    positions[k] = {row.x, row.y};
  }
  partition_ = Partition(comm_, std::move(positions), halo_.in_strips());
  halo_.set_regions(partition_);
  agents_.truncate(0);
  agents_.set_region(partition_.region(comm_.rank()));
  excess_work_ = 0;
  const auto mean = static_cast<int>(comm_.all_reduced(count) / comm_.size());
  agents_.reserve(comm_.size() == 1 ? count : mean + mean / 8);
  const std::int64_t most = comm_.all_reduced(count, Communicator::Op::max);
  for (int first = 0; first < most; first += row_slice) {
    std::vector<AgentRow> rows;
    rows.reserve(std::clamp(count - first, 0, row_slice));
    for (int k = first; k < std::min(count, first + row_slice); ++k) rows.push_back(row_at(k));
    agents_.append(send_to_regions(std::move(rows)));
  }
  agents_.sort();
}

void Domain::for_own_rows(const std::function<void(std::vector<AgentRow>)>& visit) {
  const auto [present, waiting, gone] = agents_.count_phases();
  const int count = present + waiting + gone;
  const std::int64_t most = comm_.all_reduced(count, Communicator::Op::max);
  const FixedBox region = agents_.region();
  for (int first = 0; first < most; first += row_slice) {
    std::vector<AgentRow> rows = agents_.read(first, std::min(row_slice, count - first));
    std::erase_if(rows, [&](const AgentRow& row) {
      return row.phase == Phase::dropped || !holds<float>(region, {row.x, row.y});
    });
    visit(std::move(rows));
  }
}

/// Repartitions once waiting for the busiest rank has cost as much as a new partition does.
bool Domain::rebalance(int steps) {
  if (comm_.size() == 1) return false;
  const int foreign = halo_.count_foreign();
  const int own = agents_.count() - foreign;
  std::int64_t most[2] = {own, foreign};
  comm_.all_reduce(most, Communicator::Op::max);
  const double mean = static_cast<double>(comm_.all_reduced(own)) / comm_.size();
  if (mean >= 100) balance_.worst = std::max(balance_.worst, static_cast<double>(most[0]) / mean);
  balance_.largest_halo = std::max(balance_.largest_halo, most[1]);
  excess_work_ += std::max(static_cast<double>(most[0]) - mean - granularity, 0.0) * steps;
  if (excess_work_ <= repartition_cost * mean) return false;
  std::vector<AgentRow> rows;
  rows.reserve(own);
  for_own_rows([&](std::vector<AgentRow> slice) { rows.insert(rows.end(), slice.begin(), slice.end()); });
  distribute(static_cast<int>(rows.size()), [&](int k) { return rows[k]; });
  ++balance_.repartitions;
  return true;
}

void Domain::reserve_second(const std::vector<AgentRow>& arrivals, const std::function<int(int)>& copies_of) {
  if (comm_.size() > 1) halo_.plan(arrivals);
  most_agents_ = agents_.count() + static_cast<int>(arrivals.size()) + halo_.rows_in();
  const int copies = copies_of(most_agents_);
  most_agents_ += copies;
  // A step appends the halo and the arrivals before the sort drops anything.
  const int appended = comm_.size() > 1 ? halo_.rows_in() + static_cast<int>(arrivals.size()) : 0;
  if (agents_.reserve(most_agents_ + appended + copies +
                      (copies > 0 ? static_cast<int>(arrivals.size()) : 0)))
    agents_.sort();
}

}  // namespace throng
