// The floor field against exact distances.
#include "import/build_world.hpp"
#include "routing/fields/device_map.hpp"
#include "routing/fields/field_builder.hpp"
#include "support/support.hpp"
#include "world/world.hpp"

namespace throng::test {
namespace {

/// Returns the largest relative error over the nodes that are more than a metre from the exit.
double worst_error(const std::string& toml, const std::function<double(Point)>& exact) {
  const ScenarioSpec spec = parse_scenario(toml, "test.toml", {});
  const World world = build_world(spec, 1);
  const Grid& grid = world.grid;
  Device device("cpu", "", 1);
  const DeviceMap map(device, grid);
  const Buffer<float> distance(device, grid.node_count());
  const Buffer<int> directions(device, static_cast<std::size_t>(grid.tile_count()) * padded_tile_nodes);
  RoutingSpec routing;
  routing.wall_cost = 0;
  FieldBuilder(device, map.view(), routing)
      .solve({world.seeds.begin(), world.seeds.end()}, nullptr, distance.get(), directions.get());
  const std::vector<float> solved = device.download(distance.get(), grid.node_count());
  double worst = 0;
  int compared = 0;
  for (int node = tile_nodes; node < grid.node_count(); ++node) {
    const double expected = grid.walkable(node) ? exact(grid.point(node) + world.origin) : 0;
    if (expected <= 1) continue;
    worst = std::max(worst, std::abs(solved[node] / expected - 1));
    ++compared;
  }
  EXPECT_GT(compared, 1000);
  return worst;
}

TEST(FloorField, IsWithinTwoPerCentInTheOpen) {
  const std::string toml = scenario(box(0, 0, 120, 90), "LINESTRING (40 30, 42 31)", "count = 1");
  const LineSegment exit{{40, 30}, {42, 31}};
  EXPECT_LT(worst_error(toml, [&](Point at) { return length(exit.nearest_to(at) - at); }), 0.02);
}

TEST(FloorField, IsWithinTwoPerCentRoundACorner) {
  const std::string toml = scenario("POLYGON ((0 0, 60 0, 60 60, 40 60, 40 20, 0 20, 0 0))",
                                    "LINESTRING (0 0, 0 20)", "count = 1");
  const auto exact = [](Point at) { return at.y <= 20 ? at.x : 40 + length(at - Point{40, 20}); };
  EXPECT_LT(worst_error(toml, exact), 0.02);
}

}  // namespace
}  // namespace throng::test
