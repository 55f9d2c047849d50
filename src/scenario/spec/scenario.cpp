#include "scenario/spec/scenario.hpp"

#include <algorithm>

namespace throng {

double ScenarioSpec::counted_people() const {
  double total = 0;
  for (const PopulationSpec& people : populations) total += static_cast<double>(people.count.value_or(0));
  return total;
}

bool ScenarioSpec::has_cars() const { return std::ranges::any_of(populations, &PopulationSpec::drives); }

bool ScenarioSpec::has_strangers() const {
  return std::ranges::any_of(populations, &PopulationSpec::is_stranger);
}

bool ScenarioSpec::has_kind(PopulationKind kind) const {
  return std::ranges::count(populations, kind, &PopulationSpec::kind) > 0;
}

bool ScenarioSpec::needs_graph() const {
  return has_cars() || has_kind(PopulationKind::official) || !debris.empty() ||
         std::ranges::any_of(populations,
                             [](const PopulationSpec& people) { return people.route.has_value(); });
}

}  // namespace throng
