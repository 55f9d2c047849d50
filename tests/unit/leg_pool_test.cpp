// The pool stores each route as a linked list of legs, and routes with a common tail share its legs.
#include "routing/graph/leg_pool.hpp"

#include <set>

#include "import/build_world.hpp"
#include "population/drivers.hpp"
#include "support/sampler.hpp"
#include "support/town.hpp"

namespace throng::test {
namespace {

class LegPools : public Town {
 protected:
  void SetUp() override {
    write_grid(3, 60, 1);
    const ScenarioSpec spec = parse_scenario(
        town(exit_at("out", 0, 0) + drivers("all", box(-9, -9, 129, 129), 1)), folder / "test.toml", {});
    world = build_world(spec, 1);
    debris.emplace(spec, world, index_edges(world.graph));
  }

  /// Returns a random walk through the streets that never turns back.
  std::vector<int> random_links() {
    std::vector<int> links{random.below(2 * std::ssize(world.graph.edges))};
    for (const std::size_t count = 1 + random.below(20); links.size() < count;) {
      const std::span<const int> choices = world.graph.leaving(world.graph.head(links.back()));
      const int link = choices[random.below(std::ssize(choices))];
      if (choices.size() == 1) break;
      if (link != (links.back() ^ 1)) links.push_back(link);
    }
    return links;
  }

  static std::vector<Leg> legs_from(const LegPool& pool, int first) {
    std::vector<Leg> legs;
    for (int number = first; number != 0; number = legs.back().next) legs.push_back(pool.legs().at(number));
    return legs;
  }
  static Point end_of(const Leg& leg) { return {to_metres(leg.x), to_metres(leg.y)}; }

  Sampler random{1};
  World world;
  std::optional<Debris> debris;
};

TEST_F(LegPools, HoldOneLegForEachDistinctTailAlsoAfterARestore) {
  LegPool pool(world, *debris, false);
  std::set<std::vector<double>> tails;
  std::vector<std::pair<Path, int>> routes;
  for (int k = 0; k < 300; ++k) {
    std::vector<double> xs(1 + random.below(6));
    Path path;
    for (double& x : xs) path.push_back({x = random.below(3), 7.5});
    for (auto from = xs.begin(); from != xs.end(); ++from) tails.emplace(from, xs.end());
    routes.emplace_back(path, pool.walk(path));
    ASSERT_EQ(pool.legs().size(), 1 + tails.size());
  }
  LegPool restored(world, *debris, false);
  restored.restore(pool.legs());
  for (const auto& [path, first] : routes) {
    EXPECT_TRUE(std::ranges::equal(legs_from(restored, first), path, {}, end_of));
    EXPECT_EQ(restored.walk(path), first);
  }
  EXPECT_EQ(restored.legs().size(), pool.legs().size());
}

TEST_F(LegPools, AWalkPassesEachNodeOfItsRouteAndCarriesItsBlockages) {
  const Graph& graph = world.graph;
  for (int link = 0; link < 2 * std::ssize(graph.edges); link += 3)
    debris->blockages[2 * link + Mode::on_foot] = {link, 0.25f, 0.5f};
  LegPool pool(world, *debris, false);
  for (int k = 0; k < 100; ++k) {
    GraphRoute route;
    route.links = random_links();
    route.start.node = graph.tail(route.links[0]);
    const std::vector<Leg> legs = legs_from(pool, pool.walk(route));
    ASSERT_EQ(legs.size(), 1 + route.links.size());
    EXPECT_LT(length(end_of(legs[0]) - graph.nodes[route.start.node]), 0.001);
    for (std::size_t index = 1; index < legs.size(); ++index) {
      const Leg& leg = legs[index];
      const int link = route.links[index - 1];
      ASSERT_EQ(leg.link, link);
      ASSERT_LT(length(end_of(leg) - graph.nodes[graph.head(link)]), 0.001);
      ASSERT_LT(std::hypot(leg.shift_x, leg.shift_y), 3.5) << "people spread no farther than the kerb";
      ASSERT_EQ(leg.blocked_from, link % 3 == 0 ? link : never_step);
      if (link % 3 != 0) continue;
      ASSERT_LT(length(Point{to_metres(leg.block_x), to_metres(leg.block_y)} - graph.segment(link).at(0.25)),
                0.001);
    }
  }
}

/// The streets are 7 m wide with one lane each way, so the middle of a lane is 1.75 m from the centre line.
TEST_F(LegPools, ADriveKeepsToTheMiddleOfItsLaneOnStraightRoad) {
  int straight = 0;
  for (const bool keep_left : {false, true}) {
    LegPool pool(world, *debris, keep_left);
    for (int k = 0; k < 100; ++k) {
      const std::vector<int> links = random_links();
      const std::vector<Leg> legs = legs_from(pool, pool.drive(links, nullptr, false));
      ASSERT_TRUE(std::ranges::equal(legs, links, {}, &Leg::link));
      for (std::size_t index = 0; index + 1 < links.size(); ++index) {
        const LineSegment edge = world.graph.segment(links[index]);
        const Point ahead = edge.along() * (1 / length(edge.along()));
        if (std::abs(cross(ahead, world.graph.segment(links[index + 1]).along())) > 0.002) continue;
        ASSERT_NEAR(cross(ahead, end_of(legs[index]) - edge.to), keep_left ? 1.75 : -1.75, 0.01);
        ++straight;
      }
    }
  }
  EXPECT_GT(straight, 300);
}

}  // namespace
}  // namespace throng::test
