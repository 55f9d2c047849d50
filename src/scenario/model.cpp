#include "scenario/model.hpp"

#include <algorithm>

#include "scenario/keys.hpp"

namespace throng {

double ModelSpec::default_step() const { return name == "orca" ? 0.1 : 0.05; }

double ModelSpec::top_speed(double free_speed) const { return max_speed.value_or(free_speed); }

double ModelSpec::wall_reach(double radius, double speed, double step) const {
  return radius + speed * std::max(step, wall_time_horizon) + 0.05;
}

void describe(KeyVisitor& keys, ModelSpec& model) {
  keys.choice({"name", "The motion model."}, model.name, {"orca"});
  keys.choice({"rules", "ORCA as fitted to people, or as published."}, model.rules, {"pedestrian", "plain"});
  keys.number({"neighbor_distance", "How far off others are heeded, m."}, model.neighbor_distance, {0.1, 50});
  keys.integer({"max_neighbors", "How many of the nearest are heeded."}, model.max_neighbors, {0, 32});
  keys.number({"time_horizon", "How far ahead collisions are avoided, s."}, model.time_horizon, {0.01, 60});
  keys.number({"wall_time_horizon", "The same for walls, s."}, model.wall_time_horizon, {0.01, 10});
  keys.number({"max_speed", "The speed limit when giving way, m/s."}, model.max_speed, {0.01, 20});
}

}  // namespace throng
