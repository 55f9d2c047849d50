// The calls into the CUDA runtime, CUB and NVTX. Only nvcc compiles this file.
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

struct EmptyKernel {
  __device__ void operator()(int /*index*/) const {}
};

class Platform {
 public:
  static constexpr const char* name = "cuda";

  /// Launches an empty kernel, because only a launch shows whether this build has code for the device.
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
    with_context([](void* context) { launch_grid(context, EmptyKernel{}, 1); });
    ok(cudaStreamSynchronize(stream_));
  }
  Platform(const Platform&) = delete;
  Platform& operator=(const Platform&) = delete;
  ~Platform() {
    for (const auto& [topology, graph] : graphs_) {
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
    set_device();
    try {
      return thrust::raw_pointer_cast(thrust::device_malloc<char>(bytes));
    } catch (const std::exception&) {
      cudaGetLastError();  // This clears the error, since the caller reports it.
      return nullptr;
    }
  }
  void release(void* memory, std::size_t /*bytes*/) {
    set_device();
    ok(cudaStreamSynchronize(stream_));
    catch_errors([&] { thrust::device_free(thrust::device_pointer_cast(static_cast<char*>(memory))); });
  }
  /// The runtime stages pageable memory before it returns, so the caller may reuse `from` at once.
  void upload(void* to, const void* from, std::size_t bytes) {
    set_device();
    ok(cudaMemcpyAsync(to, from, bytes, cudaMemcpyHostToDevice, stream_));
  }
  void download(void* to, const void* from, std::size_t bytes) {
    set_device();
    ok(cudaMemcpyAsync(to, from, bytes, cudaMemcpyDeviceToHost, stream_));
    ok(cudaStreamSynchronize(stream_));
  }

  template <class Start>
  void with_context(Start start) {
    set_device();
    start(stream_);
    ok(cudaGetLastError());
  }

  /// Steps with the same topology reuse one graph, whose arguments are updated from a stream capture.
  template <class Start>
  void as_graph(std::uint64_t topology, Start start) {
    set_device();
    ok(cudaStreamBeginCapture(stream_, cudaStreamCaptureModeRelaxed));
    start();
    cudaGraph_t captured = nullptr;
    if (!ok(cudaStreamEndCapture(stream_, &captured))) return;
    cudaGraphExec_t& graph = graphs_[topology];
    if (graph != nullptr && !update(graph, captured)) ok(cudaGraphExecDestroy(std::exchange(graph, nullptr)));
    if (graph != nullptr || ok(cudaGraphInstantiateWithFlags(&graph, captured, 0)))
      ok(cudaGraphLaunch(graph, stream_));
    ok(cudaGraphDestroy(captured));
  }

  /// Wraps the work in an NVTX range for Nsight, and synchronises the stream.
  template <class Start>
  void as_nvtx_range(const char* stage, Start start) {
    nvtxRangePushA(stage);
    start();
    ok(cudaStreamSynchronize(stream_));
    nvtxRangePop();
  }

  void* fork() {
    make_wait(side_stream_, stream_);
    return side_stream_;
  }
  void join() { make_wait(stream_, side_stream_); }

  template <class Algorithm>
  void with_thrust(Algorithm algorithm) {
    set_device();
    catch_errors([&] { algorithm(thrust::cuda::par.on(stream_)); });
  }

  std::size_t sort_temp_bytes(int capacity) {
    set_device();
    std::size_t bytes = 0;
    std::uint64_t* sort_keys = nullptr;
    int* indices = nullptr;
    ok(cub::DeviceRadixSort::SortPairs(nullptr, bytes, sort_keys, sort_keys, indices, indices, capacity, 0,
                                       64, stream_));
    return bytes;
  }
  void sort_pairs(void* temp_storage, std::size_t temp_bytes, const std::uint64_t* sort_keys,
                  std::uint64_t* sorted_keys, const int* indices, int* order, int count, int bits) {
    set_device();
    ok(cub::DeviceRadixSort::SortPairs(temp_storage, temp_bytes, sort_keys, sorted_keys, indices, order,
                                       count, 0, bits, stream_));
  }

 private:
  /// CUDA's current device is per host thread, and each run of an ensemble has its own thread.
  void set_device() { ok(cudaSetDevice(device_)); }

  /// The update fails if CUB has chosen different kernels for a new item count.
  static bool update(cudaGraphExec_t graph, cudaGraph_t captured) {
#if CUDART_VERSION >= 12000
    cudaGraphExecUpdateResultInfo result{};
    const cudaError_t status = cudaGraphExecUpdate(graph, captured, &result);
#else
    cudaGraphNode_t error_node = nullptr;
    cudaGraphExecUpdateResult result{};
    const cudaError_t status = cudaGraphExecUpdate(graph, captured, &error_node, &result);
#endif
    if (status != cudaSuccess) cudaGetLastError();  // Otherwise the next launch would report it.
    return status == cudaSuccess;
  }

  void make_wait(cudaStream_t waiting, cudaStream_t awaited) {
    set_device();
    ok(cudaEventRecord(event_, awaited));
    ok(cudaStreamWaitEvent(waiting, event_, 0));
  }

  bool ok(cudaError_t status) {
    if (status != cudaSuccess && error_.empty()) error_ = cudaGetErrorString(status);
    return status == cudaSuccess;
  }
  template <class Call>
  void catch_errors(Call call) {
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
