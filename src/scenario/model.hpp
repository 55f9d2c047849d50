// The motion model and its parameters. docs/models.md explains them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace throng {

class KeyVisitor;

struct PedestrianSpec {
  double responsibility = 1;
  double back_distance = 0.8;
  double view_shift = 0.4;
  double comfort_radius = 0.22;
  double horizon_factor = 1;
  std::int64_t crowd_mid = 3, crowd_high = 3;
  double overtake_distance = 0;
  bool avoid_groups = false;
  bool feasibility_check = false;
  double time_gap = 0.75;
  double braking = 1.8;
  double dodge = 0.55;
  double overtake = 0.6;
  double spread = 0.2;
  double squeeze = 0.17;
  double merge_angle = 0.6;
  double personal_space = 0.2;
  double repulsion = 0.63;
  double acceleration = 3.5;
};

struct ForceSpec {
  double relaxation = 0.19;
  double strength = 7, range = 0.05;
  double time_gap = 0.53;
  double anticipation = 0.06;
  double braking = 6;
  double rear_weight = 0.02;
  double dodge = 1.4;
  double overtake = 1.5;
  double spread = 0.3;
  double stiffness = 165;
  double skew = 0;
  std::optional<double> shoulder_length;
  double wall_strength = 1.2, wall_range = 0.08, wall_distance = 0.6;
  double group_attraction = 0.5, group_repulsion = 0, group_distance = 0.65;
};

struct ModelSpec {
  std::string name = "orca";
  std::string rules = "pedestrian";
  std::string preset = "fitted";

  double neighbor_distance = 3;
  std::int64_t max_neighbors = 10;
  double time_horizon = 2;
  double wall_time_horizon = 0.3;
  std::optional<double> max_speed;
  double cohesion = 0.5;
  double group_sight = 10;
  double walk_out = 0;
  PedestrianSpec pedestrian;
  ForceSpec force;

  [[nodiscard]] bool social_force() const { return name == "social-force"; }
  [[nodiscard]] bool plain() const { return name == "orca" && rules == "plain"; }
  [[nodiscard]] double default_step() const;
  /// The longest step at which the model is stable.
  [[nodiscard]] double longest_step() const;
  /// The highest speed of someone with this free speed.
  [[nodiscard]] double top_speed(double free_speed) const;
  /// How far off the model heeds a wall, for someone of this size and top speed.
  [[nodiscard]] double wall_reach(double radius, double speed, double step) const;
};

void describe(KeyVisitor& keys, ModelSpec& model);

}  // namespace throng
