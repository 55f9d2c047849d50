#include "scenario/toml/migration.hpp"

#include <algorithm>

namespace throng {
namespace {

/// These tables are frozen: they are what 0.1.0 wrote.
constexpr std::string_view defaults_of_0_1 = R"toml(
[routing]
wall_distance = 0.4
wall_cost = 0.5
patience = 2
switch_gain = 0.15
switch_time = 25
berth = 1.1
field_memory = 512

[population]
radius = 0.2

[fitted]
cohesion = 0.5
group_sight = 10
walk_out = 1

[fitted.orca]
neighbor_distance = 1.6
max_neighbors = 8
time_horizon = 0.81
wall_time_horizon = 0.15
responsibility = 1
back_distance = 0.8
view_shift = 0.4
comfort_radius = 0.22
horizon_factor = 1
crowd_mid = 3
crowd_high = 3
overtake_distance = 0
avoid_groups = false
feasibility_check = false
time_gap = 1.164
beside = 0.144
braking = 0.84
dodge = 0.87
overtake = 1.25
spread = 0.309
squeeze = 0.23
merge_angle = 0.479
personal_space = 0.2
repulsion = 0.996
inertia = 0.13
acceleration = 3.5

[fitted.social-force]
neighbor_distance = 1.5
relaxation = 0.201
strength = 3.93
range = 0.0556
time_gap = 1.055
beside = 0.08
anticipation = 0.06
braking = 0.88
rear_weight = 0.02
dodge = 1.5
overtake = 1.2
spread = 0.046
stiffness = 400
skew = 0
wall_strength = 3.76
wall_range = 0.08
wall_distance = 0.6
group_attraction = 0.5
group_repulsion = 0
group_distance = 0.65
)toml";

/// 0.1.0 left no mark in what it resolved. But it always wrote all of these keys, as nobody does by hand.
bool was_resolved_by_0_1(const toml::table& root) {
  const auto always_written = {"format",
                               "seed",
                               "time.step",
                               "time.limit",
                               "time.stop_at_share",
                               "population[0].snap",
                               "model.name",
                               "routing.wall_distance",
                               "routing.wall_cost",
                               "routing.patience",
                               "routing.switch_gain",
                               "routing.field_memory",
                               "output.trajectories",
                               "output.every"};
  return !root.contains("model_revision") &&
         std::ranges::all_of(always_written, [&](const char* path) { return bool{root.at_path(path)}; });
}

/// A whole number equals the same number with a decimal point.
bool is_same_value(const toml::node& one, const toml::node& other) {
  if (one.is_number() && other.is_number()) return one.value<double>() == other.value<double>();
  return one.is_boolean() && other.is_boolean() && one.value<bool>() == other.value<bool>();
}

void remove_equal_values(toml::table* table, const toml::table* defaults) {
  if (table == nullptr || defaults == nullptr) return;
  for (const auto& [key, value] : *defaults) {
    const toml::node* given = table->get(key);
    if (given != nullptr && is_same_value(*given, value)) table->erase(key);
  }
}

}  // namespace

bool is_resolved(const toml::table& root) {
  return root.contains("model_revision") || was_resolved_by_0_1(root);
}

bool remove_defaults_of_0_1(toml::table& root, RunStart start) {
  if (!was_resolved_by_0_1(root)) return false;
  toml::table defaults = toml::parse(defaults_of_0_1);
  remove_equal_values(root["routing"].as_table(), defaults["routing"].as_table());
  if (root["model"]["preset"] != "fitted") return true;
  // A checkpoint holds people of the old size, and some who are part of the way through their walk out.
  if (start == RunStart::from_checkpoint) {
    defaults["fitted"].as_table()->erase("walk_out");
    defaults.erase("population");
  }
  const std::string name = root["model"]["name"].value_or("");
  remove_equal_values(root["model"].as_table(), defaults["fitted"].as_table());
  remove_equal_values(root["model"].as_table(), defaults["fitted"][name].as_table());
  for (toml::node& people : *root["population"].as_array())
    remove_equal_values(people.as_table(), defaults["population"].as_table());
  return true;
}

}  // namespace throng
