// The motion model and its parameters. docs/models.md explains them.
#pragma once

#include <optional>
#include <string>

namespace throng {

class KeyVisitor;

struct ModelSpec {
  std::string name = "orca";
  std::string rules = "pedestrian";

  double neighbor_distance = 3;
  std::int64_t max_neighbors = 10;
  double time_horizon = 2;
  double wall_time_horizon = 0.3;
  std::optional<double> max_speed;

  [[nodiscard]] bool plain() const { return name == "orca" && rules == "plain"; }
  [[nodiscard]] double default_step() const;
  /// The highest speed of someone with this free speed.
  [[nodiscard]] double top_speed(double free_speed) const;
  /// How far off the model heeds a wall, for someone of this size and top speed.
  [[nodiscard]] double wall_reach(double radius, double speed, double step) const;
};

void describe(KeyVisitor& keys, ModelSpec& model);

}  // namespace throng
