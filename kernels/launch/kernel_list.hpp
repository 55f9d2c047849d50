// Every kernel. Each back end compiles this list into a table of launchers.
#pragma once

#include <type_traits>

#include "behavior/arrivals.hpp"
#include "behavior/gates.hpp"
#include "behavior/groups.hpp"
#include "behavior/measure.hpp"
#include "behavior/quickest.hpp"
#include "behavior/steer.hpp"
#include "field/directions.hpp"
#include "motion/move.hpp"
#include "motion/orca.hpp"
#include "motion/pedestrian.hpp"

namespace throng {

struct FillWords : NarrowKernel {
  static constexpr const char* name = "fill_words";
  static constexpr int grain = 1 << 16;
  int* words;
  int value;
};

inline namespace THRONG_TARGET {
template <class F>
THRONG_FN void apply(const FillWords& kernel, int index) {
  kernel.words[index] = kernel.value;
}
}  // namespace THRONG_TARGET

template <class... Kernels>
struct KernelList {
  template <class Kernel>
  static constexpr int index_of() {
    static_assert((std::is_same_v<Kernel, Kernels> || ...), "add the kernel to AllKernels");
    int index = 0;
    (void)((std::is_same_v<Kernel, Kernels> || (++index, false)) || ...);
    return index;
  }
};

// clang-format off
using AllKernels = KernelList<
    FillWords,
    HashAgents, Reorder, Census, ListNeighbors,
    PlantSeeds, SelectTiles, RelaxTiles, TraceDirections, SeedDirections,
    Steer, CopyAgents, FindRoom, Admit, Enter, NumberClaims, CallTickets, PassGates,
    FadeCrowd, SpreadCrowd, Reconsider, SumGroups, FindStrays, ReadGauges, FindPeak,
    PlainOrca<few_neighbors>, PlainOrca<many_neighbors>,
    PedestrianOrca<few_neighbors>, PedestrianOrca<many_neighbors>,
    Move>;
// clang-format on

/// A kernel with a member `limit` runs on no more items than that counter, in the back end's memory, says.
template <class Kernel>
concept Limited = requires(Kernel kernel) {
  *kernel.limit;
};

}  // namespace throng
