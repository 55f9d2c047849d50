// The imported map of a scenario. It is immutable during a run, and does not depend on the random seed. Map
// coordinates are metres from `World::origin`, and are never negative on the map.
#pragma once

#include <span>
#include <string>

#include "field/eikonal.hpp"
#include "scenario/spec/scenario.hpp"
#include "world/levels/levels.hpp"
#include "world/streets/graph.hpp"
#include "world/walkable/spawn_nodes.hpp"

namespace throng {

/// The values of an exit that each feature may have for itself.
struct ExitValues {
  std::optional<double> weight, flow_limit;
  std::optional<std::int64_t> capacity;
};

struct Exit {
  std::string name;
  int spec = 0;  ///< The index of its [[exit]] table.
  Shape shape;
  Region region;
  std::span<const Seed> seeds;  ///< The floor field's source nodes, within `World::seeds`.
  std::vector<int> components;  ///< The connected components that reach it, ascending.
  ExitValues own;               ///< What its attributes give.
  bool has_points = false;      ///< Whether it was drawn with points, which became discs.

  /// Returns its own values, and those of its table where it has none.
  [[nodiscard]] ExitValues values(const ScenarioSpec& scenario) const {
    const ExitSpec& table = scenario.exits[spec];
    return {.weight = own.weight ? own.weight : table.weight,
            .flow_limit = own.flow_limit ? own.flow_limit : table.flow_limit,
            .capacity = own.capacity ? own.capacity : table.capacity};
  }
};

/// One person of a population with listed starts. Values that are absent are drawn from the population's
/// distributions.
struct ListedStart {
  Point at;
  std::optional<float> speed, delay, arrival;
  int exit = -1;          ///< An index into `SpawnArea::exit_names`, or -1.
  float entry_speed = 0;  ///< The speed at which a tracked person was first seen, m/s.
  std::optional<float> radius{};
  int floor = -1;  ///< An index into `SpawnArea::floor_names`, or -1.
};

/// Where the people of one population start.
struct SpawnArea {
  Shape area;        ///< The polygons to start in, or none for anywhere that reaches an exit.
  SpawnNodes nodes;  ///< The nodes round which people are placed at random.
  BigVector<ListedStart> starts;
  std::vector<std::pair<std::string, Origin>> exit_names, floor_names;
  Box bounds;                                                  ///< The bounding box of `starts`.
  bool reachable_only = false;                                 ///< Whether to skip nodes that reach no exit.
  Path via;                                                    ///< The waypoints of the population's route.
  std::vector<std::string> columns_read, columns_passed_over;  ///< Those of `positions`.
};

/// One raster of the flood, which applies from its time until that of the next.
struct FloodFrame {
  double time;
  std::string file;
  int band;
  bool is_first_wet = false;  ///< Whether it is the first with water on the map.
};

/// A zone of the scenario, with its polygons in map coordinates.
struct ZoneShape {
  Zone zone;
  Shape shape;
};

/// A member of this type makes an aggregate move-only.
struct MoveOnly {
  MoveOnly() = default;
  MoveOnly(MoveOnly&&) = default;
  MoveOnly& operator=(MoveOnly&&) = default;
};

/// World is an aggregate, so that the broadcast to other ranks finds its members by reflection.
struct World {
  MoveOnly move_only;  ///< The exits of a copy would point into the seeds of the original.

  Point origin;               ///< The map's origin in the working coordinate system.
  std::string crs, crs_wkt;   ///< The working coordinate system, or empty without a georeference.
  std::string input_crs_wkt;  ///< The CRS of the map's first source.
  Box extent;                 ///< The bounding box of the walkable ground.
  double body_radius = 0;     ///< The largest radius of any person, m.
  double top_speed = 0;       ///< The highest speed of any person, m/s.
  double wall_reach = 0;      ///< A bin lists all wall segments within this distance, m.
  Grid grid;
  std::vector<Exit> exits;             ///< In the order of their tables.
  BigVector<Seed> seeds;               ///< The seeds of all exits, exit by exit.
  std::vector<char> reaches_exit;      ///< Whether each connected component reaches an exit.
  std::vector<SpawnArea> spawn_areas;  ///< One for each [[population]].
  std::vector<Shape> measures;         ///< One for each [[measure]].
  /// What each one's head count is divided by: its walkable area, m2. It is 0 for a line.
  std::vector<double> measure_ground;
  Levels levels;
  std::vector<ZoneShape> zones;
  std::vector<std::array<int, 2>> portal_nodes;  ///< See `Levels::portal_nodes`.
  Graph graph;  ///< The street graph, which is empty if the map has no street lines and no route needs any.
  std::vector<FloodFrame> flood;
  std::vector<std::vector<Shape>> debris;  ///< The polygons or points of each [[debris]].
  Path high_ground;                        ///< Points of high ground that visitors see from afar.
  bool slow_ground = false;
  std::vector<std::string> warnings;  ///< Of what may change the answer.
  std::vector<std::string> notes;     ///< Of what is worth knowing, but leaves the answer as it is.

  /// Returns the polygons of a zone that the scenario declares, on the zone's level.
  [[nodiscard]] const Shape& shape_of(const Zone& zone) const;
  /// Formats a map position for a message, in working coordinates and with its level.
  [[nodiscard]] std::string describe(Point point) const;
  /// Whether an exit can be reached from the node.
  [[nodiscard]] bool reachable(int node) const {
    return node >= 0 && reaches_exit[grid.component(node)] != 0;
  }
};

}  // namespace throng
