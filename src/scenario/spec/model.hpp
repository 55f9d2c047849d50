// The motion model and its parameters. docs/theory/models.md explains them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "scenario/spec/lattice.hpp"

namespace throng {

/// The presets in model.cpp fill these in.
struct PedestrianSpec {
  double responsibility, back_distance, view_shift, comfort_radius, horizon_factor;
  std::int64_t crowd_mid, crowd_high;
  double overtake_distance;
  bool avoid_groups, feasibility_check;
  double time_gap, beside, braking, dodge, overtake, spread, squeeze, merge_angle, personal_space, repulsion,
      inertia, acceleration;
};

struct ForceSpec {
  double relaxation, strength, range, time_gap, beside, anticipation, braking, rear_weight, dodge, overtake,
      spread, stiffness, skew;
  std::optional<double> shoulder_length;
  double wall_strength, wall_range, wall_distance, group_attraction, group_repulsion, group_distance;
};

struct PassingSpec {
  double zone = 0.5, angle = 60, slowing = 0.5;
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
  PedestrianSpec pedestrian{};
  ForceSpec force{};
  PassingSpec passing;
  CellularSpec cellular;
  FineGridSpec fine_grid;

  [[nodiscard]] bool social_force() const { return name == "social-force"; }
  [[nodiscard]] bool see_think_move() const { return name == "see-think-move"; }
  [[nodiscard]] bool on_grid() const { return name == "cellular" || name == "fine-grid"; }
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
