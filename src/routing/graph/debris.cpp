#include "routing/graph/debris.hpp"

#include <map>

#include "core/random.hpp"
#include "population/population.hpp"
#include "traffic/cars.hpp"

namespace throng {
namespace {

/// The area within `reach` of a shape, which a GIS calls its buffer.
struct Footprint {
  Footprint(const Shape& shape, double margin)
      : region(shape), edges(shape.edges()), reach(margin), box(shape.bounds().grown(margin)) {}

  [[nodiscard]] bool covers(Point point, double margin) const {
    if (!box.grown(margin).holds(point)) return false;
    return region.holds(point) || std::ranges::any_of(edges, [&](const LineSegment& segment) {
             return length(segment.nearest_to(point) - point) <= reach + margin;
           });
  }

  Region region;
  std::vector<LineSegment> edges;
  double reach;
  Box box;
};

/// Returns the footprint of the street at a point. It stops short of the street's ends, so that its junctions
/// stay open.
Footprint failed_street(const DebrisSpec& spec, Point point, const World& world, const BoxIndex& edge_index) {
  const Graph& graph = world.graph;
  const int nearest = edge_index.nearest(
      point, 30, [&](int edge) { return length(graph.segment(2 * edge).nearest_to(point) - point); });
  if (nearest < 0)
    spec.origin.fail("there is no street within 30 m of {}. Move the point onto one.", world.describe(point));
  const Street& street = graph.street(2 * nearest);
  const double reach = street.width / 2 + 0.5;
  const double spared = std::min(reach + 6, street.length / 2 - 0.01);
  Shape shape;
  double done = 0;
  for (int edge = street.first_edge; edge < street.end_edge; ++edge) {
    const LineSegment segment = graph.segment(2 * edge);
    const double size = length(segment.along());
    const double from = std::max(spared - done, 0.0);
    const double to = std::min(street.length - spared - done, size);
    if (from < to) shape.lines.push_back({segment.at(from / size), segment.at(to / size)});
    done += size;
  }
  return {shape, reach};
}

class DebrisLayer {
 public:
  DebrisLayer(const World& world, const BoxIndex& edge_index, Debris& debris)
      : grid_(world.grid),
        graph_(world.graph),
        least_gap_(world.body_radius + 0.05),
        edge_index_(edge_index),
        debris_(debris) {}

  /// Adds a pile, and returns whether it touches walkable ground or a street. It also covers adjacent nodes
  /// and nodes in walls, so that nobody slips through a thin pile or along its edge.
  bool drop(const Footprint& footprint, int step) {
    const auto pile = static_cast<int>(debris_.piles.size());
    debris_.piles.push_back({step, never_step});
    bool on_ground = false;
    const NodeRange range = grid_.nodes_in(footprint.box.grown(2.13 * grid_.cell_size() + least_gap_));
    for (int j = range.south; j <= range.north; ++j) {
      for (int i = range.west; i <= range.east; ++i) {
        const int node = grid_.node(i, j);
        if (node < tile_nodes || !blocks(footprint, grid_.point(i, j))) continue;
        on_ground = on_ground || grid_.walkable(node);
        if (!debris_.covers(node, step)) debris_.pile_at[node] = pile;
      }
    }
    std::vector<int>& touched = debris_.touched.emplace_back();
    for (const int edge : edge_index_.near(footprint.box.grown(10))) {
      const LineSegment segment = graph_.segment(2 * edge);
      const auto [first, last] = covered(segment, [&](Point point) {
        return footprint.covers(point, graph_.street(2 * edge).width / 2 + 1);
      });
      if (first > last) continue;
      touched.push_back(edge);
      for (const int link : {2 * edge, 2 * edge + 1}) block_cars(footprint, link, step);
    }
    return on_ground || !touched.empty();
  }

