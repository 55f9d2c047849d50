// Measurement lines and areas.
#include "support/support.hpp"

namespace throng::test {
namespace {

/// Rows of five people, 2 m apart each way, walk at 1 m/s. The density is 0.25 per m2, and the flow is 2.5 a
/// second.
TEST(Measurement, MatchesAMarchingLattice) {
  const Folder folder;
  std::string table = "x,y\n";
  for (int k = 0; k < 150; ++k) table += fmt::format("{},{}\n", 1 + k / 5 * 2, 1 + k % 5 * 2);
  folder.write("people.csv", table);
  const std::string toml = scenario(box(0, 0, 80, 10), "LINESTRING (80 0, 80 10)",
                                    "positions = 'people.csv'\nspeed = 1\n[[measure]]\nline = 'LINESTRING "
                                    "(60 0, 60 10)'\n[[measure]]\narea = '" +
                                        box(50, 0, 60, 10) + "'");
  Simulation(Scenario::parse(toml, folder / "test.toml"), {"cpu", "", 1, folder / "out", false}).run();
  const auto lines = folder.table("out/lines.csv");
  EXPECT_EQ(lines[0], (std::vector<std::string>{"time", "line", "to_left", "to_right", "flow", "total"}));
  EXPECT_EQ(std::stoi(lines[40][5]) - std::stoi(lines[20][5]), 50);
  EXPECT_EQ(lines.back()[5], "150");
  const std::vector<std::string> area = folder.table("out/areas.csv")[20];
  EXPECT_NEAR(std::stod(area[3]), 0.25, 0.001);
  EXPECT_NEAR(std::stod(area[4]), 1, 0.001);
  EXPECT_EQ(area[5], "A");
}

/// Returns the counts of each line: to its left, and to its right.
std::vector<std::pair<int, int>> crossings_of(const std::string& toml, const std::vector<std::string>& lines,
                                              Overrides overrides = {}) {
  const Folder folder;
  std::string text = toml;
  for (std::size_t k = 0; k < lines.size(); ++k)
    text += fmt::format("\n[[measure]]\nname = '{}'\nline = 'LINESTRING ({})'", k, lines[k]);
  overrides.insert(overrides.end(), {"output.maps=false", "output.report=false"});
  Simulation(Scenario::parse(text, folder / "test.toml", overrides), {"cpu", "", 1, folder / "out", false})
      .run();
  std::vector<std::pair<int, int>> counts(lines.size());
  for (const auto& row : folder.table("out/lines.csv")) {
    if (row[0] == "time") continue;
    counts.at(std::stoi(row[1])).first += std::stoi(row[2]);
    counts.at(std::stoi(row[1])).second += std::stoi(row[3]);
  }
  return counts;
}

TEST(Measurement, SomeoneWhoStartsOnALineCountsWhicheverWayItIsDrawn) {
  using Counts = std::vector<std::pair<int, int>>;
  EXPECT_EQ(crossings_of(scenario(box(0, 0, 12, 4), "LINESTRING (12 0, 12 4)",
                                  "positions = 'MULTIPOINT (1 1, 6 2, 1 3)'\nspeed = 1"),
                         {"6 0, 6 4", "6 4, 6 0", "5 0, 7 4", "7 4, 5 0"}),
            (Counts{{0, 3}, {3, 0}, {0, 3}, {3, 0}}));
  EXPECT_EQ(crossings_of(
                scenario(box(0, 0, 4, 12), "LINESTRING (0 12, 4 12)", "positions = 'MULTIPOINT (1 1, 2 6)'"),
                {"0 6, 4 6", "4 6, 0 6"}),
            (Counts{{2, 0}, {0, 2}}));
}

TEST_P(EveryModel, ALineOnAnExitCountsEveryoneOnce) {
  for (const std::string limit : {"", "flow_limit = 1\n"}) {
    for (const std::string door : {"6 1, 6 3", "0 3, 0 1"}) {
      const std::string toml = "[map]\nwalkable = '" + box(0, 0, 6, 4) + "'\n[[exit]]\n" + limit +
                               "area = 'LINESTRING (" + door + ")'\n[[population]]\ncount = 13";
      Overrides overrides{GetParam()};
      if (!on_lattice() && !model_is({"see-think-move"})) overrides.emplace_back("model.walk_out=0");
      EXPECT_EQ(crossings_of(toml, {door}, overrides)[0], std::pair(0, 13)) << limit << door;
    }
  }
}

}  // namespace
}  // namespace throng::test
