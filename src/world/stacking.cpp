#include "world/stacking.hpp"

namespace throng {
namespace {

/// The wall round a stairwell, and between two stubs side by side, m.
constexpr double well_wall = 0.02;

void paint_on(Drawing& drawing, Coat coat, const OGRGeometry& geometry, double width, Point shift) {
  Geom copy(geometry.clone());
  translate(*copy, shift);
  drawing.add(coat, std::move(copy), width);
}

Geom stub_of(const Edge& edge) {
  const Point along = edge.along() * (1 / length(edge.along()));
  const Point left{-along.y, along.x};
  const Point first = edge.from + along * (well_wall / 2);
  const Point last = edge.to - along * (well_wall / 2);
  const Point back = left * (-3 * well_wall);
  return polygon_within(
      {first + back, last + back, last + left * Storeys::stub, first + left * Storeys::stub});
}

/// Turned so that the stair lies to its left.
Edge facing_in(Edge edge, const Region& area, const StairSpec& spec, const char* key) {
  const Point left = Point{-edge.along().y, edge.along().x} * (1 / length(edge.along()));
  if (area.holds(edge.at(0.5) + left * 0.04) == area.holds(edge.at(0.5) - left * 0.04)) {
    spec.origin.fail("the '{}' of stair '{}' is not on the outline of its area. Move it there.", key,
                     spec.name);
  }
  if (!area.holds(edge.at(0.5) + left * 0.04)) std::swap(edge.from, edge.to);
  return edge;
}

std::vector<int> floors_served(const StairSpec& spec, const Storeys& storeys) {
  const std::vector<int> lower = storeys.named(spec.lower, spec.origin);
  const std::vector<int> upper = storeys.named(spec.upper, spec.origin);
  const auto height = [&](int sheet) { return storeys.sheets[sheet].height; };
  if (storeys.sheets[lower[0]].lower >= 0 || storeys.sheets[upper[0]].lower >= 0 ||
      height(lower.front()) > height(upper.back()) || lower.front() == upper.back()) {
    spec.origin.fail(
        "stair '{}' must lead from a 'lower' floor to another that is no lower. Check their heights.",
        spec.name);
  }
  std::vector<int> served{lower.front()};
  for (int sheet = 0; sheet < std::ssize(storeys.sheets) && storeys.sheets[sheet].lower < 0; ++sheet) {
    if (height(sheet) > height(lower.front()) && height(sheet) < height(upper.back()))
      served.push_back(sheet);
  }
  std::ranges::stable_sort(served, {}, height);
  served.push_back(upper.back());
  return served;
}

void add_flights(const StairSpec& spec, const StairPlan& plan, Storeys& storeys, Drawing& drawing) {
  const Shape shape = shape_of(*plan.area);
  const Edge bottom = facing_in(plan.bottom, Region(shape), spec, "bottom");
  const Edge top = facing_in(plan.top, Region(shape), spec, "top");
  const double run = shape.area() * 2 / (length(bottom.along()) + length(top.along()));
  if (run < 2.1 * Storeys::stub)
    spec.origin.fail(
        "stair '{}' is only {:.1f} m long in plan, and 1.6 m is the least. Lengthen it, or make it slow "
        "ground.",
        spec.name, run);
  const Geom well = checked(plan.area->Buffer(well_wall, 1));
  const std::vector<int> served = floors_served(spec, storeys);
  for (std::size_t k = 1; k < served.size(); ++k) {
    const auto flight = static_cast<int>(storeys.sheets.size());
    const double level =
        run / std::hypot(run, storeys.sheets[served[k]].height - storeys.sheets[served[k - 1]].height);
    storeys.sheets.push_back({fmt::format("{}/{}", spec.name, k), spec.name, 0, served[k - 1], served[k],
                              bottom, top, spec.speed_up * level, spec.speed_down * level});
    paint_on(drawing, Coat::ground, *plan.area, 0, storeys.shift(flight));
    for (const auto& [edge, floor, climbs] :
         {std::tuple{bottom, served[k - 1], true}, {top, served[k], false}}) {
      const auto runs = [&](bool up) { return spec.runs != (up ? "down" : "up"); };
      paint_on(drawing, Coat::obstacle, *well, 0, storeys.shift(floor));
      for (const Landing& landing : {Landing{edge, floor, flight, runs(climbs), climbs},
                                     {{edge.to, edge.from}, flight, floor, runs(!climbs), false}}) {
        paint_on(drawing, Coat::stub, *stub_of(landing.edge), 0, storeys.shift(landing.from));
        storeys.landings.push_back(landing);
      }
    }
  }
}

}  // namespace

Storeys stack_floors(const ScenarioSpec& scenario, const std::vector<Drawing>& floors,
                     const std::vector<StairPlan>& stairs, Box around, Drawing& drawing) {
  Storeys storeys;
  if (floors.empty() && stairs.empty()) return storeys;
  storeys.plan = drawing.bounds(true);
  for (const Drawing& floor : floors) storeys.plan.add(floor.bounds(true));
  for (const StairPlan& stair : stairs) storeys.plan.add(bounds_of(*stair.area).grown(Storeys::stub));
  around.add(storeys.plan);
  // Nobody sees from one sheet to the next, and nodes lie alike on all.
  const double gap = 4 + 2 * std::max(scenario.model.neighbor_distance, scenario.model.group_sight / 2);
  const double cell = to_metres(to_fixed(scenario.map.cell.value_or(1)));
  storeys.south = around.low.y - gap / 2;
  const double unit = cell * std::ceil(1 / cell);  // the same whether or not the default cell is written in
  storeys.pitch = std::ceil((around.size().y + gap) / unit) * unit;
  for (std::size_t k = 0; k < floors.size(); ++k) {
    const FloorSpec& spec = scenario.floors[k];
    for (int copy = 0; copy < spec.copies; ++copy) {
      for (int coat = 0; coat < coat_count; ++coat) {
        for (const Stroke& stroke : floors[k].coats[coat])
          paint_on(drawing, static_cast<Coat>(coat), *stroke.geometry, stroke.width,
                   storeys.shift(static_cast<int>(storeys.sheets.size())));
      }
      storeys.sheets.push_back({spec.copies > 1 ? fmt::format("{}/{}", spec.name, copy + 1) : spec.name,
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
  for (std::size_t k = 0; k < stairs.size(); ++k)
    add_flights(scenario.stairs[k], stairs[k], storeys, drawing);
  std::ranges::stable_sort(storeys.landings, {}, &Landing::from);
  return storeys;
}

}  // namespace throng
