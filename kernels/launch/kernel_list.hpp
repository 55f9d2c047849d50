// Every kernel, by name alone, so that the host compiles only the kernels that it launches.
// Each back end compiles this list, with launch/kernels.hpp, into a table of launchers.
#pragma once

#include <type_traits>

namespace throng {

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

/// The neighbour counts that ORCA is compiled for. The search keeps that many in registers.
constexpr int pedestrian_neighbors = 8;
constexpr int few_neighbors = 10;
constexpr int many_neighbors = 32;

template <int K>
struct PlainOrca;
template <int K>
struct PedestrianOrca;

// clang-format off
using AllKernels = KernelList<
    struct FillWords,
    struct HashAgents, struct Reorder, struct Census, struct ListNeighbors,
    struct PlantSeeds, struct SelectTiles, struct RelaxTiles, struct TraceDirections, struct SeedDirections,
    struct Steer, struct FadeCrowd, struct SpreadCrowd, struct Reconsider, struct SumGroups, struct FindStrays,
    struct CopyAgents, struct FindRoom, struct Admit, struct Enter,
    struct NumberClaims, struct CallTickets, struct PassGates, struct ReadGauges, struct FindPeak,
    PlainOrca<few_neighbors>, PlainOrca<many_neighbors>,
    PedestrianOrca<pedestrian_neighbors>, PedestrianOrca<many_neighbors>,
    struct SocialForce,
    struct Move>;
// clang-format on

/// A kernel with a member `limit` runs on no more items than that counter, in the back end's memory, says.
template <class Kernel>
concept Limited = requires(Kernel kernel) { *kernel.limit; };

}  // namespace throng
