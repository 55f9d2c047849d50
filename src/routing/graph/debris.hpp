// Where debris falls in one run, and which streets it blocks.
#pragma once
#include <unordered_map>

#include "geometry/box_index.hpp"
#include "hazards/debris.hpp"
#include "world/world.hpp"

namespace throng {

constexpr int never_step = std::numeric_limits<int>::max();

enum Mode : int { on_foot, by_car };

struct Blockage {
  int from = never_step;      ///< The step from which the link is blocked.
  float first = 0, last = 0;  ///< The blocked part, as fractions of the link.
};

struct Debris {
  Debris() = default;
  /// The result is empty if the scenario has no debris. `edge_index` is the spatial index of the graph's
  /// edges.
  Debris(const ScenarioSpec& scenario, const World& world, const BoxIndex& edge_index);

  [[nodiscard]] bool covers(int node, int now) const {
    return !pile_at.empty() && pile_at[node] != 0 && piles[pile_at[node]].falls <= now;
  }
  [[nodiscard]] Blockage blockage(Mode mode, int link) const {
    const auto found = blockages.find(2 * link + mode);
    return found == blockages.end() ? Blockage{} : found->second;
  }

  BigVector<int> pile_at;  ///< See DebrisView.
  std::vector<DebrisPile> piles{{never_step, never_step}};
  std::vector<std::vector<int>> touched{{}};  ///< For each pile, the edges that it lies on.
  std::unordered_map<int, Blockage> blockages;
};

}  // namespace throng
