// The flags that mark grid cells near a wall, against brute-force distances.
#include "support/engine_harness.hpp"
#include "support/random_hall.hpp"

namespace throng::test {
namespace {

/// Returns the distance to the nearest wall segment, by brute force.
double distance_to_segments(const Grid& grid, Point at) {
  double least = HUGE_VAL;
  for (const Segment& segment : grid.segments) {
    const Point from{to_metres(segment.x), to_metres(segment.y)};
    least = std::min(
        least, length(LineSegment{from, from + Point{segment.along_x, segment.along_y}}.nearest_to(at) - at));
  }
  return least;
}

TEST(WallCells, AreThoseNearAWallAndFewOthers) {
  for (int seed = 1; seed <= 6; ++seed) {
    RandomHall hall(seed);
    hall.overrides.push_back(seed % 2 == 0 ? "map.cell=0.25" : "map.cell=0.5");
    const EngineHarness harness(parse_scenario(hall.text, "hall.toml", hall.overrides));
    const World& world = harness.environment.world();
    const MapView map = harness.environment.map();
    int near = 0;
    for (int k = 0; k < 50000; ++k) {
      const Position<float> at{static_cast<int>(hall.random() % to_fixed(world.extent.high.x)),
                               static_cast<int>(hall.random() % to_fixed(world.extent.high.y))};
      if (!world.grid.walkable(node_at(map, at))) continue;
      const GridLocation<float> location = locate(map, at, true);
      const double distance = distance_to_segments(world.grid, {to_metres(at.x), to_metres(at.y)});
      const bool walled = has_wall_in_reach<float>(map, cell_of(location), quarter_of(map, location));
      near += static_cast<int>(walled);
      ASSERT_TRUE(walled ? distance < world.wall_reach + world.grid.cell_size()
                         : distance > world.wall_reach);
      const double to_side =
          std::min({-location.corner.x, -location.corner.y,
                    to_float(map.cell) * metres_per_unit + std::min(location.corner.x, location.corner.y)});
      ASSERT_TRUE(is_crossed<float>(map, cell_of(location)) ? distance < 1.5 * world.grid.cell_size()
                                                            : distance > to_side);
    }
    EXPECT_GT(near, 500);
  }
}

}  // namespace
}  // namespace throng::test
