// The engine's handle on a back end: typed launches, and buffers that free themselves.
#pragma once

#include <span>
#include <utility>
#include <vector>

#include "core/fill.hpp"
#include "launch/backend.hpp"

namespace throng {

class Device {
 public:
  /// As in Options: `backend` is auto, cuda, cpu or emulated, and `isa` may be empty for the best.
  Device(const std::string& backend, const std::string& isa, int threads);

  template <class Kernel>
  void run(const Kernel& kernel, int count) {
    if (count <= 0) return;
    ++backend_->traffic.launches;
    backend_->launch(launcher_of<Kernel>(backend_->target()), {nullptr, &kernel, count}, sizeof kernel);
  }
  /// Sets `count` items, whose size is a multiple of four bytes, to one word.
  template <class T>
  void fill(T* items, std::size_t count, int word) {
    run(FillWords{{}, reinterpret_cast<int*>(items), word},
        static_cast<int>(count * sizeof(T) / sizeof(int)));
  }
  template <class T>
  void upload(T* to, const T* from, std::size_t count) {
    if (count == 0) return;
    ++backend_->traffic.uploads;
    backend_->upload(to, from, count * sizeof(T));
  }
  /// Throws if anything has gone wrong on the device so far.
  template <class T>
  std::vector<T> download(const T* from, std::size_t count) {
    std::vector<T> items(count);
    if (count == 0) return items;
    ++backend_->traffic.downloads;
    backend_->download(items.data(), from, count * sizeof(T));
    check();
    return items;
  }

  void* allocate(std::size_t bytes);
  void check() const;
  [[nodiscard]] Backend& backend() const { return *backend_; }
  [[nodiscard]] int threads() const { return threads_; }

 private:
  std::unique_ptr<Backend> backend_;
  int threads_;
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
  Buffer(Device& device, const std::vector<T>& items) : Buffer(device, items.size()) {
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
    if (items_ != nullptr) device_->backend().release(items_, bytes_);
  }

  [[nodiscard]] T* get() const { return items_; }

 private:
  Device* device_ = nullptr;
  std::size_t bytes_ = 0;
  T* items_ = nullptr;
};

/// Constant data for kernels: the host's own array where the back end can read that, or else a copy.
template <class T>
class Mirror {
 public:
  Mirror(Device& device, const std::vector<T>& items)
      : copy_(device.backend().shares_memory() ? Buffer<T>() : Buffer<T>(device, items)),
        items_(copy_.get() != nullptr ? copy_.get() : items.data()) {}

  [[nodiscard]] const T* get() const { return items_; }

 private:
  Buffer<T> copy_;
  const T* items_;
};

/// All processors that this process may use if `requested` is 0.
int thread_count(int requested);

}  // namespace throng
