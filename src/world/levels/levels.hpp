// Floors and flights of stairs are sheets, which lie one north of the other on the one map. Where a flight
// ends, a short stub of ground goes on beyond it, and whoever steps onto that is on the other sheet.
#pragma once
#include <string>

#include "io/origin.hpp"
#include "world/walkable/grid.hpp"

namespace throng {

struct Level {
  std::string name;
  std::string table;  ///< The name of its [[floor]] or [[stair]].
  double height = 0;
  /// The rest is for a flight.
  int lower = -1, upper = -1;
  LineSegment bottom, top;
  double speed_up = 0, speed_down = 0;  ///< In plan, m/s.
};

/// The stub lies to the left of the edge.
struct Portal {
  LineSegment edge;  ///< In plan.
  int from, to;
  bool open, climbs;
};

/// Where something is in a building.
struct BuildingPosition {
  Point plan;
  int floor;  ///< On a flight, the nearer of its two.
  double height;
};

struct Levels {
  static constexpr double stub = 0.75;

  std::vector<Level> levels{{"ground", "ground", 0, -1, -1, {}, {}, 0, 0}};  ///< The floors first.
  std::vector<Portal> portals;  ///< By the sheet that they lead from.
  double south = 0, pitch = 0;  ///< Where the first sheet begins, and from each to the next.
  Box plan;                     ///< Of all of them.

  [[nodiscard]] bool several() const { return levels.size() > 1; }
  [[nodiscard]] Point shift(int level) const { return {0, level * pitch}; }
  [[nodiscard]] int level_at(Point point) const;
  [[nodiscard]] BuildingPosition locate(Point point) const;
  /// The sheets of that name or table. Fails if there is none.
  [[nodiscard]] std::vector<int> named(const std::string& name, const Origin& origin) const;

  /// Each node of an open stub, and the node that it stands for.
  [[nodiscard]] std::vector<std::array<int, 2>> portal_nodes(const Grid& grid) const;
};

}  // namespace throng
