#include "routing/graph/debris.hpp"

#include <map>

#include "core/random.hpp"
#include "population/population.hpp"
#include "traffic/cars.hpp"

namespace throng {
namespace {

/// All within `reach` of a shape.
struct Footprint {
  Footprint(const Shape& shape, double margin)
      : region(shape), edges(shape.edges()), reach(margin), box(shape.bounds().grown(margin)) {}

  [[nodiscard]] bool covers(Point point, double margin) const {
    if (!box.grown(margin).holds(point)) return false;
    return region.holds(point) || std::ranges::any_of(edges, [&](const LineSegment& edge) {
             return length(edge.nearest_to(point) - point) <= reach + margin;
           });
  }

  Region region;
  std::vector<LineSegment> edges;
  double reach;
  Box box;
};

/// The street at a point, short of its ends, where others meet it.
Footprint failed_street(const DebrisSpec& spec, Point point, const World& world, const BoxIndex& pieces) {
  const Graph& graph = world.graph;
  const int nearest = pieces.nearest(
      point, 30, [&](int piece) { return length(graph.segment(2 * piece).nearest_to(point) - point); });
  if (nearest < 0)
    spec.origin.fail("there is no street within 30 m of {}. Move the point onto one.", world.describe(point));
  const Street& street = graph.street(2 * nearest);
  const double reach = street.width / 2 + 0.5;
  const double spared = std::min(reach + 6, street.length / 2 - 0.01);
  Shape shape;
  double done = 0;
  for (int piece = street.first_edge; piece < street.end_edge; ++piece) {
    const LineSegment edge = graph.segment(2 * piece);
    const double size = length(edge.along());
    const double from = std::max(spared - done, 0.0);
    const double to = std::min(street.length - spared - done, size);
    if (from < to) shape.lines.push_back({edge.at(from / size), edge.at(to / size)});
    done += size;
  }
  return {shape, reach};
}

class DebrisLayer {
 public:
  DebrisLayer(const World& world, const BoxIndex& pieces, Debris& debris)
      : grid_(world.grid), graph_(world.graph), pieces_(pieces), debris_(debris) {}

  /// Nodes next to it count, and those in walls, so that nobody slips through a thin heap or along its edge.
  bool drop(const Footprint& footprint, int step) {
    const auto pile = static_cast<int>(debris_.piles.size());
    debris_.piles.push_back({step, never_step});
    bool on_ground = false;
    const NodeRange range = grid_.nodes_in(footprint.box.grown(grid_.cell_size()));
    for (int j = range.south; j <= range.north; ++j) {
      for (int i = range.west; i <= range.east; ++i) {
        const int node = grid_.node(i, j);
        if (node < tile_nodes || !footprint.covers(grid_.point(i, j), 0.71 * grid_.cell_size())) continue;
        on_ground = on_ground || grid_.walkable(node);
        if (!debris_.covers(node, step)) debris_.pile_at[node] = pile;
      }
    }
    std::vector<int>& touched = debris_.touched.emplace_back();
    for (const int piece : pieces_.near(footprint.box.grown(10))) {
      const LineSegment edge = graph_.segment(2 * piece);
      const auto [first, last] = covered(
          edge, [&](Point point) { return footprint.covers(point, graph_.street(2 * piece).width / 2 + 1); });
      if (first > last) continue;
      touched.push_back(piece);
      for (const int link : {2 * piece, 2 * piece + 1}) bar_cars(footprint, link, step);
    }
    return on_ground || !touched.empty();
  }

  /// A piece is blocked for people once no straight line along it is free.
  void bar_people() {
    std::map<int, std::vector<int>> piles_on;
    for (int pile = 1; pile < std::ssize(debris_.piles); ++pile) {
      for (const int piece : debris_.touched[pile]) piles_on[piece].push_back(pile);
    }
    for (const auto& [piece, piles] : piles_on) {
      const int step = last_line_falls(piece);
      if (step == never_step) continue;
      const auto [first, last] = covered(graph_.segment(2 * piece), [&](Point point) {
        return debris_.covers(grid_.nearest_node(point), step);
      });
      debris_.blockages[4 * piece + on_foot] = {step, first, last};
      debris_.blockages[4 * piece + 2 + on_foot] = {step, 1 - last, 1 - first};
      for (const int pile : piles) debris_.piles[pile].blocks = std::min(debris_.piles[pile].blocks, step);
    }
  }

