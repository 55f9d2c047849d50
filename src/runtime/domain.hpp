// The domain decomposition: which rank holds which agents, and when the regions are drawn again.
#pragma once

#include <functional>

#include "runtime/halo.hpp"

namespace throng {

/// The load balance over the whole run. Seconds with under a hundred agents a rank do not count.
struct Balance {
  double worst = 1;  ///< The busiest rank's agents over the mean.
  int repartitions = 0;
  std::int64_t largest_halo = 0;  ///< In agents.
};

class Domain {
 public:
  Domain(Device& device, Communicator& comm, AgentStore& agents, HaloReach reach)
      : comm_(comm), agents_(agents), halo_(device, comm, agents, std::move(reach)) {}

  [[nodiscard]] const Partition& partition() const { return partition_; }
  [[nodiscard]] const Balance& balance() const { return balance_; }
  [[nodiscard]] Halo& halo() { return halo_; }
  /// Forgets the slots that must be empty after a sort, without asking the device.
  void trim() { agents_.truncate(most_agents_); }

  // All the rest is collective.

  /// Draws the regions for `count` agents of this rank, which `row_at` makes one by one, and replaces the
  /// contents of every rank's store by the agents in and near its region.
  void distribute(int count, const std::function<AgentRow(int)>& row_at);
  /// Sends each item to the ranks whose region or halo holds its (x, y), and returns those for this rank.
  template <class Item>
  std::vector<Item> send_to_regions(std::vector<Item> items) {
    if (comm_.size() == 1) return items;
    std::vector<std::vector<Item>> lists(comm_.size());
    for (const Item& item : items)
      partition_.for_ranks_near({item.x, item.y}, halo_.width(),
                                [&](int rank) { lists[rank].push_back(item); });
    return comm_.all_to_all_joined(std::move(lists));
  }
  /// Passes this rank's own agents to `visit` in slices. Every rank makes the same number of calls.
  void for_own_rows(const std::function<void(std::vector<AgentRow>)>& visit);

  /// Call once a second, when the store holds nobody who has gone. Returns whether the regions have changed.
  bool rebalance(int steps);
  /// Sizes the halo and the store for the next second. `copies_of` bounds the copies that systems add to so
  /// many agents in a step.
  void reserve_second(const std::vector<AgentRow>& arrivals, const std::function<int(int)>& copies_of);

 private:
  Communicator& comm_;
  AgentStore& agents_;
  Halo halo_;
  Partition partition_;
  Balance balance_;
  double excess_work_ = 0;  ///< The busiest rank's agent-steps above the mean since the last partition.
  int most_agents_ = std::numeric_limits<int>::max();  ///< After any sort of this second.
};

}  // namespace throng
