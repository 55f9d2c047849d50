// The engine's handle on a back end, with typed launches and buffers that free themselves.
#pragma once

#include <array>
#include <span>
#include <utility>
#include <vector>

#include "backend/backend.hpp"
#include "core/fill.hpp"
#include "parallel/communicator.hpp"

namespace throng {

class Device {
 public:
  /// As in Options: `backend` is auto, cuda, cpu or emulated, and `isa` may be empty for the best.
  Device(const std::string& backend, const std::string& isa, int threads,
         const Communicator& comm = Communicator::self());
  Device(std::unique_ptr<Backend> backend, int threads) : backend_(std::move(backend)), threads_(threads) {}

  template <class Kernel>
  void run(const Kernel& kernel, int count) {
    const Launch launch = launch_of(kernel, backend_->target(), count);
    run_all({&launch, 1});
  }
  void run_all(std::span<const Launch> chain) {
    if (chain.empty() || chain.front().count <= 0) return;
    backend_->stats.launches += std::ssize(chain);
    backend_->launch(chain);
  }

  /// Sets `count` items, whose size is a multiple of four bytes, to one word.
  template <class T>
  void fill(T* items, std::size_t count, int word) {
    run(FillWords{.words = reinterpret_cast<int*>(items), .value = word},
        static_cast<int>(count * sizeof(T) / sizeof(int)));
  }
  template <class T>
  void upload(T* to, const T* from, std::size_t count) {
    if (count == 0) return;
    ++backend_->stats.uploads;
    backend_->upload(static_cast<void*>(to), static_cast<const void*>(from), count * sizeof(T));
  }
  /// Throws if anything has gone wrong on the device so far.
  template <class T>
  std::vector<T> download(const T* from, std::size_t count) {
    std::vector<T> items(count);
    if (count == 0) return items;
    ++backend_->stats.downloads;
    backend_->download(items.data(), from, count * sizeof(T));
    check();
    return items;
  }

  void* allocate(std::size_t bytes);
  void release(void* memory, std::size_t bytes);
  void check() const;
  [[nodiscard]] Backend& backend() const { return *backend_; }
  [[nodiscard]] int threads() const { return threads_; }

 private:
  std::unique_ptr<Backend> backend_;
  int threads_;
};

/// Collects kernels that run one after the other on the same items, so that a CPU can fuse their loops: see
/// Backend::launch.
class Chain {
 public:
  Chain(Device& device, int count) : device_(device), count_(count) {}

  template <class Kernel>
  void add(const Kernel& kernel) {
    static_assert(sizeof kernel <= sizeof(Arguments) && !Limited<Kernel>);
    if (size_ == longest) run();
    const Kernel* copy = new (arguments_[size_].bytes) Kernel(kernel);
    launches_[size_++] = launch_of(*copy, device_.backend().target(), count_);
  }
  void run() { device_.run_all({launches_.data(), std::exchange(size_, 0)}); }

 private:
  struct alignas(8) Arguments {
    char bytes[640];
  };
  static constexpr std::size_t longest = 16;

  Device& device_;
  int count_;
  std::size_t size_ = 0;
  std::array<Arguments, longest> arguments_;
  std::array<Launch, longest> launches_;
};

/// An array in the back end's memory, padded so that a batch may reach past its end.
template <class T>
class Buffer {
 public:
  Buffer() = default;
  Buffer(Device& device, std::size_t count)
      : device_(&device),
        bytes_((count + max_lanes) * sizeof(T)),
        items_(static_cast<T*>(device.allocate(bytes_))) {}
  template <class Allocator>
  Buffer(Device& device, const std::vector<T, Allocator>& items) : Buffer(device, items.size()) {
    device.upload(items_, items.data(), items.size());
  }
  Buffer(Buffer&& other) noexcept { *this = std::move(other); }
  Buffer& operator=(Buffer&& other) noexcept {
    std::swap(device_, other.device_);
    std::swap(bytes_, other.bytes_);
    std::swap(items_, other.items_);
    return *this;
  }
  ~Buffer() {
    if (items_ != nullptr) device_->release(static_cast<void*>(items_), bytes_);
  }

  [[nodiscard]] T* get() const { return items_; }

  /// Grows to at least `count` items, with some to spare. Growing loses the contents.
  void make_room(Device& device, std::size_t count) {
    if ((count + max_lanes) * sizeof(T) <= bytes_) return;
    *this = Buffer();
    *this = Buffer(device, count + count / 4);
  }
  void assign(Device& device, const std::vector<T>& items) {
    make_room(device, items.size());
    device.upload(items_, items.data(), items.size());
  }

 private:
  Device* device_ = nullptr;
  std::size_t bytes_ = 0;
  T* items_ = nullptr;
};

/// Constant data for kernels. It is the host's own array if the back end can read that, and otherwise a copy.
template <class T>
class Mirror {
 public:
  template <class Allocator>
  Mirror(Device& device, const std::vector<T, Allocator>& items)
      : copy_(device.backend().shares_memory() ? Buffer<T>() : Buffer<T>(device, items)),
        items_(copy_.get() != nullptr ? copy_.get() : items.data()) {}

  [[nodiscard]] const T* get() const { return items_; }

 private:
  Buffer<T> copy_;
  const T* items_;
};

/// Returns `requested`, or this rank's share of the processors if that is 0.
int thread_count(int requested, const Communicator& comm = Communicator::self());

}  // namespace throng
