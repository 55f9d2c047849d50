// All that only nvcc sees: the device, its stream, launches and CUB.
#pragma once

#include <cuda_runtime.h>
#include <nvtx3/nvToolsExt.h>
#include <thrust/device_free.h>
#include <thrust/device_malloc.h>
#include <thrust/execution_policy.h>

#include <cub/device/device_radix_sort.cuh>
#include <exception>
#include <map>
#include <string>
#include <utility>

#include "backend/gpu/cuda_launch.cuh"

namespace throng {
inline namespace THRONG_TARGET {

struct Probe {
  __device__ void operator()(int /*index*/) const {}
};

class Platform {
 public:
  static constexpr const char* name = "cuda";

  /// Launches once, because only that shows whether this build has code for the device.
  explicit Platform(int rank_on_node) {
    cudaDeviceProp properties{};
    if (!ok(cudaGetDeviceCount(&devices_)) || !ok(devices_ > 0 ? cudaSuccess : cudaErrorNoDevice)) return;
    device_ = rank_on_node % devices_;
    if (!ok(cudaSetDevice(device_)) || !ok(cudaGetDeviceProperties(&properties, device_))) return;
    hardware_ = properties.name;
    if (!ok(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking)) ||
        !ok(cudaStreamCreateWithFlags(&side_stream_, cudaStreamNonBlocking)) ||
        !ok(cudaEventCreateWithFlags(&event_, cudaEventDisableTiming))) {
      return;
    }
    with_context([](void* context) { start_threads(context, Probe{}, 1); });
    ok(cudaStreamSynchronize(stream_));
  }
  Platform(const Platform&) = delete;
  Platform& operator=(const Platform&) = delete;
  ~Platform() {
    for (const auto& [shape, graph] : graphs_) {
      if (graph != nullptr) cudaGraphExecDestroy(graph);
    }
    if (event_ != nullptr) cudaEventDestroy(event_);
    if (side_stream_ != nullptr) cudaStreamDestroy(side_stream_);
    if (stream_ != nullptr) cudaStreamDestroy(stream_);
  }

  std::string hardware() const { return hardware_; }
  int devices() const { return devices_; }
  std::string error() const { return error_; }

  void* allocate(std::size_t bytes) {
    enter();
    try {
      return thrust::raw_pointer_cast(thrust::device_malloc<char>(bytes));
    } catch (const std::exception&) {
      cudaGetLastError();  // the caller reports it, and the device stays usable
      return nullptr;
    }
  }
  void release(void* memory, std::size_t /*bytes*/) {
    enter();
    ok(cudaStreamSynchronize(stream_));
    guarded([&] { thrust::device_free(thrust::device_pointer_cast(static_cast<char*>(memory))); });
  }
  /// The runtime stages pageable memory before it returns, so the caller may reuse `from` at once.
  void upload(void* to, const void* from, std::size_t bytes) {
    enter();
    ok(cudaMemcpyAsync(to, from, bytes, cudaMemcpyHostToDevice, stream_));
  }
  void download(void* to, const void* from, std::size_t bytes) {
    enter();
    ok(cudaMemcpyAsync(to, from, bytes, cudaMemcpyDeviceToHost, stream_));
    ok(cudaStreamSynchronize(stream_));
  }

  template <class Start>
  void with_context(Start start) {
    enter();
    start(stream_);
    ok(cudaGetLastError());
  }

  /// Steps of one shape replay one graph. Their arguments differ, so it is first updated from a capture.
  template <class Start>
  void as_graph(std::uint64_t shape, Start start) {
    enter();
    ok(cudaStreamBeginCapture(stream_, cudaStreamCaptureModeRelaxed));
    start();
    cudaGraph_t captured = nullptr;
    if (!ok(cudaStreamEndCapture(stream_, &captured))) return;
    cudaGraphExec_t& graph = graphs_[shape];
    if (graph != nullptr && !update(graph, captured)) ok(cudaGraphExecDestroy(std::exchange(graph, nullptr)));
    if (graph != nullptr || ok(cudaGraphInstantiateWithFlags(&graph, captured, 0)))
      ok(cudaGraphLaunch(graph, stream_));
    ok(cudaGraphDestroy(captured));
  }

  /// Shows in Nsight under that name, and waits for its end.
  template <class Start>
  void as_range(const char* stage, Start start) {
    nvtxRangePushA(stage);
    start();
    ok(cudaStreamSynchronize(stream_));
    nvtxRangePop();
  }

  void* fork() {
    follow(side_stream_, stream_);
    return side_stream_;
  }
  void join() { follow(stream_, side_stream_); }

  template <class Algorithm>
  void with_thrust(Algorithm algorithm) {
    enter();
    guarded([&] { algorithm(thrust::cuda::par.on(stream_)); });
  }

  std::size_t sort_scratch_bytes(int capacity) {
    enter();
    std::size_t bytes = 0;
    std::uint64_t* ranks = nullptr;
    int* indices = nullptr;
    ok(cub::DeviceRadixSort::SortPairs(nullptr, bytes, ranks, ranks, indices, indices, capacity, 0, 64,
                                       stream_));
    return bytes;
  }
  void sort_pairs(void* scratch, std::size_t scratch_bytes, const std::uint64_t* ranks,
                  std::uint64_t* sorted_ranks, const int* indices, int* order, int count, int bits) {
    enter();
    ok(cub::DeviceRadixSort::SortPairs(scratch, scratch_bytes, ranks, sorted_ranks, indices, order, count, 0,
                                       bits, stream_));
  }

 private:
  /// The current device belongs to the calling thread, and the runs of a batch each have their own.
  void enter() { ok(cudaSetDevice(device_)); }

  /// It fails where CUB has chosen other kernels for a new count.
  static bool update(cudaGraphExec_t graph, cudaGraph_t captured) {
#if CUDART_VERSION >= 12000
    cudaGraphExecUpdateResultInfo result{};
    const cudaError_t status = cudaGraphExecUpdate(graph, captured, &result);
#else
    cudaGraphNode_t culprit = nullptr;
    cudaGraphExecUpdateResult result{};
    const cudaError_t status = cudaGraphExecUpdate(graph, captured, &culprit, &result);
#endif
    if (status != cudaSuccess) cudaGetLastError();  // or the next launch would report it
    return status == cudaSuccess;
  }

  void follow(cudaStream_t later, cudaStream_t earlier) {
    enter();
    ok(cudaEventRecord(event_, earlier));
    ok(cudaStreamWaitEvent(later, event_, 0));
  }

  bool ok(cudaError_t status) {
    if (status != cudaSuccess && error_.empty()) error_ = cudaGetErrorString(status);
    return status == cudaSuccess;
  }
  template <class Call>
  void guarded(Call call) {
    try {
      call();
    } catch (const std::exception& failure) {
      if (error_.empty()) error_ = failure.what();
    }
  }

  int devices_ = 0, device_ = 0;
  cudaStream_t stream_ = nullptr, side_stream_ = nullptr;
  cudaEvent_t event_ = nullptr;
  std::map<std::uint64_t, cudaGraphExec_t> graphs_;
  std::string hardware_, error_;
};

}  // namespace THRONG_TARGET
}  // namespace throng
