// Escape routes through random halls with debris, against Dijkstra and against the exact walls.
#include "import/build_world.hpp"
#include "population/drivers.hpp"
#include "routing/graph/escape.hpp"
#include "support/grid_dijkstra.hpp"
#include "support/random_hall.hpp"
#include "support/sampler.hpp"

namespace throng::test {
namespace {

/// A random hall in which three piles of debris fall at step 10.
struct HallWithDebris {
  explicit HallWithDebris(int seed)
      : hall(seed),
        spec(parse()),
        world(build_world(spec, 1)),
        debris(spec, world, index_edges(world.graph)) {}

  ScenarioSpec parse() {
    for (int k = 0; k < 3; ++k) {
      const Point low{hall.draw(1, hall.size.x - 4), k == 0 ? 0 : hall.draw(0, hall.size.y - 2)};
      const Point high = low + Point{hall.draw(0.1, 1.5), hall.draw(2, 1.5 * hall.size.y)};
      piles.push_back({low, high});
      hall.text += fmt::format("[[debris]]\ntime = 1\narea = '{}'\n", box(low.x, low.y, high.x, high.y));
    }
    hall.overrides.emplace_back("map.cell=0.25");
    return parse_scenario(hall.text, "hall.toml", hall.overrides);
  }

  /// A move may neither enter debris nor cut one of its corners.
  [[nodiscard]] std::vector<double> distances_at(int step) const {
    const Grid& grid = world.grid;
    const LineSegment door = world.exits[0].shape.edges().at(0);
    const std::vector<int> at_door =
        nodes_where(grid, [&](Point at) { return length(door.nearest_to(at) - at) < grid.cell_size(); });
    return grid_dijkstra(grid, at_door, [&](int node, int direction) {
      for (int turn = -(direction % 2); turn <= direction % 2; ++turn) {
        if (debris.covers(neighbor_node(grid, node, direction + turn), step)) return HUGE_VAL;
      }
      return link_length(grid, direction);
    });
  }

  /// Returns the length of a route up to the door, and checks that it crosses no wall and no fallen debris.
  [[nodiscard]] double follow(Point start, const Path& route, bool fallen) const {
    std::vector<LineSegment> obstacles = hall.walls;
    for (const auto& [low, high] : fallen ? piles : std::vector<Box>())
      obstacles.insert(obstacles.end(), {{low, high}, {{low.x, high.y}, {high.x, low.y}}});
    double metres = 0;
    for (const Point next : route) {
      const LineSegment leg{std::exchange(start, next) + world.origin, next + world.origin};
      for (const LineSegment& obstacle : obstacles) EXPECT_FALSE(leg.from != leg.to && leg.meets(obstacle));
      metres += length(leg.along());
    }
    const double overshoot = route.back().x + world.origin.x - hall.size.x;
    EXPECT_GT(overshoot, 0) << "the route must lead through the door";
    return metres - overshoot;
  }

  RandomHall hall;
  std::vector<Box> piles;
  ScenarioSpec spec;
  World world;
  Debris debris;
};

TEST(EscapeMap, LeadsOutByAShortFreeRouteWhereverDijkstraFindsOne) {
  int trapped = 0;
  int escaped = 0;
  double route_metres = 0;
  double least_metres = 0;
  for (int seed = 1; seed <= 10; ++seed) {
    const HallWithDebris map(seed);
    const Grid& grid = map.world.grid;
    Sampler random(seed);
    for (const int step : {9, 10}) {
      const EscapeMap escape(map.world, map.debris, {1}, step);
      const std::vector<double> expected = map.distances_at(step);
      for (int k = 0; k < 40; ++k) {
        const int node = grid.nearest_node(random.point_in(map.world.extent));
        if (!grid.walkable(node) || map.debris.covers(node, step)) continue;
        SCOPED_TRACE(fmt::format("seed {}, step {}, node {}", seed, step, node));
        const Path route = escape.path_from(grid.point(node));
        ASSERT_EQ(route.empty(), expected[node] == HUGE_VAL);
        ++(route.empty() ? trapped : escaped);
        if (route.empty()) continue;
        route_metres += map.follow(grid.point(node), route, step == 10);
        least_metres += expected[node];
      }
    }
  }
  EXPECT_GT(trapped, 30);
  EXPECT_GT(escaped, 300);
  EXPECT_NEAR(route_metres / least_metres, 1, 0.08)
      << "the routes keep clear of walls but are not bound to eight directions";
}

TEST(EscapeMap, UsesNoClosedExit) {
  const HallWithDebris map(1);
  const Point by_the_door = Point{map.hall.size.x - 0.5, 2.6} - map.world.origin;
  EXPECT_FALSE(EscapeMap(map.world, map.debris, {1}, 0).path_from(by_the_door).empty());
  EXPECT_TRUE(EscapeMap(map.world, map.debris, {0}, 0).path_from(by_the_door).empty());
}

}  // namespace
}  // namespace throng::test
