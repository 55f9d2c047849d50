// Debris on a street of any bearing: the nodes that it covers and the links that it blocks, against geometry.
#include "routing/graph/debris.hpp"

#include "import/build_world.hpp"
#include "population/drivers.hpp"
#include "support/sampler.hpp"
#include "support/support.hpp"

namespace throng::test {
namespace {

/// A straight two-lane street, 120 m long and 12 m wide. At step 50 a rectangle of debris falls on it from
/// the right. Street coordinates are x along the centre line and y to its left.
struct StreetWithDebris {
  static constexpr int fall_step = 50;
  static constexpr double cell = 0.5;

  StreetWithDebris(int seed, double left_edge)
      : random(seed),
        axis(random.direction()),
        pile(pile_up_to(left_edge)),
        spec(parse()),
        world(build_world(spec, 1)),
        debris(spec, world, index_edges(world.graph)) {}

  Box pile_up_to(double left_edge) {
    const double from = random.between(30, 70);
    return {{from, -9}, {from + random.between(1, 15), left_edge}};
  }

  [[nodiscard]] std::string map_point(double x, double y) const {
    return fmt::format("{} {}", axis.x * x - axis.y * y, axis.y * x + axis.x * y);
  }

  [[nodiscard]] ScenarioSpec parse() const {
    folder.write("street.csv",
                 fmt::format("WKT,width,lanes\n\"LINESTRING (0 0, {})\",12,2\n", map_point(120, 0)));
    const auto [low, high] = pile;
    return parse_scenario(
        fmt::format(
            "[map]\nstreets = 'street.csv'\ncell = {0}\n[[exit]]\narea = 'POINT (0 0)'\nradius = 3\n"
            "[[population]]\ncount = 1\n[[debris]]\ntime = 5\narea = 'POLYGON (({1}, {2}, {3}, {4}, {1}))'",
            cell, map_point(low.x, low.y), map_point(high.x, low.y), map_point(high.x, high.y),
            map_point(low.x, high.y)),
        folder / "test.toml", {});
  }

  [[nodiscard]] Point in_street(Point local) const {
    return {dot(axis, local + world.origin), cross(axis, local + world.origin)};
  }

  [[nodiscard]] double distance_to_pile(Point local) const {
    const Point at = in_street(local);
    return length(
        at - Point{std::clamp(at.x, pile.low.x, pile.high.x), std::clamp(at.y, pile.low.y, pile.high.y)});
  }

  /// Checks that every link beside the pile is `blocked`, over the pile's length give or take `margin`.
  void expect_blockages(Mode mode, bool blocked, double margin) const {
    int beside = 0;
    for (int link = 0; link < 2 * std::ssize(world.graph.edges); ++link) {
      const LineSegment edge = world.graph.segment(link);
      const auto [from, to] = std::minmax({in_street(edge.from).x, in_street(edge.to).x});
      const Blockage blockage = debris.blockage(mode, link);
      if (to < pile.low.x - margin || from > pile.high.x + margin) {
        EXPECT_EQ(blockage.from, never_step) << link;
      } else if (to > pile.low.x && from < pile.high.x) {
        ++beside;
        ASSERT_EQ(blockage.from, blocked ? fall_step : never_step) << link;
        if (!blocked) continue;
        EXPECT_LE(blockage.first, blockage.last);
        const auto [first, last] =
            std::minmax({in_street(edge.at(blockage.first)).x, in_street(edge.at(blockage.last)).x});
        EXPECT_NEAR(first, std::max(from, pile.low.x), margin);
        EXPECT_NEAR(last, std::min(to, pile.high.x), margin);
      }
    }
    EXPECT_GE(beside, 2);
  }

  Folder folder;
  Sampler random;
  Point axis;
  Box pile;
  ScenarioSpec spec;
  World world;
  Debris debris;
};

/// The margin of half a cell's diagonal keeps a thin pile from falling between the nodes.
TEST(Debris, CoversTheNodesWithinHalfACellsDiagonalOnceItHasFallen) {
  for (int seed = 1; seed <= 4; ++seed) {
    const StreetWithDebris street(seed, 2);
    int covered = 0;
    for (int node = tile_nodes; node < street.world.grid.node_count(); ++node) {
      const double cells = street.distance_to_pile(street.world.grid.point(node)) / StreetWithDebris::cell;
      const bool covers = street.debris.covers(node, StreetWithDebris::fall_step);
      ASSERT_TRUE(covers ? cells < 0.72 : cells > 0.707) << seed << " " << cells;
      ASSERT_FALSE(street.debris.covers(node, StreetWithDebris::fall_step - 1));
      covered += int{covers};
    }
    EXPECT_GT(covered, 30);
  }
}

/// The lane centres are 1.75 m from the centre line, and a car is 1.8 m wide, so cars reach out to 2.65 m.
TEST(Debris, BlocksCarsOnTheCarriagewayAndWalkersOnlyAcrossTheWholeStreet) {
  for (int seed = 1; seed <= 4; ++seed) {
    for (const double left_edge : {-2.9, -2.4, 4.5, 6.0}) {
      SCOPED_TRACE(fmt::format("seed {}, debris up to {}", seed, left_edge));
      const StreetWithDebris street(seed, left_edge);
      street.expect_blockages(Mode::by_car, left_edge > -2.65, 2.7);
      street.expect_blockages(Mode::on_foot, left_edge == 6, 0.8);
    }
  }
}

}  // namespace
}  // namespace throng::test
