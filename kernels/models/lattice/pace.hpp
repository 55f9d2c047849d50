// Free speeds and wading under the fine-grid model. In the paper everyone makes one move in a step. Here
// someone slower rests after each move, until its time has passed.
#pragma once
#include "models/lattice/lattice.hpp"

namespace throng {

/// Runs after the moves.
struct KeepPace {
  static constexpr const char* name = "keep_pace";
  static constexpr bool simd = false;
  Lattice lattice;
  float* rest;                ///< The column: the steps that the last move still takes.
  const int* has_own_speeds;  ///< For each population, whether it goes by its free speeds.
};

inline namespace THRONG_TARGET {

template <class F>
THRONG_FN void apply(const KeepPace& kernel, int index) {
  const Lattice& lattice = kernel.lattice;
  const Columns& agents = lattice.context.crowd.agents;
  if (!is_due(lattice, index)) return;
  // The velocity is that of the whole move in one step.
  const float moved = length(load_velocity<float>(agents, index));
  float steps = moved > 0 ? 1 / wading_factor(lattice, index) : 0;
  if (kernel.has_own_speeds[lattice.population[index]] != 0) steps *= moved / agents.speed[index];
  kernel.rest[index] = max(kernel.rest[index] + steps - 1, 0.0f);
}

}  // namespace THRONG_TARGET
}  // namespace throng
