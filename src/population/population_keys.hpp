// Declares the keys that the drawing of people reads, and warns of speeds that look like km/h.
#pragma once

#include "world/key_review.hpp"

namespace throng {

void review_population_keys(KeyReview& keys);

/// Whether any of a population choose their exit by this rule or name, by its key or by its table of starts.
bool chooses_by(const KeyReview& keys, int population, std::string_view rule);
bool anyone_chooses_by(const KeyReview& keys, std::string_view rule);
/// Whether the population's key or its table of starts gives it other speeds than the default ones.
bool has_own_speeds(const ScenarioSpec& scenario, const World& world, int population);
/// Returns the mean free speed of a population, whichever key or table gives it, m/s.
double mean_speed(const KeyReview& keys, int population);
/// Returns its mean radius likewise, m.
double mean_radius(const KeyReview& keys, int population);
/// Warns if people would have to run to reach this speed. `subject` says what has it.
void warn_of_running(KeyReview& keys, const std::string& subject, double speed);

/// Declares an exit's key together with the key of `fields` that takes its place feature by feature.
template <class Value>
void read_exit_value(KeyReview& keys, bool holds, const char* key, const char* field,
                     std::optional<Value> ExitValues::*value, const char* reason) {
  keys.read_if(holds, {key, field}, reason);
  keys.overrule_where(
      [&world = keys.world, value](int table) {
        return std::ranges::all_of(std::ranges::equal_range(world.exits, table, {}, &Exit::spec),
                                   [&](const Exit& exit) { return (exit.own.*value).has_value(); });
      },
      {key}, "'fields' gives every feature of the exit its own");
}

}  // namespace throng
