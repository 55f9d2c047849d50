// The interface for the halo exchange between neighbouring ranks.
#pragma once

#include <cstddef>
#include <span>

#include "backend/backend.hpp"

namespace throng {

/// A buffer in the back end's memory, to or from `rank`. The sender and the receiver both know its size.
struct HaloBuffer {
  int rank;
  void* data;
  std::size_t bytes;
};

class Transport {
 public:
  Transport() = default;
  Transport(const Transport&) = delete;
  Transport& operator=(const Transport&) = delete;
  virtual ~Transport() = default;

  /// Starts the exchange after all earlier launches. Kernels launched before `finish` overlap with it.
  virtual void start(std::span<const HaloBuffer> out, std::span<const HaloBuffer> in) = 0;
  /// Kernels launched after this may read the receive buffers and overwrite the send buffers.
  virtual void finish() = 0;
};

}  // namespace throng
