// From a population's `exit` to each person's Destination.
#pragma once

#include <map>

#include "population/roster.hpp"

namespace throng {

class ExitChooser {
 public:
  /// A way of choosing: a fixed destination, or by weight.
  struct Rule {
    Destination destination;
    bool weighted = false;
  };

  ExitChooser(const ScenarioSpec& scenario, const World& world);

  /// Fails if `name` is neither a way of choosing nor an exit's.
  [[nodiscard]] Rule rule(const std::string& name, const Origin& origin) const;
  /// `chooser` is the id of whoever decides for the group.
  Destination choose(const Rule& rule, int component, int chooser);
  [[nodiscard]] bool can_reach(const Destination& destination, int component) const;
  /// An open exit of the destination that holds the point, or -1.
  [[nodiscard]] int exit_holding(const Destination& destination, Point point) const;

 private:
  const ScenarioSpec& scenario_;
  const World& world_;
  std::map<int, std::vector<double>> running_weights_;  ///< Per component, over the exits that it reaches.
};

}  // namespace throng
