// The scenario tables for floods, debris, visibility, cars and route choice. The declarations in disaster.cpp
// give each member's meaning, unit and range.
#pragma once
#include <optional>
#include <vector>

#include "io/geometry.hpp"
#include "scenario/spec/quantity.hpp"

namespace throng {

class KeyVisitor;

struct FloodSpec {
  Origin origin;
  Geometry depth;
  std::vector<double> times, bounds;
  std::string crs;
  double time_offset = 0;
  double fatal_depth = 0.5;
  double wading_speed = 0.3;
};

struct DebrisSpec {
  Origin origin;
  Geometry area, street, around;
  double share = 1;
  Quantity reach{Quantity::Kind::uniform, 0, 4};
  double time = 0;
};

struct VisibilitySpec {
  double distance = 50;
  double darkness = 0;

  /// Returns how far people see at this darkness, m.
  [[nodiscard]] double sight() const { return 2 + (distance - 2) * (1 - darkness); }
};

enum class DrivingSide { right, left };
enum class JunctionRule : int;  // The traffic kernels define it.

struct TrafficSpec {
  DrivingSide side = DrivingSide::right;
  JunctionRule junctions{};  ///< The first rule is "no-crossing".
  bool avoid_people = true;
  bool overtaking = true;
  double time_gap = 2.2;
  double people_gap = 1;
  double acceleration = 2.5;
  double braking = 3.5;
  double turn_rate = 1.2;
  double patience = 600;
};

enum class DriverSelection { random, slowest };

struct DriveSpec {
  double share = 1;
  DriverSelection who = DriverSelection::random;
  std::int64_t occupants = 1;
  Quantity speed{.kind = Quantity::Kind::normal, .first = 9, .second = 2, .min = 4, .max = 13};
  std::optional<Quantity> start;
};

/// With no preference, written "short", people take the shortest route.
enum class StreetPreference { none, wide, busy };

struct RouteSpec {
  StreetPreference prefer = StreetPreference::none;
  double factor = 0.5;
  std::optional<double> from, to, limit;
  std::int64_t alternatives = 1;
  Geometry via;
};

void describe(KeyVisitor& keys, FloodSpec& flood);
void describe(KeyVisitor& keys, DebrisSpec& debris);
void describe(KeyVisitor& keys, VisibilitySpec& visibility);
void describe(KeyVisitor& keys, TrafficSpec& traffic);
void describe(KeyVisitor& keys, DriveSpec& drive);
void describe(KeyVisitor& keys, RouteSpec& route);

/// These fail if a table's keys contradict each other.
void check_flood(const FloodSpec& flood);
void check_debris(const DebrisSpec& debris);

}  // namespace throng
