// The map of a scenario, ready to run on. Nothing here depends on the seed.
// Coordinates are metres from `origin`, and never negative on the map.
#pragma once

#include <span>
#include <string>

#include "field/eikonal.hpp"
#include "scenario/spec/scenario.hpp"
#include "world/levels/levels.hpp"
#include "world/streets/graph.hpp"
#include "world/walkable/ground.hpp"

namespace throng {

struct Exit {
  std::string name;
  int spec = 0;  ///< Index of its [[exit]].
  Shape shape;
  Region region;
  std::span<const Seed> seeds;  ///< Part of the world's.
  std::vector<int> components;  ///< From which it can be walked to, ascending.
};

/// One person of a population that is given by positions. What is absent is drawn.
struct Start {
  Point at;
  std::optional<float> speed, delay, arrival;
  int exit = -1;  ///< Index into `SpawnArea::exit_names`.
};

/// Where a population begins.
struct SpawnArea {
  Shape area;     ///< Empty for anywhere.
  Ground ground;  ///< For a population that is given by a count.
  BigVector<Start> starts;
  std::vector<std::pair<std::string, Origin>> exit_names;
  Box bounds;                   ///< Of the starts.
  bool reachable_only = false;  ///< Whether the area is whole floors.
  Path via;                     ///< Its way-points.
};

/// One raster of the flood. It holds from its time until the next.
struct FloodFrame {
  double time;
  std::string file;
  int band;
};

/// A zone of the scenario, with its polygons in map coordinates.
struct ZoneShape {
  Zone zone;
  Shape shape;
};

/// As a member, it forbids copies of an aggregate.
struct MoveOnly {
  MoveOnly() = default;
  MoveOnly(MoveOnly&&) = default;
  MoveOnly& operator=(MoveOnly&&) = default;
};

/// It is an aggregate, so that the broadcast to other ranks finds its members by reflection.
struct World {
  MoveOnly move_only;  ///< The exits of a copy would point into the seeds of the original.

  Point origin;               ///< In working coordinates.
  std::string crs, crs_wkt;   ///< Empty without a georeference.
  std::string input_crs_wkt;  ///< Of the map's first source.
  Box extent;                 ///< Of the walkable ground.
  double body_radius = 0;     ///< The largest of anyone.
  double top_speed = 0;       ///< The highest of anyone.
  double wall_reach = 0;      ///< Bins list all segments this near.
  Grid grid;
  std::vector<Exit> exits;
  BigVector<Seed> seeds;               ///< Of all exits in turn.
  std::vector<char> leads_out;         ///< Per component: whether any exit can be reached.
  std::vector<SpawnArea> spawn_areas;  ///< Per population.
  std::vector<Shape> measures;         ///< Per [[measure]].
  Levels levels;
  std::vector<ZoneShape> zones;
  std::vector<std::array<int, 2>> portal_nodes;  ///< As Levels gives them.
  Graph graph;  ///< Empty if the map has no street lines and nobody needs any.
  std::vector<FloodFrame> flood;
  std::vector<std::vector<Shape>> debris;  ///< Per [[debris]]: its polygons, points or buildings.
  Path high_ground;                        ///< High ground that visitors can make out from afar.
  bool slow_ground = false;
  std::vector<std::string> warnings;

  /// Returns the polygons of a zone that the scenario declares, on the zone's level.
  [[nodiscard]] const Shape& shape_of(const Zone& zone) const;
  /// A place for a message, in working coordinates.
  [[nodiscard]] std::string describe(Point point) const;
  [[nodiscard]] bool reachable(int node) const { return node >= 0 && leads_out[grid.component(node)] != 0; }
};

}  // namespace throng
