#include "api/description.hpp"

#include <fmt/format.h>

#include <numbers>
#include <numeric>

#include "io/encoding.hpp"
#include "systems/facilities/signals.hpp"
#include "systems/hazards/earthquake.hpp"
#include "systems/memory_estimate.hpp"

namespace throng {
namespace {

/// Longer lists of exits and of rasters are cut short.
constexpr std::size_t most_exit_lines = 40;
constexpr std::size_t most_raster_lines = 8;

/// The least, the greatest and the mean of some values.
struct ValueRange {
  double low = HUGE_VAL, high = -HUGE_VAL, sum = 0, count = 0;

  void add(double value) { *this = {std::min(low, value), std::max(high, value), sum + value, count + 1}; }
  [[nodiscard]] std::string text(int decimals, const char* unit) const {
    if (high - low < 1e-6) return fmt::format("{:.{}f} {}", low, decimals, unit);
    return fmt::format("{0:.{3}f} to {1:.{3}f} {4} (mean {2:.{3}f})", low, high, sum / count, decimals, unit);
  }
};

struct LevelSize {
  Box bounds;
  double area = 0;
  std::int64_t people = 0;
};

/// The strips by which levels overlap at portals are no ground of their own.
std::vector<LevelSize> level_sizes(const World& world, const Population& population) {
  const Grid& grid = world.grid;
  const Levels& levels = world.levels;
  std::vector<LevelSize> sizes(levels.levels.size());
  for (int node = 0; node < grid.node_count(); ++node) {
    if (grid.walkable(node))
      sizes[levels.level_at(grid.point(node))].area += grid.cell_size() * grid.cell_size();
  }
  for (const Portal& portal : levels.portals)
    sizes[portal.from].area -= length(portal.edge.along()) * Levels::portal_depth;
  for (const int index : grid.bin_segments) {
    const LineSegment edge = edge_of(grid.segments[index]);
    const int level = levels.level_at(edge.from);
    if ((grid.segments[index].kind & Segment::door) != 0)
      sizes[level].bounds.add(edge.from - levels.shift(level)).add(edge.to - levels.shift(level));
  }
  for (const Person& person : population.people) {
    if (population.is_on_ground(person))
      ++sizes[levels.level_at({to_metres(person.x), to_metres(person.y)})].people;
  }
  return sizes;
}

std::string size_of_shape(const Shape& shape) {
  const Point size = shape.bounds().size();
  if (!shape.rings.empty())
    return fmt::format("{:.1f} m2 within {:.1f} x {:.1f} m", shape.area(), size.x, size.y);
  double metres = 0;
  for (const LineSegment& edge : shape.edges()) metres += length(edge.along());
  return fmt::format("a line of {:.2f} m", metres);
}

std::string file_name_of(const std::string& path) { return as_utf8(std::filesystem::path(path).filename()); }

class Description {
 public:
  Description(const ScenarioSpec& scenario, const World& world, const Population& population)
      : scenario_(scenario), world_(world), population_(population), sizes_(level_sizes(world, population)) {
    add_map();
    add_levels();
    add_exits();
    add_shelters();
    add("people", "{} in {} population(s)", population.people.size(), scenario.populations.size());
    for (int index = 0; index < std::ssize(scenario.populations); ++index) add_population(index);
    add_flood();
    add_other_hazards();
    add_zones();
    add("model", "{}, step {} s", scenario.model.name, scenario.time.step);
    add("time", "at most {:.10g} s", scenario.time.limit);
    add("memory", "about {} MB", bytes_to_run(scenario, world, population) >> 20);
  }

  std::string text;

 private:
  template <class... Values>
  void add(const char* topic, fmt::format_string<Values...> format, Values&&... values) {
    text += fmt::format("{:<8} {}\n", topic, fmt::format(format, std::forward<Values>(values)...));
  }

  [[nodiscard]] std::string on_floor(const std::string& floor) const {
    return world_.levels.is_multilevel() ? ", on " + floor : "";
  }

  void add_map() {
    Box plan = world_.levels.is_multilevel() ? Box{} : world_.extent;
    double area = 0;
    for (std::size_t level = 0; level < sizes_.size(); ++level) {
      area += sizes_[level].area;
      if (world_.levels.is_multilevel() && !world_.levels.levels[level].is_flight())
        plan.add(sizes_[level].bounds);
    }
    add("map", "{:.1f} x {:.1f} m, {}", plan.size().x, plan.size().y,
        world_.crs.empty() ? "no georeference" : world_.crs);
    add("ground", "{:.0f} m2 in cells of {:.4g} m", area, world_.grid.cell_size());
    double metres = 0;
    for (const Street& street : world_.graph.streets) metres += street.length;
    if (metres > 0) add("streets", "{}, {:.0f} m in all", world_.graph.streets.size(), metres);
  }

