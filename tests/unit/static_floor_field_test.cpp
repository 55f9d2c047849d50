// The static floor fields of the lattice models, against Dijkstra.
#include "import/build_world.hpp"
#include "population/cells.hpp"
#include "routing/fields/static_fields.hpp"
#include "support/grid_dijkstra.hpp"
#include "support/random_hall.hpp"

namespace throng::test {
namespace {

/// The shortest-path problem of one body and one rectangular exit. A move along an axis costs 5.
struct BodyAndExit {
  /// Every cell of the body must be able to make the move, and the body must fit before and after it.
  [[nodiscard]] double move_cost(int node, int direction) const {
    const auto [i, j] = grid.coordinates(node);
    for (const auto& [east, south] : body) {
      if ((grid.terrain[grid.node(i + east, j - south)] >> direction & 1) == 0) return HUGE_VAL;
    }
    const bool fits =
        body_fits(grid, body, i, j) && body_fits(grid, body, i + step_x(direction), j + step_y(direction));
    return !fits ? HUGE_VAL : direction % 2 == 0 ? 5 : diagonal_cost;
  }

  [[nodiscard]] std::vector<double> least_costs() const {
    const std::vector<int> touching = nodes_where(grid, [&](Point at) {
      const auto [i, j] = grid.coordinates(grid.nearest_node(at));
      return body_fits(grid, body, i, j) && std::ranges::any_of(body, [&](std::pair<int, int> cell) {
               return exit.holds(at + Point{1.0 * cell.first, -1.0 * cell.second} * grid.cell_size());
             });
    });
    return grid_dijkstra(grid, touching, [&](int node, int direction) { return move_cost(node, direction); });
  }

  /// Checks that each node's move starts a cheapest path, and that its count of moves falls by one along it.
  void expect_shortest_paths(const int* field) const {
    const std::vector<double> least = least_costs();
    EXPECT_GT(std::ranges::count_if(least, [](double cost) { return cost < HUGE_VAL; }), 20);
    for (int node = 0; node < grid.node_count(); ++node) {
      ASSERT_EQ(field[node] == StaticField::none, least[node] == HUGE_VAL) << node;
      ASSERT_EQ(field[node] == StaticField::at_exit, least[node] == 0) << node;
      if (least[node] == 0 || least[node] == HUGE_VAL) continue;
      const int direction = field[node] & StaticField::mask;
      const int next = neighbor_node(grid, node, direction);
      ASSERT_EQ(least[node], move_cost(node, direction) + least[next]) << node;
      ASSERT_EQ(field[node] >> StaticField::bits, (field[next] >> StaticField::bits) + 1) << node;
    }
  }

  const Grid& grid;
  BodyCells body;
  Box exit;
  double diagonal_cost;
};

TEST(StaticFloorFields, EveryMoveOfEveryBodyIsOnAShortestPath) {
  for (int seed = 1; seed <= 4; ++seed) {
    SCOPED_TRACE(seed);
    const bool manhattan = seed % 2 == 0;
    RandomHall hall(seed);
    const std::array<Box, 2> exits{
        {{{0.05, 0.05}, {0.95, 2.05}}, {hall.size - Point{2.05, 1.05}, hall.size - Point{0.05, 0.05}}}};
    std::string text =
        fmt::format("[map]\nwalkable = '{}'\n[model]\nname = 'fine-grid'\ndistance = '{}'\n",
                    box(0, 0, hall.size.x, hall.size.y), manhattan ? "manhattan" : "euclidean");
    for (const auto& [low, high] : exits)
      text += fmt::format("[[exit]]\narea = '{}'\n", box(low.x, low.y, high.x, high.y));
    for (const char* body : {"body = 'child'", "body = 'adult'", "shape = ['xx', 'x.']"})
      text += fmt::format("[[population]]\ncount = 1\n{}\n", body);
    const ScenarioSpec spec = parse_scenario(text, "hall.toml", hall.overrides);
    const World world = build_world(spec, 1);
    const StaticFloorFields fields(spec, world, 1);
    for (std::size_t k = 0; k < spec.populations.size() * exits.size(); ++k) {
      const Box exit = exits[k % exits.size()];
      const BodyAndExit problem{.grid = world.grid,
                                .body = body_of(spec, k / exits.size()),
                                .exit = {exit.low - world.origin, exit.high - world.origin},
                                .diagonal_cost = manhattan ? 10.0 : 7.0};
      problem.expect_shortest_paths(&fields.words.at(k * world.grid.node_count()));
    }
  }
}

}  // namespace
}  // namespace throng::test