  /// An edge is blocked for pedestrians once no straight line along it is free.
  void block_people() {
    std::map<int, std::vector<int>> piles_on;
    for (int pile = 1; pile < std::ssize(debris_.piles); ++pile) {
      for (const int edge : debris_.touched[pile]) piles_on[edge].push_back(pile);
    }
    for (const auto& [edge, piles] : piles_on) {
      const int step = last_line_blocked_at(edge);
      if (step == never_step) continue;
      const auto [first, last] = covered(graph_.segment(2 * edge), [&](Point point) {
        return debris_.covers(grid_.nearest_node(point), step);
      });
      debris_.blockages[4 * edge + on_foot] = {step, first, last};
      debris_.blockages[4 * edge + 2 + on_foot] = {step, 1 - last, 1 - first};
      for (const int pile : piles) debris_.piles[pile].blocks = std::min(debris_.piles[pile].blocks, step);
    }
  }

 private:
  /// A gap between a pile and a wall that no body fits through is closed too, so that no path leads into it.
  [[nodiscard]] bool blocks(const Footprint& footprint, Point node) const {
    const double cell = grid_.cell_size();
    return footprint.covers(node, 0.71 * cell) || (footprint.covers(node, 2.13 * cell + least_gap_) &&
                                                   grid_.clearance(node, true) + cell / 2 < least_gap_);
  }

  /// Returns the first and the last fraction of a segment at which `test` holds, or 1 and 0 if it never does.
  template <class Test>
  [[nodiscard]] std::pair<float, float> covered(const LineSegment& segment, Test test) const {
    const int samples = static_cast<int>(2 * length(segment.along()) / std::max(grid_.cell_size(), 0.25)) + 1;
    std::pair<float, float> range{1, 0};
    for (int k = 0; k <= samples; ++k) {
      const auto share = static_cast<float>(1.0 * k / samples);
      if (test(segment.at(share))) range = {std::min(range.first, share), share};
    }
    return range;
  }

  static LineSegment beside(const LineSegment& segment, double left) {
    const Point shift =
        Point{-segment.along().y, segment.along().x} * (left / std::max(length(segment.along()), 1e-9));
    return {segment.from + shift, segment.to + shift};
  }

  /// Cars keep to their lanes, so debris on any part of the carriageway stops them.
  void block_cars(const Footprint& footprint, int link, int step) {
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

  /// Returns the step at which debris has blocked all of seven parallel lines along an edge. Lines off the
  /// centre that meet a wall do not count.
  [[nodiscard]] int last_line_blocked_at(int edge) const {
    const double half = std::max(graph_.street(2 * edge).width / 2 - 0.4, 0.0);
    int last = 0;
    for (int line = -3; line <= 3; ++line) {
      int falls = never_step;
      const auto meets_wall = [&](Point point) {
        const int node = grid_.nearest_node(point);
        falls = std::min(falls, debris_.piles[debris_.pile_at[node]].falls);
        return line != 0 && !grid_.walkable(node);
      };
      const auto [first, end] = covered(beside(graph_.segment(2 * edge), half * line / 3), meets_wall);
      if (first > end) last = std::max(last, falls);
    }
    return last;
  }

  const Grid& grid_;
  const Graph& graph_;
  double least_gap_;  ///< A body passes if its centre can keep this far from the wall, m.
  const BoxIndex& edge_index_;
  Debris& debris_;
};

}  // namespace

Debris::Debris(const ScenarioSpec& scenario, const World& world, const BoxIndex& edge_index) {
  if (scenario.debris.empty()) return;
  pile_at.resize(world.grid.node_count());
  DebrisLayer layer(world, edge_index, *this);
  int number = 0;
  for (std::size_t index = 0; index < scenario.debris.size(); ++index) {
    const DebrisSpec& spec = scenario.debris[index];
    const int step = step_at(spec.time, scenario.time.step);
    bool matters = spec.share < 1 || spec.around.given();
    for (const Shape& shape : world.debris[index]) {
      if (draw(scenario.seed, ++number, -1, Purpose::debris).uniform(0) > spec.share) continue;
      const double reach = spec.around.given() ? spec.reach.draw(scenario.seed, number, Purpose::debris) : 0;
      matters = layer.drop(spec.street.given() ? failed_street(spec, shape.points[0], world, edge_index)
                                               : Footprint(shape, reach),
                           step) ||
                matters;
    }
    if (!matters)
      spec.origin.fail("this debris is off the walkable area, which spans {} to {}. Check its coordinates.",
                       world.describe(world.extent.low), world.describe(world.extent.high));
  }
  layer.block_people();
}

}  // namespace throng
