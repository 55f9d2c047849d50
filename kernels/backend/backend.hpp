// A back end runs kernels and owns their memory. It never throws; `error()` returns the first failure.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "backend/launcher.hpp"
#include "backend/profile.hpp"

namespace throng {

/// A request to sort agents by (cell key, id).
struct SortJob {
  const int* keys;
  const int* ids;
  /// Each agent's key at the last sort, or -1 if it was added since. The agents are still in that order.
  const int* old_keys;
  int* order;  ///< The output permutation: `order[k]` is the index of the k-th agent.
  int count;
  int cell_bits = 30, id_bits = 31;  ///< Enough bits for any cell index and any id.
};

/// Counters for tests and profiles.
struct BackendStats {
  std::int64_t launches = 0, uploads = 0, downloads = 0, allocations = 0;
  std::int64_t submissions = 0;  ///< CUDA graph launches, plus kernel launches outside a graph.
  std::int64_t bytes_held = 0;
};

class Backend {
 public:
  Backend() = default;
  Backend(const Backend&) = delete;
  Backend& operator=(const Backend&) = delete;
  virtual ~Backend() = default;

  [[nodiscard]] virtual std::string name() const = 0;
  /// The name of the instruction set or the GPU.
  [[nodiscard]] virtual std::string hardware() const = 0;
  /// Whether kernels can read the host's memory.
  [[nodiscard]] virtual bool shares_memory() const = 0;
  [[nodiscard]] virtual int devices_on_node() const { return 1; }
  /// The first error, or an empty string.
  [[nodiscard]] virtual std::string error() const = 0;

  /// Returns uninitialised memory, or null if there is not enough.
  virtual void* allocate(std::size_t bytes) = 0;
  virtual void release(void* memory, std::size_t bytes) = 0;
  virtual void upload(void* to, const void* from, std::size_t bytes) = 0;
  /// Blocks until all earlier launches and the copy are complete.
  virtual void download(void* to, const void* from, std::size_t bytes) = 0;

  [[nodiscard]] virtual Target target() const = 0;
  /// Runs a chain of kernels over the same items, after all earlier launches. An item may depend only on the
  /// same item in the chain's earlier kernels, so a CPU can fuse their loops over cache-sized chunks.
  virtual void launch(std::span<const Launch> chain) = 0;
  /// Ends a step. A GPU queues the step's launches until then, and starts them as one CUDA graph.
  virtual void submit() {}
  /// Returns a second stream that waits for all earlier launches, or null if the back end has no streams.
  virtual void* fork() { return nullptr; }
  /// Makes later launches wait for the second stream.
  virtual void join() {}
  /// Reserves memory to sort up to `capacity` agents, so that sorting allocates nothing.
  virtual void reserve_sort(int capacity) = 0;
  virtual void sort(const SortJob& job) = 0;

  BackendStats stats;
  /// If this is set, the back end synchronises after each stage and times it.
  std::optional<Profile> profile;
};

/// Whether the processor has the instruction set, whether or not this build has kernels for it.
bool processor_has(Target isa);
/// Whether `make_cpu_backend` can use the instruction set.
inline bool can_run(Target isa) { return is_built(isa) && processor_has(isa); }
std::unique_ptr<Backend> make_cpu_backend(Target isa, int threads);
/// Returns null in a build without CUDA. If no GPU is usable, the result's `error()` says why.
/// A node's GPUs are assigned to its ranks round-robin.
std::unique_ptr<Backend> make_cuda_backend(int rank_on_node);
/// Returns null in a build without the emulated back end.
std::unique_ptr<Backend> make_emulated_backend(int rank_on_node);

}  // namespace throng
