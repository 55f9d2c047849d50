// What holds on any map, for any crowd, under every model.
#include <random>

#include "geometry/shape.hpp"
#include "rig.hpp"
#include "support.hpp"

namespace throng::test {
namespace {

/// A hall with a door, slanting thin walls and blocks, which may shut some people in.
struct RandomHall {
  explicit RandomHall(int seed) : random(seed), size{draw(8, 22), draw(8, 16)} {
    std::vector<std::string> obstacles;
    for (int k = 0; k < 5; ++k) {
      const Point from{draw(1, size.x - 3), draw(1, size.y - 1)};
      const Point to =
          k % 2 == 0 ? Point{draw(0, size.x - 3), draw(0, size.y)} : from + Point{draw(0.5, 2), draw(0.5, 2)};
      obstacles.push_back(k % 2 == 0 ? fmt::format("LINESTRING ({} {}, {} {})", from.x, from.y, to.x, to.y)
                                     : box(from.x, from.y, to.x, to.y));
      walls.push_back({from, to});  // of a block, its diagonal
    }
    people = static_cast<int>(draw(1, 60));
    text =
        scenario(box(0, 0, size.x, size.y), fmt::format("LINESTRING ({0} 2, {0} {1})", size.x, draw(3.2, 5)),
                 fmt::format("count = {}\narea = '{}'\ndelay = {{ uniform = [0, {}] }}", people,
                             box(0, 0, size.x, size.y), draw(0, 9)));
    overrides = {fmt::format("map.obstacles=GEOMETRYCOLLECTION ({})", fmt::join(obstacles, ", ")),
                 fmt::format("seed={}", seed), "time.limit=400"};
  }
  double draw(double low, double high) {
    return std::round(100 * low + (high - low) * static_cast<double>(random() % 101)) / 100;
  }

  std::mt19937 random;
  Point size;
  std::vector<LineSegment> walls;
  int people = 0;
  std::string text;
  Overrides overrides;
};

/// The nearest of all segments, by brute force, m.
double distance_to_segments(const Grid& grid, Point at) {
  double least = HUGE_VAL;
  for (const Segment& segment : grid.segments) {
    const Point from{to_metres(segment.x), to_metres(segment.y)};
    least = std::min(
        least, length(LineSegment{from, from + Point{segment.along_x, segment.along_y}}.nearest_to(at) - at));
  }
  return least;
}

TEST(AnyMap, MarksTheCellsNearAWallAndFewOthers) {
  for (int seed = 1; seed <= 6; ++seed) {
    RandomHall hall(seed);
    hall.overrides.push_back(seed % 2 == 0 ? "map.cell=0.25" : "map.cell=0.5");
    const Rig rig(parse_scenario(hall.text, "hall.toml", hall.overrides));
    const World& world = rig.environment.world();
    const MapView map = rig.environment.map();
    int near = 0;
    for (int k = 0; k < 50000; ++k) {
      const Position<float> at{static_cast<int>(hall.random() % to_fixed(world.extent.high.x)),
                               static_cast<int>(hall.random() % to_fixed(world.extent.high.y))};
      if (!world.grid.walkable(node_at(map, at))) continue;
      const GridLocation<float> place = locate(map, at, true);
      const double distance = distance_to_segments(world.grid, {to_metres(at.x), to_metres(at.y)});
      const bool walled = is_walled<float>(map, cell_of(place), quarter_of(map, place));
      near += static_cast<int>(walled);
      ASSERT_TRUE(walled ? distance < world.wall_reach + world.grid.cell_size()
                         : distance > world.wall_reach);
      const double to_side =
          std::min({-place.corner.x, -place.corner.y,
                    to_float(map.cell) * metres_per_unit + std::min(place.corner.x, place.corner.y)});
      ASSERT_TRUE(is_crossed<float>(map, cell_of(place)) ? distance < 1.5 * world.grid.cell_size()
                                                         : distance > to_side);
    }
    EXPECT_GT(near, 500);
  }
}

class AnyHall : public testing::TestWithParam<std::string> {};

TEST_P(AnyHall, PeopleAreConservedKeepToTheGroundAndTheRunEnds) {
  for (int seed = 1; seed <= 12; ++seed) {
    SCOPED_TRACE(seed);
    RandomHall hall(seed);
    hall.overrides.push_back("model.name=" + GetParam());
    Simulation simulation = start(hall.text, hall.overrides);
    std::map<std::int64_t, Point> before;
    int faults = 0;
    const Summary summary = watch(simulation, [&](const std::vector<Agent>& agents) {
      for (const Agent& agent : agents) {
        const Point at{agent.x, agent.y};
        const LineSegment stride{std::exchange(before.try_emplace(agent.id, at).first->second, at), at};
        faults += static_cast<int>(!Box{{}, hall.size}.grown(0.01).holds(at) ||
                                   !std::isfinite(agent.vx + agent.vy));
        for (const LineSegment& wall : hall.walls)
          faults += static_cast<int>(stride.from != stride.to && stride.meets(wall));
      }
    });
    EXPECT_EQ(faults, 0);
    EXPECT_EQ(summary.evacuated + summary.trapped + summary.remaining, hall.people);
    EXPECT_EQ(std::ranges::count(simulation.results(), "evacuated", &PersonResult::status),
              summary.evacuated);
    EXPECT_EQ(summary.remaining, 0);
  }
}

INSTANTIATE_TEST_SUITE_P(Models, AnyHall,
                         testing::Values("orca", "social-force", "see-think-move", "cellular", "fine-grid"));

}  // namespace
}  // namespace throng::test
