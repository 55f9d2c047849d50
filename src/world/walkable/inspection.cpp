#include "world/walkable/inspection.hpp"

#include <fmt/format.h>

#include <set>

namespace throng {
namespace {

/// Whether a link of the grid crosses the opening, and the ground on both sides of it is connected.
bool is_resolved(const Grid& grid, const LineSegment& across) {
  const Point middle = across.at(0.5);
  bool crossed = false;
  std::set<int> components;
  grid.for_nodes_in(Box::around(across).grown(2 * grid.cell_size()), [&](int node, Point point) {
    if (grid.component_nodes[grid.component(node)] > 4 && grid.sees(middle, point))
      components.insert(grid.component(node));
    for (int direction = 0; direction < 8; ++direction) {
      const LineSegment link{
          point, point + Point{1.0 * step_x(direction), 1.0 * step_y(direction)} * grid.cell_size()};
      crossed = crossed || ((grid.terrain[node] >> direction & 1) != 0 && link.meets(across));
    }
  });
  return crossed && components.size() <= 1;
}

/// Whether any part of a shape lies within a cell of a walkable node.
bool touches_ground(const Grid& grid, const Shape& shape) {
  const Region region(shape);
  bool found = false;
  grid.for_nodes_in(region.bounds(),
                    [&](int /*node*/, Point point) { found = found || region.holds(point); });
  for (const LineSegment& edge : found ? std::vector<LineSegment>() : shape.edges()) {
    grid.for_nodes_in(Box::around(edge).grown(grid.cell_size()), [&](int /*node*/, Point point) {
      found = found || length(edge.nearest_to(point) - point) <= grid.cell_size();
    });
  }
  return found;
}

}  // namespace

void warn_of_sealed_openings(const std::vector<Block>& blocks, World& world) {
  std::vector<LineSegment> sealed;
  for (const Block& block : blocks) {
    for (const auto& [across] : block.openings) {
      if (length(across.along()) >= resolved_width * world.grid.cell_size() ||
          is_resolved(world.grid, across))
        continue;
      const auto is_duplicate = [middle = across.at(0.5)](const LineSegment& other) {
        return length(other.at(0.5) - middle) < 1;
      };
      if (std::ranges::none_of(sealed, is_duplicate)) sealed.push_back(across);
    }
  }
  if (sealed.empty()) return;
  const LineSegment widest =
      std::ranges::max(sealed, {}, [](const LineSegment& edge) { return length(edge.along()); });
  world.warnings.push_back(fmt::format(
      "cells of {:.3g} m seal {} opening(s) that people would fit through; the widest, {:.2f} m, is at {}. A "
      "smaller map.cell opens them.",
      world.grid.cell_size(), sealed.size(), length(widest.along()), world.describe(widest.at(0.5))));
}

void check_exits(const ScenarioSpec& scenario, World& world) {
  world.reaches_exit.resize(world.grid.component_nodes.size());
  std::vector<std::string> unusable;
  std::set<std::string> names;
  for (const Exit& exit : world.exits) {
    if (!names.insert(exit.name).second)
      scenario.exits[exit.spec].origin.fail("two exits are called '{}'. Rename one.", exit.name);
    for (const int component : exit.components) world.reaches_exit[component] = 1;
    if (exit.seeds.empty()) unusable.push_back(exit.name);
  }
  if (unusable.size() == world.exits.size()) {
    (scenario.exits[0].above ? scenario.exits[0].origin : scenario.exits[0].area.origin)
        .fail(
            "no exit lies on the walkable area with room for a body {:.2f} m wide. The area spans {} to {}; "
            "move an exit onto it, or check its coordinates.",
            2 * world.body_radius, world.describe(world.extent.low), world.describe(world.extent.high));
  }
  if (unusable.empty()) return;
  const std::size_t count = unusable.size();
  unusable.resize(std::min<std::size_t>(count, 8));
  world.warnings.push_back(
      fmt::format("{} exit(s) are off the walkable area, or too narrow, and nobody can use them: {}{}.",
                  count, fmt::join(unusable, ", "), count > unusable.size() ? ", ..." : ""));
}

/// Measurement areas and slow ground have stricter tests of their own.
void warn_of_shapes_off_ground(const ScenarioSpec& scenario, World& world) {
  for (std::size_t k = 0; k < world.measures.size(); ++k) {
    if (!world.measures[k].rings.empty() || touches_ground(world.grid, world.measures[k])) continue;
    world.warnings.push_back(
        fmt::format("the measurement line '{}' is off the walkable area, so measure.line counts nobody.",
                    scenario.measures[k].name));
  }
  for (const auto& [table, zone] : declared_zones(scenario)) {
    if (table == "slow" || touches_ground(world.grid, world.shape_of(zone))) continue;
    world.warnings.push_back(fmt::format("{}: {}.area has no effect, because it is off the walkable area.",
                                         zone.origin.text(), table));
  }
}

void note_unreachable_ground(World& world) {
  const Grid& grid = world.grid;
  std::vector<std::int64_t> nodes = grid.component_nodes;
  for (const Exit& exit : world.exits) {
    for (const Seed& seed : exit.seeds)
      nodes[grid.component(seed.node)] -= static_cast<int>(seed.distance < 0);
  }
  const double node_area = grid.cell_size() * grid.cell_size();
  double area = 0;
  int components_cut_off = 0;
  for (std::size_t component = 0; component < nodes.size(); ++component) {
    // Slivers are too small for anyone to stand on.
    if (world.reaches_exit[component] != 0 || static_cast<double>(nodes[component]) * node_area < 1 ||
        nodes[component] < 4)
      nodes[component] = 0;
    area += static_cast<double>(nodes[component]) * node_area;
    components_cut_off += static_cast<int>(nodes[component] > 0);
  }
  if (components_cut_off == 0) return;
  const auto largest = std::ranges::max_element(nodes) - nodes.begin();
  int node = 0;
  while (!grid.walkable(node) || grid.component(node) != largest) ++node;
  world.notes.push_back(
      fmt::format("no exit can be reached from {:.0f} m2 of ground in {} piece(s); the largest is at {}. "
                  "'throng check' draws them.",
                  area, components_cut_off, world.describe(grid.point(node))));
}

}  // namespace throng
