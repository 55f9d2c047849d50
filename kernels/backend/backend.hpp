// Where kernels run and their memory lives. Nothing here throws: a back end keeps its first error.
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

/// Puts agents in the order of (key, id).
struct SortJob {
  const int* keys;
  const int* ids;
  /// Each agent's key at the last sort, whose order the agents are still in; -1 for those added since.
  const int* old_keys;
  int* order;  ///< Gets the index of the agent that comes at each place.
  int count;
  int cell_bits = 30, id_bits = 31;  ///< That hold any cell of the hash, and any id.
};

/// What a back end was asked to do, for tests and profiles.
struct BackendStats {
  std::int64_t launches = 0, uploads = 0, downloads = 0, allocations = 0;
  std::int64_t submissions = 0;  ///< To a device: graphs, and launches outside one.
  std::int64_t bytes_held = 0;
};

class Backend {
 public:
  Backend() = default;
  Backend(const Backend&) = delete;
  Backend& operator=(const Backend&) = delete;
  virtual ~Backend() = default;

  [[nodiscard]] virtual std::string name() const = 0;
  /// The instruction set, or the GPU.
  [[nodiscard]] virtual std::string hardware() const = 0;
  /// Whether kernels can read the host's memory.
  [[nodiscard]] virtual bool shares_memory() const = 0;
  [[nodiscard]] virtual int devices_on_node() const { return 1; }
  /// Empty while all is well.
  [[nodiscard]] virtual std::string error() const = 0;

  /// Null if there is no room. The contents are undefined.
  virtual void* allocate(std::size_t bytes) = 0;
  virtual void release(void* memory, std::size_t bytes) = 0;
  virtual void upload(void* to, const void* from, std::size_t bytes) = 0;
  /// Waits for everything launched before.
  virtual void download(void* to, const void* from, std::size_t bytes) = 0;

  [[nodiscard]] virtual Target target() const = 0;
  /// Runs kernels of one count after all launched before. An item of each may depend only on the same item of
  /// those before it, so a CPU can take a few items through all of them while they are in its cache.
  virtual void launch(std::span<const Launch> chain) = 0;
  /// Ends a step. A device may have held its launches back, to start them as one graph.
  virtual void submit() {}
  /// A second stream, whose work starts after all launched so far. Null where there are no streams.
  virtual void* fork() { return nullptr; }
  /// What is launched from now on waits for that stream.
  virtual void join() {}
  /// Makes room to sort up to `capacity` agents, so that sorting allocates nothing.
  virtual void reserve_sort(int capacity) = 0;
  virtual void sort(const SortJob& job) = 0;

  BackendStats stats;
  /// While there is one, each stage is waited for and timed.
  std::optional<Profile> profile;
};

bool processor_has(Target isa);
std::unique_ptr<Backend> make_cpu_backend(Target isa, int threads);
/// Null in a build without CUDA. Otherwise `error()` says why there is no GPU to use, if there is none.
/// The ranks of one node take its GPUs in turn.
std::unique_ptr<Backend> make_cuda_backend(int rank_on_node);
std::unique_ptr<Backend> make_emulated_backend(int rank_on_node);

}  // namespace throng
