// Ways through the street graph. All who share their exits and their preference share one search backwards
// from those exits. One person's search is guided by it, and so looks beside the best way only where that is
// blocked.
#pragma once
#include <map>

#include "routing/graph/debris.hpp"

namespace throng {

/// What a person makes of the graph.
struct RoutePreferences {
  const std::vector<float>* factors =
      nullptr;                                ///< Per street: the share of its length that it seems to have.
  const std::vector<int>* known = nullptr;    ///< The pieces known to be blocked, ascending.
  const std::vector<int>* shunned = nullptr;  ///< The pieces of other routes, ascending.
  double limit = HUGE_VAL;                    ///< On the real length, m.
  int now = 0;
};

/// Where a search may begin: at a node, which was reached by a link or, with -1, across open ground.
struct Outset {
  int node, link;
  float distance;
};

struct Way {
  Outset outset{};
  std::vector<int> links;
  std::size_t driven = 0;          ///< How many of them are for a car.
  const Access* access = nullptr;  ///< Null if it ends at a node.
};

class AStar {
 public:
  AStar(const Graph& graph, const Debris& debris) : graph_(graph), debris_(debris) {}

  /// `exits` says for each whether it counts. A car may be left wherever one can walk on.
  std::optional<Way> to_exits(const std::vector<char>& exits, Mode mode, const std::vector<Outset>& outsets,
                              const RoutePreferences& preferences);
  std::optional<Way> to_node(int target, Mode mode, const std::vector<Outset>& outsets,
                             const RoutePreferences& preferences);

  /// How many use each street if so many start in each, and all take the shortest way on foot.
  std::vector<double> loads(const std::vector<char>& exits, std::vector<double> starting);

 private:
  /// A state is twice a node plus a mode.
  using Tree = std::vector<float>;
  struct Label {
    float generalised_cost, real;
    int link, parent, stamp = 0;
  };
  struct Aim {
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
  [[nodiscard]] float cost_of(const Access& access, Mode mode, const RoutePreferences& preferences) const;
  std::optional<Way> search(const Aim& aim, Mode mode, const std::vector<Outset>& outsets,
                            const RoutePreferences& preferences);
  [[nodiscard]] Way way_to(int state, const std::vector<Outset>& outsets) const;

  const Graph& graph_;
  const Debris& debris_;
  std::map<std::tuple<std::vector<char>, Mode, const std::vector<float>*>, Tree> trees_;
  std::vector<Label> labels_;
  int stamp_ = 0;
};

}  // namespace throng
