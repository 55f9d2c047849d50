#include "import/stacking.hpp"

namespace throng {
namespace {

/// The wall round a stairwell, and between two stubs side by side, m.
constexpr double well_wall = 0.02;

void paint_on(Drawing& drawing, Coat coat, const OGRGeometry& geometry, double width, Point shift) {
  Geom copy(geometry.clone());
  translate(*copy, shift);
  drawing.add(coat, std::move(copy), width);
}

Geom stub_of(const LineSegment& edge) {
  const Point along = edge.along() * (1 / length(edge.along()));
  const Point left{-along.y, along.x};
  const Point first = edge.from + along * (well_wall / 2);
  const Point last = edge.to - along * (well_wall / 2);
  const Point back = left * (-3 * well_wall);
  return polygon_within({first + back, last + back, last + left * Levels::stub, first + left * Levels::stub});
}

/// Turned so that the stair lies to its left.
LineSegment facing_in(LineSegment edge, const Region& area, const StairSpec& spec, const char* key) {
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
  if (levels.levels[lower[0]].lower >= 0 || levels.levels[upper[0]].lower >= 0 ||
      height(lower.front()) > height(upper.back()) || lower.front() == upper.back()) {
    spec.origin.fail(
        "stair '{}' must lead from a 'lower' floor to another that is no lower. Check their heights.",
        spec.name);
  }
  std::vector<int> served{lower.front()};
  for (int level = 0; level < std::ssize(levels.levels) && levels.levels[level].lower < 0; ++level) {
    if (height(level) > height(lower.front()) && height(level) < height(upper.back()))
      served.push_back(level);
  }
  std::ranges::stable_sort(served, {}, height);
  served.push_back(upper.back());
  return served;
}

void add_flights(const StairSpec& spec, const StairPlan& plan, Levels& levels, Drawing& drawing) {
  const Shape shape = shape_of(*plan.area);
  const LineSegment bottom = facing_in(plan.bottom, Region(shape), spec, "bottom");
  const LineSegment top = facing_in(plan.top, Region(shape), spec, "top");
  const double run = shape.area() * 2 / (length(bottom.along()) + length(top.along()));
  if (run < 2.1 * Levels::stub)
    spec.origin.fail(
        "stair '{}' is only {:.1f} m long in plan, and 1.6 m is the least. Lengthen it, or make it slow "
        "ground.",
        spec.name, run);
  const Geom well = checked(plan.area->Buffer(well_wall, 1));
  const std::vector<int> served = floors_served(spec, levels);
  for (std::size_t k = 1; k < served.size(); ++k) {
    const auto flight = static_cast<int>(levels.levels.size());
    const double level =
        run / std::hypot(run, levels.levels[served[k]].height - levels.levels[served[k - 1]].height);
    levels.levels.push_back({fmt::format("{}/{}", spec.name, k), spec.name, 0, served[k - 1], served[k],
                             bottom, top, spec.speed_up * level, spec.speed_down * level});
    paint_on(drawing, Coat::ground, *plan.area, 0, levels.shift(flight));
    for (const auto& [edge, floor, climbs] :
         {std::tuple{bottom, served[k - 1], true}, {top, served[k], false}}) {
      const auto runs = [&](bool up) {
        return spec.runs != (up ? StairDirection::down : StairDirection::up);
      };
      paint_on(drawing, Coat::obstacle, *well, 0, levels.shift(floor));
      for (const Portal& portal : {Portal{edge, floor, flight, runs(climbs), climbs},
                                   {{edge.to, edge.from}, flight, floor, runs(!climbs), false}}) {
        paint_on(drawing, Coat::stub, *stub_of(portal.edge), 0, levels.shift(portal.from));
        levels.portals.push_back(portal);
      }
    }
  }
}

}  // namespace

double level_gap(const ScenarioSpec& scenario) {
  return 4 + 2 * std::max(scenario.model.neighbor_distance, scenario.model.group_sight / 2);
}

Levels stack_floors(const ScenarioSpec& scenario, const std::vector<Drawing>& floors,
                    const std::vector<StairPlan>& stairs, Box around, Drawing& drawing) {
  Levels levels;
  if (floors.empty() && stairs.empty()) return levels;
  levels.plan = drawing.bounds(true);
  for (const Drawing& floor : floors) levels.plan.add(floor.bounds(true));
  for (const StairPlan& stair : stairs) levels.plan.add(bounds_of(*stair.area).grown(Levels::stub));
  around.add(levels.plan);
  const double gap = level_gap(scenario);
  const double cell = to_metres(to_fixed(scenario.map.cell.value_or(1)));
  levels.south = around.low.y - gap / 2;
  const double unit = cell * std::ceil(1 / cell);  // the same whether or not the default cell is written in
  levels.pitch = std::ceil((around.size().y + gap) / unit) * unit;
  for (std::size_t k = 0; k < floors.size(); ++k) {
    const FloorSpec& spec = scenario.floors[k];
    for (int copy = 0; copy < spec.copies; ++copy) {
      for (int coat = 0; coat < coat_count; ++coat) {
        for (const Stroke& stroke : floors[k].coats[coat])
          paint_on(drawing, static_cast<Coat>(coat), *stroke.geometry, stroke.width,
                   levels.shift(static_cast<int>(levels.levels.size())));
      }
      levels.levels.push_back({spec.copies > 1 ? fmt::format("{}/{}", spec.name, copy + 1) : spec.name,
                               spec.name,
                               spec.height.value_or(0) + copy * spec.storey,
                               -1,
                               -1,
                               {},
                               {},
                               0,
                               0});
    }
  }
  for (std::size_t k = 0; k < stairs.size(); ++k) add_flights(scenario.stairs[k], stairs[k], levels, drawing);
  std::ranges::stable_sort(levels.portals, {}, &Portal::from);
  return levels;
}

}  // namespace throng
