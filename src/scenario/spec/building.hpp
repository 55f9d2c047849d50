// The scenario tables that describe buildings. The declarations in building.cpp give each member's meaning,
// unit and range.
#pragma once
#include <optional>

#include "scenario/spec/zone.hpp"

namespace throng {

class KeyVisitor;

struct FloorSpec {
  Origin origin;
  std::string name;
  std::optional<double> height;
  std::int64_t copies = 1;
  double storey = 3;
  Geometry walkable, walls, obstacles;
};

enum class StairKind { stair, ramp, escalator };
enum class StairDirection { both, up, down };

struct StairSpec {
  Origin origin;
  std::string name;
  StairKind kind = StairKind::stair;
  StairDirection runs = StairDirection::both;
  std::string lower = ground_floor, upper;
  Geometry area, bottom, top;
  double speed_up = 0.7, speed_down = 0.85;
};

struct RandomRoomSpec {
  std::int64_t width = 50, height = 50, exits = 1, obstacles = 0;
};

void describe(KeyVisitor& keys, FloorSpec& floor);
void describe(KeyVisitor& keys, StairSpec& stair);
void describe(KeyVisitor& keys, RandomRoomSpec& room);

struct ScenarioSpec;
/// Fails if a floor or stair is incomplete, or if the scenario uses a feature that does not support floors.
void check_building(const ScenarioSpec& scenario);

}  // namespace throng
