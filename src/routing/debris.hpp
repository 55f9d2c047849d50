// Where debris falls in one run, and which streets it blocks.
#pragma once
#include "behavior/hazards.hpp"
#include "world/box_index.hpp"
#include "world/world.hpp"

namespace throng {

constexpr int never_step = std::numeric_limits<int>::max();

enum Mode : int { on_foot, by_car };

struct Blockage {
  int from = never_step;      ///< The step.
  float first = 0, last = 0;  ///< Shares of the link.
};

struct Debris {
  /// Empty if the scenario has none. `pieces` finds the pieces of the world's graph.
  Debris(const ScenarioSpec& scenario, const World& world, const BoxIndex& pieces);

  [[nodiscard]] bool covers(int node, int now) const {
    return !heap_at.empty() && heap_at[node] != 0 && heaps[heap_at[node]].falls <= now;
  }
  [[nodiscard]] Blockage blockage(Mode mode, int link) const {
    const auto found = blockages.find(2 * link + mode);
    return found == blockages.end() ? Blockage{} : found->second;
  }

  BigVector<int> heap_at;  ///< As in DebrisView.
  std::vector<Heap> heaps{{never_step, never_step}};
  std::vector<std::vector<int>> touched{{}};  ///< Per heap, the pieces that it lies on.
  std::unordered_map<int, Blockage> blockages;
};

}  // namespace throng
