#include "runtime/device.hpp"

#include <fmt/core.h>
#include <omp.h>

#include <algorithm>
#include <thread>

#include "throng/error.hpp"

namespace throng {
namespace {

Target best_isa() {
  for (const Target isa : {Target::avx512, Target::avx2, Target::baseline}) {
    if (can_run(isa)) return isa;
  }
  throw InputError("this Throng was built for another processor. Build it again on this machine.");
}

Target pick_isa(const std::string& name) {
  if (name.empty()) return best_isa();
  if (name != "avx512" && name != "avx2" && name != "baseline") {
    throw InputError(fmt::format("there is no instruction set '{}'. Choose avx512, avx2 or baseline.", name));
  }
  const Target isa = name == "avx512" ? Target::avx512 : name == "avx2" ? Target::avx2 : Target::baseline;
  if (!processor_has(isa))
    throw InputError(fmt::format("this processor lacks {}. Leave --isa out to get the best it has.", name));
  if (!is_built(isa)) {
    throw InputError(fmt::format(
        "this Throng was built without the {} kernels. Leave --isa out, or build them with tools/build.",
        name));
  }
  return isa;
}

std::unique_ptr<Backend> pick_backend(const std::string& name, const std::string& isa, int threads,
                                      int rank_on_node) {
  if (name == "emulated") {
    if (std::unique_ptr<Backend> emulated = make_emulated_backend(rank_on_node)) return emulated;
    throw InputError(
        "this Throng was built without the emulated back end. Use --backend cpu, or build it with "
        "tools/build.");
  }
  // Naming an instruction set is asking for the processor.
  if (name == "cuda" || (name == "auto" && isa.empty())) {
    std::unique_ptr<Backend> gpu = make_cuda_backend(rank_on_node);
    if (gpu && gpu->error().empty()) return gpu;
    if (name == "cuda") {
      throw InputError(gpu ? fmt::format("there is no GPU to use ({}). Use --backend cpu.", gpu->error())
                           : "this Throng was built without CUDA. Use --backend cpu, or install the CUDA "
                             "Toolkit and run tools/build.");
    }
  }
  if (name != "auto" && name != "cpu")
    throw InputError(fmt::format("there is no back end '{}'. Choose auto, cuda, cpu or emulated.", name));
  return make_cpu_backend(pick_isa(isa), threads);
}

}  // namespace

int thread_count(int requested, const Communicator& comm) {
  constexpr int most_threads = 1024;
  if (requested < 0 || requested > most_threads)
    throw InputError(fmt::format("cannot run on {} threads. Use 1 to {}.", requested, most_threads));
  const int share = std::max(1, static_cast<int>(std::thread::hardware_concurrency()) / comm.ranks_on_node());
  return requested > 0     ? requested
         : comm.size() > 1 ? std::min(share, omp_get_max_threads())
                           : omp_get_max_threads();
}

Device::Device(const std::string& backend, const std::string& isa, int threads, const Communicator& comm)
    : Device(pick_backend(backend, isa, thread_count(threads, comm), comm.rank_on_node()),
             thread_count(threads, comm)) {}

void* Device::allocate(std::size_t bytes) {
  ++backend_->stats.allocations;
  void* memory = backend_->allocate(bytes);
  if (memory == nullptr) {
    throw std::runtime_error(fmt::format(
        "the {} back end has no room for another {} MB. Use fewer people, a larger map.cell or a bbox.",
        backend_->name(), bytes >> 20));
  }
  backend_->stats.bytes_held += static_cast<std::int64_t>(bytes);
  return memory;
}

void Device::release(void* memory, std::size_t bytes) {
  backend_->stats.bytes_held -= static_cast<std::int64_t>(bytes);
  backend_->release(memory, bytes);
}

void Device::check() const {
  const std::string error = backend_->error();
  if (!error.empty())
    throw std::runtime_error(fmt::format("the {} back end failed: {}", backend_->name(), error));
}

}  // namespace throng
