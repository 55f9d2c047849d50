// What the systems of a run ask of the agent store and the halo, before any of them is built.
#pragma once

#include <vector>

#include "population/population.hpp"
#include "runtime/column_set.hpp"

namespace throng {

struct RunInputs {
  const ScenarioSpec& scenario;
  const World& world;
  const Population& population;

  /// The farthest that a pedestrian moves in a step, m. It includes being pushed off a wall.
  [[nodiscard]] double longest_stride() const { return (world.top_speed + 1) * scenario.time.step; }
};

/// Each length is the greatest that any system has asked for, m.
struct Requirements {
  ColumnSet columns;
  double search_radius = 0;  ///< The cell list finds neighbours up to this far.
  double halo_width = 0;     ///< Another agent can affect one that is up to this far from it in a step.
  double stride = 0;         ///< An agent moves up to this far in a step.
  double map_margin = 0;     ///< An agent may be up to this far outside the walkable ground.
  double longest_halt = 0;   ///< People may have to stand for this long by design, s.
  std::vector<FixedBox> metered_exits;  ///< A rank whose halo touches one of these needs all who queue in it.

  void need_search_radius(double metres) { search_radius = std::max(search_radius, metres); }
  void need_halo_width(double metres) { halo_width = std::max(halo_width, metres); }
  void need_stride(double metres) { stride = std::max(stride, metres); }
  void need_halt(double seconds) { longest_halt = std::max(longest_halt, seconds); }
  void need_map_margin(double metres) { map_margin = std::max(map_margin, metres); }
};

Requirements requirements_of(const RunInputs& inputs);

}  // namespace throng
