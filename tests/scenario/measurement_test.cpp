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

}  // namespace
}  // namespace throng::test
