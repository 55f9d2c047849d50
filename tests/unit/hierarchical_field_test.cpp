// The distances over the landmark graph, against Dijkstra on the grid and Bellman-Ford on the landmarks.
#include "routing/fields/hierarchical_field.hpp"

#include "import/build_world.hpp"
#include "support/grid_dijkstra.hpp"
#include "support/sampler.hpp"
#include "support/town.hpp"

namespace throng::test {
namespace {

class HierarchicalFields : public Town {
 protected:
  /// Builds random streets across 300 x 300 m with two exits, and a separate street with an exit of its own.
  World random_town(int seed) {
    Sampler random(seed);
    std::vector<std::string> lines{"LINESTRING (0 0, 150 20, 300 300)", "LINESTRING (0 330, 200 340)"};
    for (int k = 0; k < 7; ++k) {
      const Point middle = random.point_in({{0, 0}, {300, 300}});
      const Point end = random.point_in({{0, 0}, {300, 300}});
      lines.push_back(fmt::format("LINESTRING ({} {}, {} {}, {} {})", 15 * k + 30, 2 * k + 4, middle.x,
                                  middle.y, end.x, end.y));
    }
    write_streets(lines);
    std::string exits;
    for (const Point at : exit_centres) exits += exit_at(fmt::format("at {}", at.y), at.x, at.y);
    return build_world(
        parse_scenario(town(exits + walkers("one", box(20, 0, 40, 9), 1)), folder / "test.toml", {}), 1);
  }

  const Path exit_centres{{0, 0}, {300, 300}, {0, 330}};
};

/// Returns the shortest distance of each landmark to `exits`, by hops that each stay within the tiles of the
/// landmark or exit that they lead to. `nodes` holds the nodes of each landmark, and then those of each exit.
std::vector<double> distances_by_hops(const Grid& grid, const LandmarkLayout& layout,
                                      const std::vector<std::vector<int>>& nodes,
                                      const std::vector<int>& exits) {
  std::vector<std::vector<double>> hop_to;
  for (std::size_t to = 0; to < nodes.size(); ++to) {
    hop_to.push_back(grid_dijkstra(grid, nodes[to], [&](int node, int direction) {
      return std::ranges::binary_search(layout.tiles[to], node / tile_nodes) ? link_length(grid, direction)
                                                                             : HUGE_VAL;
    }));
  }
  std::vector<double> least(nodes.size(), HUGE_VAL);
  for (const int exit : exits) least[layout.patches.size() + exit] = 0;
  for (std::vector<double> before; std::exchange(before, least) != least;) {
    for (std::size_t from = 0; from < layout.patches.size(); ++from) {
      for (std::size_t to = 0; to < nodes.size(); ++to)
        least[from] = std::min(least[from], hop_to[to][nodes[from][0]] + least[to]);
    }
  }
  return least;
}

/// Dijkstra's eight directions overestimate a distance by up to 8.3 %, and the floor field by up to 2 %.
/// Exits are discs with a radius of 5 m.
TEST_F(HierarchicalFields, LeadsFromEveryLandmarkThatHasAWayOutByTheShortestHops) {
  RoutingSpec routing;
  routing.wall_cost = 0;
  const World world = random_town(2);
  const Grid& grid = world.grid;
  Device device("cpu", "", 1);
  const HierarchicalField field(device, Communicator::self(), world, routing);
  const LandmarkLayout layout = place_landmarks(world, 1);
  std::vector<std::vector<int>> nodes;
  for (const int patch : layout.patches) nodes.push_back({layout.centres[patch]});
  for (const Point centre : exit_centres)
    nodes.push_back(nodes_where(grid, [&](Point at) { return length(at + world.origin - centre) < 5; }));

  for (const std::vector<int>& exits : {std::vector{0}, {1}, {2}, {0, 1}}) {
    Targets targets;
    std::vector<int> inside;
    for (const int exit : exits) {
      targets.emplace_back(exit, world.exits[exit].components.at(0));
      std::ranges::copy(nodes[layout.patches.size() + exit], std::back_inserter(inside));
    }
    const std::vector<double> direct =
        grid_dijkstra(grid, inside, [&](int, int direction) { return link_length(grid, direction); });
    const std::vector<double> by_hops = distances_by_hops(grid, layout, nodes, exits);
    const std::vector<float> found = field.route_to(targets);
    int reachable = 0;
    for (std::size_t landmark = 0; landmark < layout.patches.size(); ++landmark) {
      SCOPED_TRACE(fmt::format("exits {}, landmark {}", fmt::join(exits, " "), landmark));
      ASSERT_EQ(found[landmark] < unreached, direct[nodes[landmark][0]] < HUGE_VAL);
      if (found[landmark] >= unreached) continue;
      EXPECT_GT(found[landmark], by_hops[landmark] / 1.083 - 1);
      EXPECT_LT(found[landmark], by_hops[landmark] * 1.02 + 1);
      ++reachable;
    }
    EXPECT_GT(reachable, 1);
    EXPECT_LT(reachable, layout.patches.size());
  }
}

}  // namespace
}  // namespace throng::test
