// From a population's `exit` to each person's Destination.
#pragma once

#include <map>

#include "population/population.hpp"

namespace throng {

class ExitChooser {
 public:
  /// A way of choosing: a fixed destination, or by weight.
  struct Rule {
    Destination destination;
    bool weighted = false;
  };

  /// Fails if a name is neither a way of choosing nor an exit's.
  ExitChooser(const ScenarioSpec& scenario, const World& world);

  /// A population's own for `named` -1, or else one of those that its table names.
  [[nodiscard]] const Rule& rule(int population, int named) const { return rules_[population][named + 1]; }
  /// `chooser` is the id of whoever decides for the group.
  Destination choose(const Rule& rule, int component, int chooser);
  [[nodiscard]] bool can_reach(const Destination& destination, int component) const;
  /// An open exit of the destination that holds the point, or -1.
  [[nodiscard]] int exit_holding(const Destination& destination, Point point) const;

 private:
  [[nodiscard]] Rule read_rule(const std::string& name, const Origin& origin) const;

  const ScenarioSpec& scenario_;
  const World& world_;
  std::vector<std::vector<Rule>> rules_;
  std::vector<Box> bounds_;                             ///< Per exit; empty unless it is open at time 0.
  std::map<int, std::vector<double>> running_weights_;  ///< Per component, over the exits that it reaches.
};

}  // namespace throng