 private:
  /// The first and the last share of an edge at which `test` holds; 1 and 0 if it never does.
  template <class Test>
  [[nodiscard]] std::pair<float, float> covered(const LineSegment& edge, Test test) const {
    const int samples = static_cast<int>(2 * length(edge.along()) / std::max(grid_.cell_size(), 0.25)) + 1;
    std::pair<float, float> range{1, 0};
    for (int k = 0; k <= samples; ++k) {
      const auto share = static_cast<float>(1.0 * k / samples);
      if (test(edge.at(share))) range = {std::min(range.first, share), share};
    }
    return range;
  }

  static LineSegment beside(const LineSegment& edge, double left) {
    const Point shift =
        Point{-edge.along().y, edge.along().x} * (left / std::max(length(edge.along()), 1e-9));
    return {edge.from + shift, edge.to + shift};
  }

  /// Cars keep to their lanes, so debris on any part of the carriageway stops them.
  void bar_cars(const Footprint& footprint, int link, int step) {
    if (graph_.lanes(link) == 0) return;
    const double margin = graph_.street(link).kerb_lane() + car_radius;
    const auto [first, last] =
        covered(graph_.segment(link), [&](Point point) { return footprint.covers(point, margin); });
    if (first > last) return;
    Blockage& blockage =
        debris_.blockages.try_emplace(2 * link + by_car, Blockage{step, first, last}).first->second;
    blockage = {std::min(blockage.from, step), std::min(blockage.first, first),
                std::max(blockage.last, last)};
  }

  [[nodiscard]] int last_line_falls(int piece) const {
    const double half = std::max(graph_.street(2 * piece).width / 2 - 0.4, 0.0);
    int last = 0;
    for (int line = -3; line <= 3; ++line) {
      int falls = never_step;
      const auto meets_wall = [&](Point point) {
        const int node = grid_.nearest_node(point);
        falls = std::min(falls, debris_.piles[debris_.pile_at[node]].falls);
        return line != 0 && !grid_.walkable(node);
      };
      const auto [first, end] = covered(beside(graph_.segment(2 * piece), half * line / 3), meets_wall);
      if (first > end) last = std::max(last, falls);
    }
    return last;
  }

  const Grid& grid_;
  const Graph& graph_;
  const BoxIndex& pieces_;
  Debris& debris_;
};

}  // namespace

Debris::Debris(const ScenarioSpec& scenario, const World& world, const BoxIndex& pieces) {
  if (scenario.debris.empty()) return;
  pile_at.resize(world.grid.node_count());
  DebrisLayer layer(world, pieces, *this);
  int number = 0;
  for (std::size_t index = 0; index < scenario.debris.size(); ++index) {
    const DebrisSpec& spec = scenario.debris[index];
    const int step = step_at(spec.time, scenario.time.step);
    bool matters = spec.share < 1 || spec.around.given();
    for (const Shape& shape : world.debris[index]) {
      if (draw(scenario.seed, ++number, -1, Purpose::debris).uniform(0) > spec.share) continue;
      const double reach = spec.around.given() ? spec.reach.draw(scenario.seed, number, Purpose::debris) : 0;
      matters = layer.drop(spec.street.given() ? failed_street(spec, shape.points[0], world, pieces)
                                               : Footprint(shape, reach),
                           step) ||
                matters;
    }
    if (!matters)
      spec.origin.fail("this debris is off the walkable area, which spans {} to {}. Check its coordinates.",
                       world.describe(world.extent.low), world.describe(world.extent.high));
  }
  layer.bar_people();
}

}  // namespace throng
