// Group cohesion, against the centroid of the members in sight, found by brute force.
#include "navigation/groups.hpp"

#include "support/device_crowd.hpp"

namespace throng::test {
namespace {

/// The hash table has far fewer slots than there are groups, so groups share their lists.
TEST(GroupCohesion, StraysHeadForTheCentroidAndAllTakeTheGoalOfTheLowestIdInSight) {
  constexpr int slots = 7;
  constexpr float sight = 4;
  const auto group_of = [](const AgentRow& row) { return row.id % 11 == 0 ? -1 : row.id / 6 * 6; };
  Sampler random(1);
  std::vector<AgentRow> rows = random_agents(random, 403, {{0, 0}, {9, 7}});
  for (AgentRow& row : rows) {
    row.goal = random.below(50);
    if (random.chance(0.1)) row.phase = Phase::waiting;
  }
  DeviceCrowd crowd(rows);
  const Buffer<int> group = crowd.column(group_of);
  const Buffer<int> heads = crowd.filled(slots, -1);
  const Buffer<int> next(crowd.device, crowd.count());
  const Buffer<int> goals(crowd.device, crowd.count());
  const Buffer<float> offset_x(crowd.device, crowd.count());
  const Buffer<float> offset_y(crowd.device, crowd.count());
  const Membership members{crowd.store.crowd(), group.get(), heads.get(), slots, next.get(), goals.get()};
  crowd.run(LinkMembers{members});
  crowd.run(FindGroupOffsets{members, {offset_x.get(), offset_y.get()}, sight, {}});

  const std::vector<AgentRow> after = crowd.read();
  const std::array found{crowd.read(offset_x), crowd.read(offset_y)};
  int strays = 0;
  for (int index = 0; index < crowd.count(); ++index) {
    const AgentRow& agent = crowd.before[index];
    std::vector<AgentRow> seen;
    std::ranges::copy_if(rows, std::back_inserter(seen), [&](const AgentRow& other) {
      const bool together = group_of(agent) >= 0 && group_of(other) == group_of(agent) &&
                            agent.phase == Phase::walking && other.phase == Phase::walking;
      return other.id == agent.id || (together && length(position_of(other) - position_of(agent)) <= sight);
    });
    const auto size = static_cast<double>(seen.size());
    Point to_centroid;
    for (const AgentRow& other : seen)
      to_centroid = to_centroid + (position_of(other) - position_of(agent)) * (1 / size);
    const bool strayed = length(to_centroid) > (size - 1) / 2;
    ASSERT_LT(length(Point{found[0][index], found[1][index]} - (strayed ? to_centroid : Point{})), 1e-4)
        << agent.id;
    ASSERT_EQ(after[index].goal, seen.front().goal) << agent.id;
    strays += int{strayed};
  }
  EXPECT_GT(strays, 50);
  EXPECT_LT(strays, 300);
}

}  // namespace
}  // namespace throng::test
