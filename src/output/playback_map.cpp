// The ground, and what lies on it.
#include <set>

#include "output/playback.hpp"
#include "world/flood.hpp"

namespace throng {
namespace {

constexpr std::size_t most_walls = 2'000'000;
constexpr int most_ground_texels = 64'000'000;
constexpr int most_water_frames = 80;
constexpr int most_water_across = 500;

Json json_of(Point point) { return {std::round(point.x * 100) / 100, std::round(point.y * 100) / 100}; }

Json json_of(const std::vector<Path>& paths) {
  Json all = Json::array();
  for (const Path& path : paths) {
    Json& points = all.emplace_back(Json::array());
    for (const Point point : path) points.push_back(json_of(point));
  }
  return all;
}

Json json_of(const std::string& name, const Shape& shape) {
  return {{"name", name}, {"rings", json_of(shape.rings)}, {"lines", json_of(shape.lines)}};
}

/// Those would show as a wall across the end of a flight.
bool closes_stub(const Storeys& storeys, const Edge& wall) {
  const int sheet = storeys.sheet_at(wall.from);
  return std::ranges::any_of(
      std::ranges::equal_range(storeys.landings, sheet, {}, &Landing::from), [&](const Landing& landing) {
        const Point along = landing.edge.along();
        const Point apart = wall.at(0.5) - storeys.shift(sheet) - landing.edge.from;
        const double share = dot(along, apart) / dot(along, along);
        const double beyond = cross(along, apart) / length(along);
        return share > -0.01 && share < 1.01 && beyond > 0.05 && beyond < Storeys::stub + 0.05;
      });
}

void add_walls(const World& world, PlaybackFile& file) {
  NumberList& xs = file.list("wall_x");
  NumberList& ys = file.list("wall_y");
  if (world.grid.segments.size() > most_walls) return;
  // The edges at which the map was cut into blocks are in no bin.
  std::vector<bool> listed(world.grid.segments.size());
  for (int k = 0; k < world.grid.bin_start.back(); ++k) listed[world.grid.bin_segments[k]] = true;
  for (std::size_t k = 0; k < listed.size(); ++k) {
    const Segment& segment = world.grid.segments[k];
    const Edge wall = edge_of(segment);
    if (!listed[k] || (segment.kind & Segment::door) == 0 || closes_stub(world.storeys, wall)) continue;
    for (const Point end : {wall.from, wall.to}) {
      xs.add_step(in_units(world, end.x));
      ys.add_step(in_units(world, end.y));
    }
  }
}

Plots finest_plots(const Grid& grid) {
  Plots plots{0};
  while (plots.of(grid.node_count()) > most_ground_texels && plots.shift < tile_bits) ++plots.shift;
  return plots;
}

void add_ground(const Grid& grid, PlaybackFile& file) {
  const Plots plots = finest_plots(grid);
  file.head["grid"] = {{"cell", grid.cell_size()},
                       {"across", grid.tiles_across},
                       {"up", grid.tiles_up},
                       {"shift", plots.shift}};
  NumberList& places = file.list("places");
  for (const int place : grid.places) places.add_step(place);
  file.list("ground").add_runs(plots.of(grid.node_count()), [&](int plot) {
    return grid.walkable(plots.shift == 0 ? plot : plots.corner(plot)) ? 255 : 0;
  });
}

/// Each node holds 255 less the place of its time among all the times at which debris falls.
void add_debris(const Results& results, const Debris& debris, PlaybackFile& file) {
  std::set<int> falls;
  for (const Heap& heap : debris.heaps) {
    if (heap.falls <= results.end) falls.insert(heap.falls);
  }
  if (falls.empty()) return;
  std::vector<int> bytes;
  for (const Heap& heap : debris.heaps) {
    const auto place = static_cast<int>(std::distance(falls.begin(), falls.find(heap.falls)));
    bytes.push_back(falls.contains(heap.falls) ? std::max(255 - place, 1) : 0);
  }
  for (const int step : falls) file.head["debris"].push_back(results.seconds(step));
  const Plots plots = finest_plots(results.world.grid);
  file.list("debris").add_runs(plots.of(results.world.grid.node_count()),
                               [&](int plot) { return bytes[debris.heap_at[plots.corner(plot)]]; });
}

/// 0 is dry; then come shallow water, fatal water, and water over 2 m.
void add_water(const Results& results, const FloodSpec& flood, PlaybackFile& file) {
  const World& world = results.world;
  const auto count =
      std::ranges::upper_bound(world.flood, results.seconds(results.end), {}, &FloodFrame::time) -
      world.flood.begin();
  const Box box = world.extent.grown(20);
  const double side = std::max(box.size().x, box.size().y) / most_water_across;
  const int across = static_cast<int>(box.size().x / side) + 1;
  const int up = static_cast<int>(box.size().y / side) + 1;
  Json times = Json::array();
  const auto stride = count / most_water_frames + 1;
  for (auto k = (count - 1) % stride; k >= 0 && k < count; k += stride) {
    const Samples depths = read_flood_frame(flood, world.flood[k], world);
    file.list(fmt::format("water{}", times.size())).add_runs(across * up, [&](int pixel) {
      const int row = pixel / across;
      const float depth = depths.at(box.low + Point{pixel % across + 0.5, row + 0.5} * side);
      return depth > flood.fatal_depth ? 2 + static_cast<int>(depth > 2) : static_cast<int>(depth > 0.01);
    });
    times.push_back(world.flood[k].time);
  }
  file.head["water"] = {
      {"corner", json_of(box.low)}, {"side", side}, {"across", across}, {"up", up}, {"times", times},
      {"fatal", flood.fatal_depth}};
}

}  // namespace

void add_map(const ScenarioSpec& scenario, const World& world, PlaybackFile& file) {
  const Storeys& storeys = world.storeys;
  Json& head = file.head;
  head["unit"] = playback_unit(world);
  head["origin"] = json_of(world.origin);
  head["plan"] = {json_of(storeys.plan.low), json_of(storeys.plan.high)};
  head["south"] = storeys.south;
  head["pitch"] = storeys.pitch;
  for (const Sheet& sheet : storeys.sheets)
    head["sheets"].push_back(
        {{"name", sheet.name}, {"height", sheet.height}, {"lower", sheet.lower}, {"upper", sheet.upper}});
  for (const Exit& exit : world.exits) head["exits"].push_back(json_of(exit.name, exit.shape));
  head["measures"] = Json::array();
  for (std::size_t k = 0; k < world.measures.size(); ++k)
    head["measures"].push_back(json_of(scenario.measures[k].name, world.measures[k]));
  add_ground(world.grid, file);
  add_walls(world, file);
}

void add_streets(const World& world, const std::vector<StreetFlow>& flows, PlaybackFile& file) {
  NumberList& streets = file.list("streets");
  NumberList& xs = file.list("street_x");
  NumberList& ys = file.list("street_y");
  for (std::size_t k = 0; k < flows.size(); ++k) {
    if (flows[k].people < 0.5 && flows[k].cars < 0.5) continue;
    const Path path = centre_line(world.graph, world.graph.streets[k]);
    for (const double value : {flows[k].people, flows[k].cars, static_cast<double>(path.size())})
      streets.add(std::llround(value));
    for (const Point point : path) {
      xs.add_step(std::llround(point.x * 2));
      ys.add_step(std::llround(point.y * 2));
    }
  }
}

void add_hazards(const Results& results, const Debris* debris, PlaybackFile& file) {
  if (debris != nullptr && !debris->heap_at.empty()) add_debris(results, *debris, file);
  if (results.scenario.flood) add_water(results, *results.scenario.flood, file);
}

}  // namespace throng