  void add_levels() {
    const std::vector<Level>& levels = world_.levels.levels;
    for (std::size_t k = 0; k < levels.size() && world_.levels.is_multilevel(); ++k) {
      const Level& level = levels[k];
      const Point size = sizes_[k].bounds.empty() ? Point{} : sizes_[k].bounds.size();
      if (level.is_flight()) {
        add_flight(level);
      } else {
        add("floor", "{}: at a height of {:g} m, {:.1f} x {:.1f} m, {:.0f} m2, {} people", level.name,
            level.height, size.x, size.y, sizes_[k].area, sizes_[k].people);
      }
    }
  }

  void add_flight(const Level& flight) {
    constexpr const char* kinds[] = {"stair", "ramp", "escalator"};
    constexpr const char* directions[] = {"both ways", "up only", "down only"};
    const StairSpec& spec = *std::ranges::find(scenario_.stairs, flight.table, &StairSpec::name);
    const Level& lower = world_.levels.levels[flight.lower];
    const Level& upper = world_.levels.levels[flight.upper];
    const double rise = upper.height - lower.height;
    add("stair",
        "{}: {} from {} to {}, {:.2f} m wide, {:.1f} m long in plan, rising {:g} m ({:.0f} degrees), {}",
        flight.name, kinds[static_cast<int>(spec.kind)], lower.name, upper.name,
        std::min(length(flight.bottom.along()), length(flight.top.along())), flight.run, rise,
        std::atan2(rise, flight.run) * 180 / std::numbers::pi, directions[static_cast<int>(spec.runs)]);
  }

  void add_exits() {
    const auto is_usable = [](const Exit& exit) { return !exit.seeds.empty(); };
    add("exits", "{}, of which {} can be used", world_.exits.size(),
        std::ranges::count_if(world_.exits, is_usable));
    for (const Exit& exit : std::span(world_.exits).first(std::min(world_.exits.size(), most_exit_lines))) {
      const ExitSpec& spec = scenario_.exits[exit.spec];
      const ExitValues values = exit.values(scenario_);
      std::string facts = size_of_shape(exit.shape) + on_floor(spec.floor);
      if (spec.above) facts += fmt::format(", the ground above {:g} m", *spec.above);
      if (values.capacity) facts += fmt::format(", {} places", *values.capacity);
      if (values.flow_limit) facts += fmt::format(", at most {:g} people/s", *values.flow_limit);
      if (values.weight) facts += fmt::format(", weight {:g}", *values.weight);
      if (spec.opens > 0) facts += fmt::format(", opens at {:.10g} s", spec.opens);
      if (spec.closes) facts += fmt::format(", closes at {:.10g} s", *spec.closes);
      add("", "{}: {}{}", exit.name, facts, is_usable(exit) ? "" : ", cannot be used");
    }
    if (world_.exits.size() > most_exit_lines) add("", "and {} more", world_.exits.size() - most_exit_lines);
  }

  void add_shelters() {
    std::int64_t places = 0;
    int shelters = 0;
    int unlimited = 0;
    for (const Exit& exit : world_.exits) {
      if (exit.seeds.empty()) continue;
      const std::optional<std::int64_t> capacity = exit.values(scenario_).capacity;
      places += capacity.value_or(0);
      ++(capacity ? shelters : unlimited);
    }
    if (shelters == 0) return;
    const std::int64_t missing = population_.total() - places;
    add("shelters", "{} places in {} exit(s) for {} people; {}", places, shelters, population_.total(),
        unlimited > 0 ? fmt::format("{} other exit(s) take any number", unlimited)
        : missing > 0 ? fmt::format("{} find no place", missing)
                      : fmt::format("{} to spare", -missing));
  }

  void add_population(int index) {
    constexpr const char* kinds[] = {"residents", "visitors", "officials", "explorers"};
    const PopulationSpec& spec = scenario_.populations[index];
    const SpawnArea& spawn_area = world_.spawn_areas[index];
    const auto [first, end] = population_.ids_in(index);
    const std::string file = spec.positions.file + spec.density.file + spec.tracks.file;
    const std::string source = !file.empty()       ? "from " + file_name_of(file)
                               : spec.has_starts() ? "where given"
                               : spec.area.given() ? "at random in their area"
                                                   : "at random";
    add("", "{}: {} {} {}, exit {}{}", spec.name, end - first, kinds[static_cast<int>(spec.kind)], source,
        spec.exit, spawn_area.exit_names.empty() || spec.has_tracked_exits() ? "" : " unless listed");
    if (end > first) add_values_of(first, end);
    if (!spawn_area.columns_read.empty())
      add("", "  columns read: {}", fmt::join(spawn_area.columns_read, ", "));
    if (!spawn_area.columns_passed_over.empty())
      add("", "  columns passed over: {}", fmt::join(spawn_area.columns_passed_over, ", "));
  }

