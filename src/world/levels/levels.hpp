// Each floor and each flight of stairs is a level. All levels share one 2D map, on which each is the plan
// shifted north. Levels meet at portals: a short strip of ground extends past the end of a flight, and an
// agent who steps onto it moves to the other level.
#pragma once
#include <string>

#include "io/origin.hpp"
#include "world/walkable/grid.hpp"

namespace throng {

struct Level {
  std::string name;
  std::string table;  ///< The name of its [[floor]] or [[stair]].
  double height = 0;
  /// The remaining members apply only to a flight. `lower` and `upper` are the floors that it joins, and -1
  /// for a floor.
  int lower = -1, upper = -1;
  LineSegment bottom{}, top{};
  double speed_up = 0, speed_down = 0;  ///< The horizontal speed limits, m/s.
  double run = 0;                       ///< The length in plan, m.

  [[nodiscard]] bool is_flight() const { return lower >= 0; }
};

/// A one-way connection from one level to another. Its strip of ground lies to the left of the edge.
struct Portal {
  LineSegment edge;  ///< The edge in plan, without the level's shift.
  int from, to;
  bool open;    ///< Whether the stair runs in this direction.
  bool climbs;  ///< Whether it leads onto a flight at its bottom.
};

/// A position in a building's own coordinates.
struct BuildingPosition {
  Point plan;
  int floor;  ///< On a flight, this is the nearer of its two floors.
  double height;
};

struct Levels {
  /// How far a portal's strip of ground extends past its edge, m.
  static constexpr double portal_depth = 0.75;

  std::vector<Level> levels{{.name = "ground", .table = "ground"}};  ///< The floors come before the flights.
  std::vector<Portal> portals;                                       ///< The portals, sorted by `from`.
  double south = 0, pitch = 0;  ///< The y at which level 0 begins, and the shift per level.
  Box plan;                     ///< The bounding box of all levels in plan.

  [[nodiscard]] bool is_multilevel() const { return levels.size() > 1; }
  /// Returns the offset from the plan to the level's position on the map.
  [[nodiscard]] Point shift(int level) const { return {0, level * pitch}; }
  [[nodiscard]] int level_at(Point point) const;
  [[nodiscard]] BuildingPosition locate(Point point) const;
  /// Returns the levels that have this name or come from this table. Fails if there is none.
  [[nodiscard]] std::vector<int> named(const std::string& name, const Origin& origin) const;

  /// Pairs each node in an open portal's strip with the node at the same plan position on the other level.
  [[nodiscard]] std::vector<std::array<int, 2>> portal_nodes(const Grid& grid) const;
};

}  // namespace throng
