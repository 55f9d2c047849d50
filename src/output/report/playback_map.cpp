// The ground, and what lies on it.
#include <set>

#include "import/raster/flood.hpp"
#include "output/report/playback.hpp"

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
bool closes_stub(const Levels& levels, const LineSegment& wall) {
  const int level = levels.level_at(wall.from);
  return std::ranges::any_of(
      std::ranges::equal_range(levels.portals, level, {}, &Portal::from), [&](const Portal& portal) {
        const Point along = portal.edge.along();
        const Point apart = wall.at(0.5) - levels.shift(level) - portal.edge.from;
        const double share = dot(along, apart) / dot(along, along);
        const double beyond = cross(along, apart) / length(along);
        return share > -0.01 && share < 1.01 && beyond > 0.05 && beyond < Levels::portal_depth + 0.05;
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
    const LineSegment wall = edge_of(segment);
    if (!listed[k] || (segment.kind & Segment::door) == 0 || closes_stub(world.levels, wall)) continue;
    for (const Point end : {wall.from, wall.to}) {
      xs.add_step(in_units(world, end.x));
      ys.add_step(in_units(world, end.y));
    }
  }
}

HeatmapGrid finest_plots(const Grid& grid) {
  HeatmapGrid heatmap{0};
  while (heatmap.of(grid.node_count()) > most_ground_texels && heatmap.shift < tile_bits) ++heatmap.shift;
  return heatmap;
}

void add_ground(const Grid& grid, PlaybackFile& file) {
  const HeatmapGrid heatmap = finest_plots(grid);
  file.head["grid"] = {{"cell", grid.cell_size()},
                       {"across", grid.tiles_across},
                       {"up", grid.tiles_up},
                       {"shift", heatmap.shift}};
  NumberList& places = file.list("places");
  for (const int place : grid.places) places.add_step(place);
  file.list("ground").add_runs(heatmap.of(grid.node_count()), [&](int heatmap_cell) {
    return grid.walkable(heatmap.shift == 0 ? heatmap_cell : heatmap.corner(heatmap_cell)) ? 255 : 0;
  });
}

/// Each node holds 255 less the place of its time among all the times at which debris falls.
void add_debris(const Results& results, const Debris& debris, PlaybackFile& file) {
  std::set<int> falls;
  for (const DebrisPile& pile : debris.piles) {
    if (pile.falls <= results.end) falls.insert(pile.falls);
  }
  if (falls.empty()) return;
  std::vector<int> bytes;
  for (const DebrisPile& pile : debris.piles) {
    const auto place = static_cast<int>(std::distance(falls.begin(), falls.find(pile.falls)));
    bytes.push_back(falls.contains(pile.falls) ? std::max(255 - place, 1) : 0);
  }
  for (const int step : falls) file.head["debris"].push_back(results.seconds(step));
  const HeatmapGrid heatmap = finest_plots(results.world.grid);
  file.list("debris").add_runs(heatmap.of(results.world.grid.node_count()), [&](int heatmap_cell) {
    return bytes[debris.pile_at[heatmap.corner(heatmap_cell)]];
  });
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
    const RasterSamples depths = read_flood_frame(flood, world.flood[k], world);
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
  const Levels& levels = world.levels;
  Json& head = file.head;
  head["unit"] = playback_unit(world);
  head["origin"] = json_of(world.origin);
  head["plan"] = {json_of(levels.plan.low), json_of(levels.plan.high)};
  head["south"] = levels.south;
  head["pitch"] = levels.pitch;
  for (const Level& level : levels.levels)
    head["sheets"].push_back(
        {{"name", level.name}, {"height", level.height}, {"lower", level.lower}, {"upper", level.upper}});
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
  if (debris != nullptr && !debris->pile_at.empty()) add_debris(results, *debris, file);
  if (results.scenario.flood) add_water(results, *results.scenario.flood, file);
}

}  // namespace throng