  void add_values_of(int first, int end) {
    ValueRange speed;
    ValueRange radius;
    ValueRange start;
    std::int64_t late = 0;
    std::int64_t in_cars = 0;
    std::int64_t in_exits = 0;
    std::int64_t off_ground = 0;
    for (int id = first; id < end; ++id) {
      const Person& person = population_[id];
      speed.add(person.speed);
      radius.add(person.radius);
      start.add(person.start * scenario_.time.step);
      late += person.arrival > 0 ? 1 : 0;
      in_cars += population_.drives(id) ? 1 : 0;
      in_exits += person.inside >= 0 ? 1 : 0;
      off_ground += population_.is_on_ground(person) ? 0 : 1;
    }
    add("", "  speed {}{}", speed.text(2, "m/s"),
        scenario_.model.on_lattice() ? "" : ", radius " + radius.text(2, "m"));
    add("", "  they set out at {}", start.text(1, "s"));
    for (const auto& [count, what] : {std::pair{late, "enter the map after time 0"},
                                      {in_cars, "go by car"},
                                      {in_exits, "start in their exit"},
                                      {off_ground, "start off the walkable ground"}}) {
      if (count > 0) add("", "  {} {}", count, what);
    }
  }

  void add_flood() {
    const std::vector<FloodFrame>& frames = world_.flood;
    if (frames.empty()) return;
    const auto wet = std::ranges::find(frames, true, &FloodFrame::is_first_wet);
    add("flood", "{} raster(s) from {:.10g} to {:.10g} s, {}, fatal above {:g} m", frames.size(),
        frames.front().time, frames.back().time,
        wet == frames.end() ? "all dry" : fmt::format("first water at {:.10g} s", wet->time),
        scenario_.flood->fatal_depth);
    for (std::size_t k = 0; k < frames.size(); ++k) {
      const bool is_listed = k + 1 < most_raster_lines || k + 1 == frames.size();
      const bool is_band = frames.size() > 1 && frames[k].file == scenario_.flood->depth.file;
      if (is_listed)
        add("", "{:.10g} s: {}{}", frames[k].time, file_name_of(frames[k].file),
            is_band ? fmt::format(", band {}", frames[k].band + 1) : "");
      if (!is_listed && k + 1 == most_raster_lines)
        add("", "and {} more, up to", frames.size() - most_raster_lines);
    }
  }

  void add_other_hazards() {
    if (Earthquake::is_used(scenario_)) add("quake", "{}", Earthquake::description(scenario_));
    for (std::size_t k = 0; k < scenario_.debris.size(); ++k) {
      const DebrisSpec& debris = scenario_.debris[k];
      add("debris", "at {:.10g} s, {} {} {}{}", debris.time, debris.around.given() ? "round" : "on",
          world_.debris[k].size(), debris.street.given() ? "street(s)" : "polygon(s)",
          debris.share < 1 ? fmt::format(", each with a probability of {:g}", debris.share) : "");
    }
    if (scenario_.visibility.darkness > 0) add("dark", "people see {:.3g} m", scenario_.visibility.sight());
  }

  void add_zones() {
    for (const SlowSpec& slow : scenario_.slow)
      add("slow", "{}{}, at {:g} of the speed", size_of_shape(world_.shape_of(slow.zone)),
          on_floor(slow.zone.floor), slow.factor);
    for (const std::string& crossing : Signals::descriptions(scenario_)) add("crossing", "{}", crossing);
    for (std::size_t k = 0; k < world_.measures.size(); ++k) {
      const MeasureSpec& measure = scenario_.measures[k];
      add("measure", "{}: {}{}", measure.name, size_of_shape(world_.measures[k]), on_floor(measure.floor));
    }
  }

  const ScenarioSpec& scenario_;
  const World& world_;
  const Population& population_;
  std::vector<LevelSize> sizes_;
};

}  // namespace

std::string describe_run(const ScenarioSpec& scenario, const World& world, const Population& population) {
  return Description(scenario, world, population).text;
}

}  // namespace throng
