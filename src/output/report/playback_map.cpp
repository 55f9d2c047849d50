// Adds the map to playback.gz: the walkable area, walls, exits, streets and hazards.
#include <set>

#include "import/raster/flood.hpp"
#include "output/report/playback.hpp"

namespace throng {
namespace {

constexpr std::size_t most_walls = 2'000'000;
constexpr int most_mask_texels = 64'000'000;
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

/// Whether a wall bounds a portal's strip of ground. If drawn, it would seem to block the end of a flight.
bool closes_portal_strip(const Levels& levels, const LineSegment& wall) {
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
  VarintList& xs = file.list("wall_x");
  VarintList& ys = file.list("wall_y");
  if (world.grid.segments.size() > most_walls) return;
  // Segments that are in no bin are only the seams between the import's blocks.
  std::vector<bool> listed(world.grid.segments.size());
  for (int k = 0; k < world.grid.bin_start.back(); ++k) listed[world.grid.bin_segments[k]] = true;
  for (std::size_t k = 0; k < listed.size(); ++k) {
    const Segment& segment = world.grid.segments[k];
    const LineSegment wall = edge_of(segment);
    if (!listed[k] || (segment.kind & Segment::door) == 0 || closes_portal_strip(world.levels, wall))
      continue;
    for (const Point end : {wall.from, wall.to}) {
      xs.add_delta(in_units(world, end.x));
      ys.add_delta(in_units(world, end.y));
    }
  }
}

HeatmapGrid finest_texel_grid(const Grid& grid) {
  HeatmapGrid heatmap{0};
  while (heatmap.of(grid.node_count()) > most_mask_texels && heatmap.shift < tile_bits) ++heatmap.shift;
  return heatmap;
}

void add_walkable_mask(const Grid& grid, PlaybackFile& file) {
  const HeatmapGrid heatmap = finest_texel_grid(grid);
  file.header["grid"] = {{"cell", grid.cell_size()},
                         {"across", grid.tiles_across},
                         {"up", grid.tiles_up},
                         {"shift", heatmap.shift}};
  VarintList& tile_positions = file.list("places");
  for (const int position : grid.directory_indices) tile_positions.add_delta(position);
  file.list("ground").add_runs(heatmap.of(grid.node_count()), [&](int heatmap_cell) {
    return grid.walkable(heatmap.shift == 0 ? heatmap_cell : heatmap.corner(heatmap_cell)) ? 255 : 0;
  });
}

/// Each texel holds 255 minus the index of its time in the sorted list of times at which debris falls, or 0
/// if there is no debris.
void add_debris(const Results& results, const Debris& debris, PlaybackFile& file) {
  std::set<int> falls;
  for (const DebrisPile& pile : debris.piles) {
    if (pile.falls <= results.end) falls.insert(pile.falls);
  }
  if (falls.empty()) return;
  std::vector<int> bytes;
  for (const DebrisPile& pile : debris.piles) {
    const auto time_index = static_cast<int>(std::distance(falls.begin(), falls.find(pile.falls)));
    bytes.push_back(falls.contains(pile.falls) ? std::max(255 - time_index, 1) : 0);
  }
  for (const int step : falls) file.header["debris"].push_back(results.seconds(step));
  const HeatmapGrid heatmap = finest_texel_grid(results.world.grid);
  file.list("debris").add_runs(heatmap.of(results.world.grid.node_count()), [&](int heatmap_cell) {
    return bytes[debris.pile_at[heatmap.corner(heatmap_cell)]];
  });
}

/// Stores depth classes: 0 is dry, 1 is shallow, 2 is fatal, and 3 is fatal and over 2 m deep.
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
  file.header["water"] = {
      {"corner", json_of(box.low)}, {"side", side}, {"across", across}, {"up", up}, {"times", times},
      {"fatal", flood.fatal_depth}};
}

}  // namespace

void add_map(const ScenarioSpec& scenario, const World& world, PlaybackFile& file) {
  const Levels& levels = world.levels;
  Json& header = file.header;
  header["unit"] = playback_unit(world);
  header["origin"] = json_of(world.origin);
  header["plan"] = {json_of(levels.plan.low), json_of(levels.plan.high)};
  header["south"] = levels.south;
  header["pitch"] = levels.pitch;
  for (const Level& level : levels.levels)
    header["sheets"].push_back(
        {{"name", level.name}, {"height", level.height}, {"lower", level.lower}, {"upper", level.upper}});
  for (const Exit& exit : world.exits) header["exits"].push_back(json_of(exit.name, exit.shape));
  header["measures"] = Json::array();
  for (std::size_t k = 0; k < world.measures.size(); ++k)
    header["measures"].push_back(json_of(scenario.measures[k].name, world.measures[k]));
  add_walkable_mask(world.grid, file);
  add_walls(world, file);
}

void add_streets(const World& world, const std::vector<StreetFlow>& flows, PlaybackFile& file) {
  VarintList& streets = file.list("streets");
  VarintList& xs = file.list("street_x");
  VarintList& ys = file.list("street_y");
  for (std::size_t k = 0; k < flows.size(); ++k) {
    if (flows[k].people < 0.5 && flows[k].cars < 0.5) continue;
    const Path path = centre_line(world.graph, world.graph.streets[k]);
    for (const double value : {flows[k].people, flows[k].cars, static_cast<double>(path.size())})
      streets.add(std::llround(value));
    for (const Point point : path) {
      xs.add_delta(std::llround(point.x * 2));
      ys.add_delta(std::llround(point.y * 2));
    }
  }
}

void add_hazards(const Results& results, const Debris* debris, PlaybackFile& file) {
  if (debris != nullptr && !debris->pile_at.empty()) add_debris(results, *debris, file);
  if (results.scenario.flood) add_water(results, *results.scenario.flood, file);
}

}  // namespace throng
