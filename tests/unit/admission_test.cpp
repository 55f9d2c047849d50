// Which of the waiting agents may enter the map, against a comparison of all pairs.
#include "facilities/admission.hpp"

#include "support/device_crowd.hpp"

namespace throng::test {
namespace {

/// Whether two bodies overlap once the second has walked on for so many seconds.
bool bodies_overlap(const AgentRow& one, const AgentRow& other, double seconds) {
  return length(position_of(other) + velocity_of(other) * seconds - position_of(one)) <
         one.radius + other.radius;
}

bool has_free_spot(const std::vector<AgentRow>& agents, const AgentRow& agent) {
  return agent.phase == Phase::waiting && std::ranges::none_of(agents, [&](const AgentRow& other) {
           return other.phase == Phase::walking &&
                  (bodies_overlap(agent, other, 0) || bodies_overlap(agent, other, DeviceCrowd::time_step));
         });
}

TEST(Admission, AnAgentEntersIfItsSpotIsFreeAndNobodyDueEarlierWantsIt) {
  Sampler random(1);
  std::vector<AgentRow> rows = random_agents(random, 333, {{0, 0}, {14, 9}});
  for (AgentRow& row : rows) {
    row.start = random.below(3) * 5;
    if (random.chance(0.7)) row.phase = Phase::waiting;
    if (row.phase == Phase::waiting) row.vx = row.vy = 0;
  }
  DeviceCrowd crowd(rows);
  const Buffer<int> has_room = crowd.filled(crowd.count(), -1);
  const Buffer<int> admitted = crowd.filled(crowd.count(), -1);
  crowd.run(CheckStartPositions{crowd.store.crowd(), has_room.get(), DeviceCrowd::time_step});
  crowd.run(Admit{crowd.store.crowd(), has_room.get(), admitted.get()});
  crowd.run(Enter{crowd.store.crowd().agents, admitted.get(), 6});

  int entered = 0;
  int yielded = 0;
  for (const AgentRow& after : crowd.read()) {
    const AgentRow& agent = rows[after.id];
    const bool yields = has_free_spot(rows, agent) && std::ranges::any_of(rows, [&](const AgentRow& other) {
                          return std::pair(other.start, other.id) < std::pair(agent.start, agent.id) &&
                                 bodies_overlap(agent, other, 0) && has_free_spot(rows, other);
                        });
    const bool enters = has_free_spot(rows, agent) && !yields;
    ASSERT_EQ(after.phase, enters ? Phase::walking : agent.phase) << agent.id;
    ASSERT_EQ(after.start, enters ? std::max(agent.start, 7) : agent.start) << agent.id;
    entered += int{enters};
    yielded += int{yields};
  }
  EXPECT_GT(entered, 40);
  EXPECT_GT(yielded, 15);
}

}  // namespace
}  // namespace throng::test
