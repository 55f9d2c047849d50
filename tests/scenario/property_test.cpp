// Invariants that hold on any map, for any crowd, under every model.
#include <map>

#include "support/random_hall.hpp"

namespace throng::test {
namespace {

/// The summary derives `remaining` from its other counts, so the counts here come from the row of each
/// person.
void expect_conserved(const Simulation& simulation, int people,
                      const std::map<std::int64_t, Point>& last_seen) {
  const std::vector<PersonResult> rows = simulation.results();
  ASSERT_EQ(rows.size(), people);
  std::map<std::string, int> counts;
  for (int id = 0; id < people; ++id) {
    const PersonResult& row = rows[id];
    ++counts[row.status];
    EXPECT_EQ(row.id, id);
    EXPECT_EQ(row.exit_time.has_value(), row.status == "evacuated") << id;
    EXPECT_TRUE(last_seen.contains(id) || row.status == "trapped" || row.exit_time == 0)
        << id << " never appeared";
  }
  EXPECT_EQ(counts["evacuated"] + counts["trapped"], people);
  const Summary summary = simulation.summary();
  EXPECT_EQ(summary.evacuated, counts["evacuated"]);
  EXPECT_EQ(summary.exits.at(0).people, counts["evacuated"]);
  EXPECT_EQ(summary.trapped, counts["trapped"]);
  EXPECT_EQ(summary.remaining, 0);
  for (const Agent& agent : simulation.agents()) EXPECT_EQ(rows.at(agent.id).status, "trapped") << agent.id;
}

class AnyHall : public testing::TestWithParam<std::string> {};

TEST_P(AnyHall, PeopleAreConservedCrossNoWallAndTheRunEnds) {
  for (int seed = 1; seed <= 12; ++seed) {
    SCOPED_TRACE(seed);
    RandomHall hall(seed);
    hall.overrides.push_back("model.name=" + GetParam());
    Simulation simulation = start(hall.text, hall.overrides);
    std::map<std::int64_t, Point> last_seen;
    int violations = 0;
    observe_run(simulation, [&](const std::vector<Agent>& agents) {
      for (const Agent& agent : agents) {
        const Point at{agent.x, agent.y};
        const LineSegment step{std::exchange(last_seen.try_emplace(agent.id, at).first->second, at), at};
        violations += static_cast<int>(!Box{{}, hall.size}.grown(0.01).holds(at) ||
                                       !std::isfinite(agent.vx + agent.vy));
        for (const LineSegment& wall : hall.walls)
          violations += static_cast<int>(step.from != step.to && step.meets(wall));
      }
    });
    EXPECT_EQ(violations, 0);
    expect_conserved(simulation, hall.people, last_seen);
  }
}

INSTANTIATE_TEST_SUITE_P(Models, AnyHall,
                         testing::Values("orca", "social-force", "see-think-move", "cellular", "fine-grid"));

TEST_P(EveryModel, EmptiesTheBundledRoom) {
  EXPECT_EQ(Simulation(bundled("room", {GetParam()}), one_thread()).run().evacuated, 200);
}

}  // namespace
}  // namespace throng::test
