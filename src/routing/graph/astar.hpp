// Routes on the street graph. Agents with the same exits and preferences share one backward Dijkstra search
// from those exits. Its costs are the heuristic of each agent's A* search, which therefore leaves the best
// route only where that is blocked.
#pragma once
#include <map>

#include "routing/graph/debris.hpp"

namespace throng {

/// One agent's knowledge and preferences, which define its generalised cost.
struct RoutePreferences {
  const std::vector<float>* factors = nullptr;  ///< For each street, the factor on its length.
  const std::vector<int>* known = nullptr;      ///< The edges known to be blocked, ascending.
  const std::vector<int>* penalised = nullptr;  ///< The edges of other routes, ascending.
  double limit = HUGE_VAL;                      ///< The limit on the real length, m.
  int now = 0;
};

/// A node at which a search may begin. `link` is the link that leads to it, or -1 across open ground.
struct RouteStart {
  int node, link;
  float distance;
};

struct GraphRoute {
  RouteStart start{};
  std::vector<int> links;
  std::size_t driven = 0;              ///< How many of the links, from the first on, are driven.
  const ExitAccess* access = nullptr;  ///< It is null if the route ends at a node.
};

class AStar {
 public:
  AStar(const Graph& graph, const Debris& debris) : graph_(graph), debris_(debris) {}

  /// `exits` flags the usable exits. A car may be left at any node from which one can walk on.
  std::optional<GraphRoute> to_exits(const std::vector<char>& exits, Mode mode,
                                     const std::vector<RouteStart>& starts,
                                     const RoutePreferences& preferences);
  std::optional<GraphRoute> to_node(int target, Mode mode, const std::vector<RouteStart>& starts,
                                    const RoutePreferences& preferences);

  /// All-or-nothing assignment. Given how many people start in each street, it returns how many use each if
  /// all take the shortest route on foot.
  std::vector<double> loads(const std::vector<char>& exits, std::vector<double> starting);

 private:
  /// The cost to the exits from each state. A state is twice a node's index plus a Mode.
  using Tree = std::vector<float>;
  struct Label {
    float generalised_cost, real;
    int link, parent, stamp = 0;
  };
  struct Target {
    const Tree* generalised_cost;
    const Tree* real;
    const std::vector<char>* exits;
    int node;
  };

  const Tree& tree(const std::vector<char>& exits, Mode mode, const std::vector<float>* factors);
  [[nodiscard]] bool allows(int link, Mode mode) const;
  [[nodiscard]] bool can_alight(int node) const;
  [[nodiscard]] float cost(int link, Mode mode, const std::vector<float>* factors) const;
  [[nodiscard]] float cost_for(int link, Mode mode, const RoutePreferences& preferences) const;
  [[nodiscard]] float cost_of(const ExitAccess& access, Mode mode, const RoutePreferences& preferences) const;
  template <class Visit>
  void for_successors(int state, const Label& label, bool may_alight, const RoutePreferences& preferences,
                      Visit visit) const;
  std::optional<GraphRoute> search(const Target& goal, Mode mode, const std::vector<RouteStart>& starts,
                                   const RoutePreferences& preferences);
  [[nodiscard]] GraphRoute trace_back(int state, const std::vector<RouteStart>& starts) const;

  const Graph& graph_;
  const Debris& debris_;
  std::map<std::tuple<std::vector<char>, Mode, const std::vector<float>*>, Tree> trees_;
  std::vector<Label> labels_;
  int stamp_ = 0;
};

}  // namespace throng
