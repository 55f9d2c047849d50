// Turns a population's `exit` key into each person's Destination.
#pragma once

#include <map>

#include "population/population.hpp"

namespace throng {

class ExitChooser {
 public:
  /// A rule either gives a fixed destination, or draws an exit by weight.
  struct Rule {
    Destination destination;
    bool weighted = false;
  };

  /// Fails if an `exit` value is neither a rule nor the name of an exit.
  ExitChooser(const ScenarioSpec& scenario, const World& world);

  /// Returns the population's own rule if `named` is -1, and otherwise the rule of that entry in
  /// `SpawnArea::exit_names`.
  [[nodiscard]] const Rule& rule(int population, int named) const { return rules_[population][named + 1]; }
  /// `chooser` is the id of the person who decides for the group.
  Destination choose(const Rule& rule, int component, int chooser);
  [[nodiscard]] bool can_reach(const Destination& destination, int component) const;
  /// Returns an open exit of the destination that contains the point, or -1.
  [[nodiscard]] int exit_containing(const Destination& destination, Point point) const;

 private:
  [[nodiscard]] Rule read_rule(const std::string& name, const Origin& origin) const;

  const ScenarioSpec& scenario_;
  const World& world_;
  std::vector<std::vector<Rule>> rules_;
  std::vector<Box> bounds_;  ///< Each exit's bounding box, or an empty one if it is closed at time 0.
  /// The cumulative weights of the exits that each component reaches.
  std::map<int, std::vector<double>> cumulative_weights_;
};

}  // namespace throng
