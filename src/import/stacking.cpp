#include "import/stacking.hpp"

namespace throng {
namespace {

/// The thickness of the wall round a stairwell, and between two portals side by side, m.
constexpr double stairwell_wall = 0.02;

void add_shifted(LayerStack& stack, MapLayer layer, const OGRGeometry& geometry, double width, Point shift) {
  Geom copy(geometry.clone());
  translate(*copy, shift);
  stack.add(layer, std::move(copy), width);
}

/// The strip starts `overlap` before the edge, which joins it to the ground there.
Geom portal_strip(const LineSegment& edge, double overlap = 3 * stairwell_wall) {
  const Point along = edge.along() * (1 / length(edge.along()));
  const Point left{-along.y, along.x};
  const Point first = edge.from + along * (stairwell_wall / 2);
  const Point last = edge.to - along * (stairwell_wall / 2);
  const Point back = left * -overlap;
  return polygon_within(
      {first + back, last + back, last + left * Levels::portal_depth, first + left * Levels::portal_depth});
}

/// Returns the edge, directed so that the stair lies to its left.
LineSegment facing_inwards(LineSegment edge, const Region& area, const StairSpec& spec, const char* key) {
  const Point left = Point{-edge.along().y, edge.along().x} * (1 / length(edge.along()));
  if (area.holds(edge.at(0.5) + left * 0.04) == area.holds(edge.at(0.5) - left * 0.04)) {
    spec.origin.fail("the '{}' of stair '{}' is not on the outline of its area. Move it there.", key,
                     spec.name);
  }
  if (!area.holds(edge.at(0.5) + left * 0.04)) std::swap(edge.from, edge.to);
  return edge;
}

std::vector<int> floors_served(const StairSpec& spec, const Levels& levels) {
  const std::vector<int> lower = levels.named(spec.lower, spec.origin);
  const std::vector<int> upper = levels.named(spec.upper, spec.origin);
  const auto height = [&](int level) { return levels.levels[level].height; };
  if (levels.levels[lower[0]].is_flight() || levels.levels[upper[0]].is_flight() ||
      height(lower.front()) > height(upper.back()) || lower.front() == upper.back()) {
    spec.origin.fail(
        "stair '{}' must lead from a 'lower' floor to another that is no lower. Check their heights.",
        spec.name);
  }
  std::vector<int> served{lower.front()};
  for (int level = 0; level < std::ssize(levels.levels) && !levels.levels[level].is_flight(); ++level) {
    if (height(level) > height(lower.front()) && height(level) < height(upper.back()))
      served.push_back(level);
  }
  std::ranges::stable_sort(served, {}, height);
  served.push_back(upper.back());
  return served;
}

void add_flights(const StairSpec& spec, const StairPlan& plan, Levels& levels, LayerStack& stack) {
  const Shape shape = shape_of(*plan.area);
  const LineSegment bottom = facing_inwards(plan.bottom, Region(shape), spec, "bottom");
  const LineSegment top = facing_inwards(plan.top, Region(shape), spec, "top");
  const double run = shape.area() * 2 / (length(bottom.along()) + length(top.along()));
  if (run < 2.1 * Levels::portal_depth)
    spec.origin.fail(
        "stair '{}' is only {:.1f} m long in plan, and 1.6 m is the least. Lengthen it, or make it slow "
        "ground.",
        spec.name, run);
  const Geom stairwell = checked(plan.area->Buffer(stairwell_wall, 1));
  const std::vector<int> served = floors_served(spec, levels);
  for (std::size_t k = 1; k < served.size(); ++k) {
    const auto flight = static_cast<int>(levels.levels.size());
    const double cos_slope =
        run / std::hypot(run, levels.levels[served[k]].height - levels.levels[served[k - 1]].height);
    levels.levels.push_back({.name = fmt::format("{}/{}", spec.name, k),
                             .table = spec.name,
                             .lower = served[k - 1],
                             .upper = served[k],
                             .bottom = bottom,
                             .top = top,
                             .speed_up = spec.speed_up * cos_slope,
                             .speed_down = spec.speed_down * cos_slope,
                             .run = run});
    add_shifted(stack, MapLayer::ground, *plan.area, 0, levels.shift(flight));
    for (const auto& [edge, floor, climbs] :
         {std::tuple{bottom, served[k - 1], true}, {top, served[k], false}}) {
      const auto runs = [&](bool up) {
        return spec.runs != (up ? StairDirection::down : StairDirection::up);
      };
      add_shifted(stack, MapLayer::obstacle, *stairwell, 0, levels.shift(floor));
      const Portal entry{.edge = edge, .from = floor, .to = flight, .open = runs(climbs), .climbs = climbs};
      const Portal exit{
          .edge = {edge.to, edge.from}, .from = flight, .to = floor, .open = runs(!climbs), .climbs = false};
      for (const Portal& portal : {entry, exit}) {
        add_shifted(stack, MapLayer::portal, *portal_strip(portal.edge), 0, levels.shift(portal.from));
        levels.portals.push_back(portal);
      }
    }
  }
}

}  // namespace

double portal_area_within(const Levels& levels, const Shape& shape) {
  const QuietGdal quiet;
  double area = 0;
  for (const Portal& portal : levels.portals) {
    const Geom strip = portal_strip(portal.edge, 0);
    translate(*strip, levels.shift(portal.from));
    area += area_within(*strip, shape);
  }
  return area;
}

double level_gap(const ScenarioSpec& scenario) {
  return 4 + 2 * std::max(scenario.model.neighbor_distance, scenario.model.group_sight / 2);
}

Levels lay_out_levels(const ScenarioSpec& scenario, const std::vector<LayerStack>& floors,
                      const std::vector<StairPlan>& stairs, Box around, LayerStack& stack) {
  Levels levels;
  if (floors.empty() && stairs.empty()) return levels;
  levels.plan = stack.bounds(true);
  for (const LayerStack& floor : floors) levels.plan.add(floor.bounds(true));
  for (const StairPlan& stair : stairs) levels.plan.add(bounds_of(*stair.area).grown(Levels::portal_depth));
  around.add(levels.plan);
  const double gap = level_gap(scenario);
  const double cell = to_metres(to_fixed(scenario.map.cell.value_or(1)));
  levels.south = around.low.y - gap / 2;
  // The pitch is a whole number of cells, so that nodes lie alike on all levels. It must not change when the
  // default cell
  // size is written into the scenario.
  const double unit = cell * std::ceil(1 / cell);
  levels.pitch = std::ceil((around.size().y + gap) / unit) * unit;
  for (std::size_t k = 0; k < floors.size(); ++k) {
    const FloorSpec& spec = scenario.floors[k];
    for (int copy = 0; copy < spec.copies; ++copy) {
      for (int layer = 0; layer < map_layer_count; ++layer) {
        for (const LayerItem& item : floors[k].layers[layer])
          add_shifted(stack, static_cast<MapLayer>(layer), *item.geometry, item.width,
                      levels.shift(static_cast<int>(levels.levels.size())));
      }
      levels.levels.push_back(
          {.name = spec.copies > 1 ? fmt::format("{}/{}", spec.name, copy + 1) : spec.name,
           .table = spec.name,
           .height = spec.height.value_or(0) + copy * spec.storey});
    }
  }
  for (std::size_t k = 0; k < stairs.size(); ++k) add_flights(scenario.stairs[k], stairs[k], levels, stack);
  std::ranges::stable_sort(levels.portals, {}, &Portal::from);
  return levels;
}

}  // namespace throng
