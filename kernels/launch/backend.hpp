// Where kernels run and their memory lives. Nothing here throws: a back end keeps its first error.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>

#include "launch/launcher.hpp"

namespace throng {

/// Puts agents in the order of (key, id).
struct SortJob {
  const int* keys;
  const int* ids;
  /// Each agent's key at the last sort, whose order the agents are still in; -1 for those added since.
  const int* old_keys;
  int* order;  ///< Gets the index of the agent that comes at each place.
  int count;
};

/// What a back end was asked to do, for tests and profiles.
struct Traffic {
  std::int64_t launches = 0, uploads = 0, downloads = 0, allocations = 0;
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
  /// Empty while all is well.
  [[nodiscard]] virtual std::string error() const = 0;

  /// Null if there is no room. The contents are undefined.
  virtual void* allocate(std::size_t bytes) = 0;
  virtual void release(void* memory, std::size_t bytes) = 0;
  virtual void upload(void* to, const void* from, std::size_t bytes) = 0;
  /// Waits for everything launched before.
  virtual void download(void* to, const void* from, std::size_t bytes) = 0;

  [[nodiscard]] virtual Target target() const = 0;
  /// Runs a kernel of `bytes` bytes after all launched before. The back end fills in the context.
  virtual void launch(Launcher launcher, Launch launch, std::size_t bytes) = 0;
  /// Makes room to sort up to `capacity` agents, so that sorting allocates nothing.
  virtual void reserve_sort(int capacity) = 0;
  virtual void sort(const SortJob& job) = 0;

  Traffic traffic;
};

bool processor_has(Target isa);
std::unique_ptr<Backend> make_cpu_backend(Target isa, int threads);
/// Null in a build without CUDA. Otherwise `error()` says why there is no GPU to use, if there is none.
std::unique_ptr<Backend> make_cuda_backend();
std::unique_ptr<Backend> make_emulated_backend();

}  // namespace throng
