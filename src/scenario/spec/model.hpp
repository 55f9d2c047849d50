// The [model] table: which motion model a scenario uses, and the values that the rest of Throng reads from
// it.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "scenario/spec/lattice.hpp"
#include "scenario/spec/settings.hpp"

namespace throng {

struct ModelSpec;
struct SystemDescriptor;

/// Counts the releases in which the behaviour of any model changed. That of 0.1.0 is 1. Resolved scenarios
/// and checkpoints store it.
constexpr int latest_model_revision = 2;

/// What the rest of Throng needs to know of a motion model with given settings.
struct ModelTraits {
  double default_step = 0.1;    ///< s
  double longest_step = 0.25;   ///< A longer step gets a warning, s.
  double top_speed_factor = 1;  ///< People go at most this many times their free speed.
  /// The model heeds the walls that are this near, m, or that can be reached in this time, s.
  double wall_distance = 0, wall_time_horizon = 0.3;
  /// People who have left walk on at this share of their free speed, at least. It is chosen so that they hold
  /// up those behind as much as if the map went on.
  double leaving_pace = 0.6;
  /// Routes go round walls at about a body's radius, whatever the cell size: see `default_routing`.
  bool routes_hug_walls = false;
  bool follows_field_exactly = false;  ///< People do not sidestep when they are stuck.
  bool on_lattice = false;             ///< People stand in cells, and there are no WalkStages.
  bool exits_reopen = false;           ///< An exit that closes opens again at once.
  /// The revision in which this model last changed its behaviour, or that of its routing.
  int revision = 1;
};

/// A motion model. systems/models/motion_model.hpp makes one from a class.
struct ModelDescriptor {
  const char* name;
  void (*describe)(KeyVisitor&, ModelSpec&);
  ModelTraits (*traits)(const ModelSpec&);
  void (*complete)(ScenarioSpec&);
  const SystemDescriptor* system;
};

/// All models, with the default first. systems/registry.cpp defines this.
std::span<const ModelDescriptor* const> motion_models();

struct ModelSpec {
  const ModelDescriptor* descriptor = motion_models().front();
  std::string name = descriptor->name;  ///< For messages and files. Code goes by `descriptor`.
  Settings settings;                    ///< The model's own keys.

  double neighbor_distance = 3;
  double density_cost = 0;
  std::optional<double> max_speed;
  double cohesion = 0.5;
  double group_sight = 10;
  double walk_out = 0;

  [[nodiscard]] ModelTraits traits() const { return descriptor->traits(*this); }
  [[nodiscard]] bool on_lattice() const { return traits().on_lattice; }
  /// The highest speed of someone with this free speed.
  [[nodiscard]] double top_speed(double free_speed) const;
  /// How far off the model heeds a wall, for someone of this radius and top speed.
  [[nodiscard]] double wall_reach(double radius, double speed, double step) const;
};

void describe(KeyVisitor& keys, ModelSpec& model);
/// Models call these for the keys of ModelSpec that they use. The second includes the first.
void describe_group_keys(KeyVisitor& keys, ModelSpec& model);
void describe_common_keys(KeyVisitor& keys, ModelSpec& model,
                          const char* default_top_speed = "each person's free speed");

}  // namespace throng
