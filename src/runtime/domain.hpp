// Which rank has which agents: the regions, when to draw them again, and the way of rows to them.
#pragma once

#include <functional>

#include "runtime/halo.hpp"

namespace throng {

/// Over the whole run. Seconds with under a hundred agents a rank do not count.
struct Balance {
  double worst = 1;  ///< The busiest rank's agents over the mean.
  int repartitions = 0;
  std::int64_t largest_halo = 0;  ///< Agents.
};

class Domain {
 public:
  Domain(Device& device, Communicator& comm, AgentStore& agents, HaloReach reach)
      : comm_(comm), agents_(agents), halo_(device, comm, std::move(reach)) {}

  [[nodiscard]] const Partition& partition() const { return partition_; }
  [[nodiscard]] const Balance& balance() const { return balance_; }
  [[nodiscard]] Halo& halo() { return halo_; }

  /// All of the following are collective.
  /// Draws the regions round these spots, and empties the store.
  void divide(std::vector<FixedPosition> spots);
  /// Returns the rows of all ranks that are in or near this one's region.
  std::vector<AgentRow> spread(std::vector<AgentRow> rows);
  /// Appends those of `count` rows, which `row_at` makes one by one, and sorts.
  void take_in(int count, const std::function<AgentRow(int)>& row_at);
  /// Shows this rank's own agents, slice by slice, as often on every rank.
  void for_own_rows(const std::function<void(std::vector<AgentRow>)>& visit);

  /// Once a second, when nobody who has gone is in the store. Returns whether the regions have changed.
  bool rebalance(int steps);
  /// Then this makes room for the second to come, and for the ghosts of its agents.
  void prepare(const std::vector<AgentRow>& arrivals, const std::function<int(int)>& ghosts_of);
  /// After each sort: forgets slots that are surely empty.
  void trim() { agents_.truncate(limit_); }

 private:
  Communicator& comm_;
  AgentStore& agents_;
  Halo halo_;
  Partition partition_;
  Balance balance_;
  double lost_ = 0;  ///< Agent-steps that the busiest rank has had in excess since the last partition.
  int limit_ = std::numeric_limits<int>::max();
};

}  // namespace throng
