#include "scenario/spec/model.hpp"

#include <algorithm>

#include "scenario/spec/keys.hpp"

namespace throng {

double ModelSpec::top_speed(double free_speed) const {
  return max_speed.value_or(free_speed * traits().top_speed_factor);
}

double ModelSpec::wall_reach(double radius, double speed, double step) const {
  const ModelTraits own = traits();
  return std::max(own.wall_distance, radius + speed * std::max(step, own.wall_time_horizon)) + 0.05;
}

std::vector<std::string> model_names() {
  std::vector<std::string> names;
  for (const ModelDescriptor* model : motion_models()) names.emplace_back(model->name);
  return names;
}

void describe(KeyVisitor& keys, ModelSpec& model) {
  const std::vector<std::string> names = model_names();
  keys.choice({"name", "The motion model."}, model.name, names);
  model.descriptor = motion_models()[std::ranges::find(names, model.name) - names.begin()];
  model.descriptor->describe(keys, model);
}

void describe_group_keys(KeyVisitor& keys, ModelSpec& model) {
  keys.number({"cohesion", "How strongly people who have strayed steer back to their group.", "1/m"},
              model.cohesion, {0, 10});
  keys.number({"group_sight", "How far off the members of a group see each other.", "m"}, model.group_sight,
              {1, 100});
}

void describe_common_keys(KeyVisitor& keys, ModelSpec& model, const char* default_top_speed) {
  keys.number({"neighbor_distance", "People react to others up to this distance.", "m"},
              model.neighbor_distance, {0.1, 50});
  keys.number(
      {"max_speed", "The speed limit of people who give way or are pushed.", "m/s", default_top_speed},
      model.max_speed, {0.01, 20});
  describe_group_keys(keys, model);
  keys.number({"walk_out", "How long people who have left are still in the way of others.", "s"},
              model.walk_out, {0, 1});
  keys.number({"density_cost",
               "The extra cost of a metre in the crowd field at 1 person per m2. It rises with the fourth "
               "power of the density. With 0 there is no crowd field.",
               "m/m"},
              model.density_cost, {0, 100});
}

}  // namespace throng
