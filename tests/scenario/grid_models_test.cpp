// The cellular and the fine-grid model.
#include <fmt/format.h>

#include <set>

#include "scenario/spec/scenario.hpp"
#include "support/support.hpp"

namespace throng::test {
namespace {

std::string fine_grid(const std::string& people) {
  return "[map]\nlayout = 'room.txt'\n[model]\nname = 'fine-grid'\n[[population]]\n" + people;
}

/// Returns a table of positions at the centres of cells, which are counted from the south-west.
std::string at_cells(const std::vector<std::pair<int, int>>& cells) {
  std::string text = "x,y\n";
  for (const auto& [i, j] : cells) text += fmt::format("{},{}\n", (i + 0.5) * foot, (j + 0.5) * foot);
  return text;
}

TEST(FineGrid, EachBodyTakesTheShortestPathThatItFitsThrough) {
  const Folder folder;
  folder.write("room.txt",
               "h.........\n..........\n..........\nx.xxxxxx..\n..........\n..........\n..........\n");
  folder.write("one.csv", at_cells({{1, 1}}));
  const auto run = [&](const std::string& body) {
    return folder.start(fine_grid("positions = 'one.csv'\n" + body)).run();
  };
  EXPECT_EQ(run("body = 'child'").fine_grid.value_or(Summary::FineGrid{}).last_steps, 5);
  // An adult takes seven steps east to the wide gap, two through it, and five back to the exit.
  EXPECT_EQ(run("body = 'adult'").fine_grid.value_or(Summary::FineGrid{}).last_steps, 14);
  EXPECT_EQ(run("shape = ['xxx']").trapped, 1);
}

TEST(FineGrid, BodiesNeverShareACell) {
  for (int seed = 1; seed <= 5; ++seed) {
    const Overrides changes = {
        fmt::format("seed={}", seed), "map.random={ width = 30, height = 30, exits = 2, obstacles = 8 }",
        "population.children.count=25", "population.children.arrival={ uniform = [0, 4] }"};
    const ScenarioSpec spec = read_scenario(THRONG_SCENARIOS "/random-room.toml", changes);
    Simulation simulation(bundled("random-room", changes), one_thread());
    const Summary summary = observe_run(simulation, [&](const std::vector<Agent>& agents) {
      std::set<std::pair<int, int>> taken;
      for (const Agent& agent : agents) {
        for (const auto& [east, south] : body_of(spec, agent.id < 25 ? 0 : agent.id < 35 ? 1 : 2)) {
          ASSERT_TRUE(
              taken.emplace(static_cast<int>(agent.x / foot) + east, static_cast<int>(agent.y / foot) - south)
                  .second);
        }
      }
    });
    EXPECT_EQ(summary.remaining, 0);
  }
}

TEST(FineGrid, ConflictRulesResolveWhatOtherwiseDeadlocks) {
  const Folder folder;
  folder.write("room.txt", "v.........v\n...........\n...........\n...........\n");
  folder.write("two.csv",
               fmt::format("x,y,exit\n{0},{2},exit/2\n{1},{2},exit/1\n", 2.5 * foot, 7.5 * foot, 1.5 * foot));
  const auto with = [&](const std::string& rules) {
    return folder.start(fine_grid("positions = 'two.csv'\nbody = 'child'"), {"model.conflict_rules=" + rules})
        .run();
  };
  const Summary without = with("[]");
  EXPECT_TRUE(warns(without, "deadlock of 2 people"));
  EXPECT_LT(without.simulated_s, 40);
  for (const char* rule : {"['random-move']", "['path-round']"}) EXPECT_EQ(with(rule).evacuated, 2) << rule;
}

TEST(FineGrid, EachRuleThatChangesExitsRelievesAJam) {
  const Folder folder;
  std::string room = "h..........................h...\n";
  for (int row = 0; row < 12; ++row) room += std::string(31, '.') + "\n";
  folder.write("room.txt", room);
  for (const std::string rule : {"random-move", "random-exit", "emptiest-exit", "random-exit-and-reset"}) {
    const Summary summary =
        folder
            .start(fine_grid("count = 80\nbody = 'child'\narea = '" + box(0, 0, 3.4, 3.6) + "'"),
                   {"model.conflict_rules=['" + rule + "']"})
            .run();
    EXPECT_EQ(summary.exits[1].people > 3, rule != "random-move") << rule;
  }
}

TEST(FineGrid, ABadLayoutIsRefusedByItsLine) {
  const Folder folder;
  for (const auto& [text, message] : {std::pair{"h....\n..q..\n", "room.txt:2: character 3"},
                                      {"h....\n...\n", "room.txt:2: this row has 3"},
                                      {".....\n.....\n", "no exit"}}) {
    folder.write("room.txt", text);
    EXPECT_TRUE(contains(input_error_of([&] { (void)folder.start(fine_grid("count = 1")); }), message));
  }
}

std::string corridor(const std::string& people) {
  return "[time]\nstep = 1\n[model]\nname = 'cellular'\nsector = 16\n[map]\ncell = 1\nwalkable = '" +
         box(0, 0, 200, 8) + "'\n[[exit]]\nname = 'west'\narea = '" + box(0, 0, 1, 8) +
         "'\n[[exit]]\nname = 'east'\narea = '" + box(199, 0, 200, 8) + "'\n[[population]]\nspeed = 1.2\n" +
         people;
}

TEST(Cellular, PeopleWaitUntilAFieldReachesThemAndThenTakeACellAStep) {
  const std::string text = corridor("count = 1\narea = '" + box(60.3, 3, 60.7, 4) + "'");
  EXPECT_NEAR(start(text).run().p100.value_or(0), 60 + 60, 2);
  EXPECT_NEAR(start(text, {"model.spread=1000"}).run().p100.value_or(0), 60, 2);
}

TEST(Cellular, NewsOfAClosedExitIsInstantSpreadingOrBrief) {
  const std::string text = corridor("count = 1\narea = '" + box(60.3, 3, 60.7, 4) + "'");
  const auto with = [&](int strategy) {
    return start(text, {fmt::format("model.strategy={}", strategy), "model.informed=0", "model.spread=4",
                        "exit.west.closes=45"})
        .run();
  };
  // When the exit closes, the person is 30 cells from it. Spreading news meets them 6 steps later, and 6
  // cells farther on.
  EXPECT_NEAR(with(7).p100.value_or(0), 45 + 169, 3);
  EXPECT_NEAR(with(8).p100.value() - with(7).p100.value(), 12, 2);
  EXPECT_EQ(with(6).exits[0].people, 1);
}

TEST(Cellular, TheInformedAvoidADenseRouteAndOthersFollowThem) {
  const std::string text = corridor("name = 'crowd'\ncount = 250\ndelay = 400\narea = '" + box(5, 0, 50, 6) +
                                    "'\n[[population]]\ncount = 40\narea = '" + box(81, 0, 95, 8) + "'");
  const auto eastwards = [&](const Overrides& changes) {
    Overrides all = {"model.spread=1000", "time.limit=300"};
    all.insert(all.end(), changes.begin(), changes.end());
    Simulation simulation = start(text, all);
    EXPECT_GE(closest_approach(simulation), 0.99);
    return simulation.summary().exits[1].people;
  };
  EXPECT_EQ(eastwards({"model.strategy=1"}), 0);
  EXPECT_EQ(eastwards({"model.strategy=2"}), 40);
  EXPECT_GT(eastwards({"model.strategy=3", "model.informed=0.15"}), 12) << "twice the six who are informed";
}

}  // namespace
}  // namespace throng::test
