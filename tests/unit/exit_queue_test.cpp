// The queues at metered exits, against a first-in, first-out queue with a token bucket.
#include "facilities/exit_queues.hpp"

#include <deque>

#include "support/device_crowd.hpp"

namespace throng::test {
namespace {

constexpr int still_queued = -1;
constexpr int turned_away = -2;

struct ExitLimits {
  int eighths_per_step;  ///< The flow limit, in eighths of a person.
  int opens, closes, capacity;
};

/// Agents reach exit `id % 3` at step `start`. Returns the step at which each leaves, by id.
std::vector<int> simulate_queues(const std::vector<AgentRow>& agents, const std::array<ExitLimits, 3>& exits,
                                 int steps) {
  std::vector<int> left(agents.size(), still_queued);
  for (int exit = 0; exit < 3; ++exit) {
    const ExitLimits& limits = exits.at(exit);
    std::deque<int> queue;
    for (int step = 0, admitted = 0, tokens = 0; step < steps; ++step) {
      for (const AgentRow& agent : agents) {
        if (agent.id % 3 != exit || agent.start != step) continue;
        if (admitted++ < limits.capacity)
          queue.push_back(agent.id);
        else
          left[agent.id] = turned_away;
      }
      if (step < limits.opens) continue;
      const bool closed = step >= limits.closes;
      for (tokens += limits.eighths_per_step; !queue.empty() && (closed || tokens >= 8); tokens -= 8) {
        left[queue.front()] = closed ? turned_away : step + 1;
        queue.pop_front();
      }
      tokens = std::min(tokens, 8);
    }
  }
  return left;
}

/// Does the same with the kernels.
std::vector<int> run_queue_kernels(const std::vector<AgentRow>& rows, const std::array<ExitLimits, 3>& exits,
                                   int steps) {
  DeviceCrowd crowd(rows);
  std::vector<ExitQueue> queues;
  for (const ExitLimits& limits : exits)
    queues.push_back({ExitQueue::person / 8 * limits.eighths_per_step, 0, limits.opens, limits.closes,
                      limits.capacity, 0, 0, 0});
  const Buffer<ExitQueue> device_queues(crowd.device, queues);
  const Buffer<int> positions = crowd.filled(crowd.count(), 0);
  const Buffer<int> arrivals = crowd.filled(crowd.count(), 0);
  const Columns agents = crowd.store.crowd().agents;  // The host can write to the memory of the cpu back end.
  for (int step = 0; step < steps; ++step) {
    for (int index = 0; index < crowd.count(); ++index) {
      if (agents.start[index] != step) continue;
      agents.phase[index] = Phase::at_exit;
      agents.exit[index] = agents.id[index] % 3;
    }
    const ExitQueuesView view{agents, positions.get(), device_queues.get(), step};
    const Buffer<int> arrived = crowd.filled(1, 0);
    crowd.run(ListExitArrivals{agents.phase, crowd.count(), arrivals.get(), arrived.get()});
    crowd.run(AssignQueuePositions{view, arrivals.get(), arrived.get()});
    crowd.device.run(ServeQueues{view}, 3);
    crowd.run(LeaveQueues{view, nullptr, 0.6f});
  }
  std::vector<int> left(rows.size());
  for (const AgentRow& row : crowd.read())
    left[row.id] = row.phase == Phase::gone     ? row.exit_step
                   : row.phase == Phase::queued ? still_queued
                                                : turned_away;
  return left;
}

TEST(ExitQueues, ServeByArrivalThenIdWithinTheFlowLimitCapacityAndOpeningTimes) {
  std::vector<int> all;
  for (int seed = 1; seed <= 15; ++seed) {
    Sampler random(seed);
    std::vector<AgentRow> agents = random_agents(random, 1 + random.below(200), {{0, 0}, {20, 20}});
    for (AgentRow& agent : agents) agent.start = random.below(8) * random.below(8);
    std::array<ExitLimits, 3> exits{};
    for (ExitLimits& limits : exits)
      limits = {.eighths_per_step = 1 + random.below(20),
                .opens = random.below(20),
                .closes = 20 + random.below(80),
                .capacity = random.below(90)};
    const std::vector<int> expected = simulate_queues(agents, exits, 60);
    ASSERT_EQ(run_queue_kernels(agents, exits, 60), expected) << seed;
    all.insert(all.end(), expected.begin(), expected.end());
  }
  EXPECT_GT(std::ranges::count(all, still_queued), 10);
  EXPECT_GT(std::ranges::count(all, turned_away), 100);
  EXPECT_GT(std::ranges::count_if(all, [](int step) { return step > 0; }), 300);
}

}  // namespace
}  // namespace throng::test
