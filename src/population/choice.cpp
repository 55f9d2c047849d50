#include "population/choice.hpp"

#include "core/random.hpp"
#include "io/text.hpp"

namespace throng {

ExitChooser::ExitChooser(const ScenarioSpec& scenario, const World& world)
    : scenario_(scenario), world_(world) {
  for (std::size_t index = 0; index < scenario.populations.size(); ++index) {
    const PopulationSpec& spec = scenario.populations[index];
    rules_.push_back({read_rule(spec.has_tracked_exits() ? "nearest" : spec.exit, spec.origin)});
    if (spec.groups && spec.exit == "nearest" && world.exits.size() > 1)
      rules_.back()[0].destination.choice = ExitChoice::together;
    for (const auto& [name, origin] : world.spawn_areas[index].exit_names)
      rules_.back().push_back(read_rule(name, origin));
  }
  for (const Exit& exit : world.exits) {
    const ExitSpec& spec = scenario.exits[exit.spec];
    bounds_.push_back(spec.opens > 0 || spec.closes == 0.0 ? Box{} : exit.shape.bounds().grown(0.001));
  }
}

ExitChooser::Rule ExitChooser::read_rule(const std::string& name, const Origin& origin) const {
  const int count = static_cast<int>(world_.exits.size());
  if (name == "nearest" || name == "quickest" || name == "weighted")
    return {
        {0, count,
         name == "quickest" && !scenario_.model.on_lattice() ? ExitChoice::quickest : ExitChoice::nearest},
        name == "weighted"};
  Destination named{count, 0};
  std::vector<std::string> choices = {"nearest", "quickest", "weighted"};
  for (int index = 0; index < count; ++index) {
    const Exit& exit = world_.exits[index];
    if (exit.name == name) return {{index, index + 1}};
    if (scenario_.exits[exit.spec].name == name) named = {std::min(named.first_exit, index), index + 1};
    choices.push_back(scenario_.exits[exit.spec].name);
  }
  if (named.end_exit > 0) return {named};
  // A table that was saved on macOS or Windows may encode the accents of a name differently from the
  // scenario.
  for (const Exit& exit : world_.exits) {
    for (const std::string& spelling : {exit.name, scenario_.exits[exit.spec].name}) {
      if (is_same_name(name, spelling)) return read_rule(spelling, origin);
    }
  }
  origin.fail("there is no exit '{}'. Did you mean '{}'?", name, nearest_word(name, choices));
}

Destination ExitChooser::choose(const Rule& rule, int component, int chooser) {
  if (!rule.weighted) return rule.destination;
  std::vector<double>& cumulative = cumulative_weights_[component];
  for (int index = static_cast<int>(cumulative.size()); index < rule.destination.end_exit; ++index) {
    const double weight = can_reach({index, index + 1}, component)
                              ? world_.exits[index].values(scenario_).weight.value_or(1)
                              : 0;
    cumulative.push_back((cumulative.empty() ? 0 : cumulative.back()) + weight);
  }
  if (cumulative.back() == 0) return rule.destination;
  const double threshold = draw(scenario_.seed, chooser, 0, Purpose::exit).uniform(0) * cumulative.back();
  const int exit = static_cast<int>(std::ranges::upper_bound(cumulative, threshold) - cumulative.begin());
  return {exit, exit + 1};
}

bool ExitChooser::can_reach(const Destination& destination, int component) const {
  return std::any_of(
      world_.exits.begin() + destination.first_exit, world_.exits.begin() + destination.end_exit,
      [&](const Exit& exit) { return std::ranges::binary_search(exit.components, component); });
}

int ExitChooser::exit_containing(const Destination& destination, Point point) const {
  for (int index = destination.first_exit; index < destination.end_exit; ++index) {
    if (!bounds_[index].holds(point)) continue;
    const Exit& exit = world_.exits[index];
    if (exit.region.holds(point)) return index;
    for (const Path& line : exit.shape.lines) {
      for (std::size_t k = 1; k < line.size(); ++k) {
        if (length(LineSegment{line[k - 1], line[k]}.nearest_to(point) - point) < 0.001) return index;
      }
    }
  }
  return -1;
}

}  // namespace throng
