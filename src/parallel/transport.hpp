// How halos travel between neighbouring ranks.
#pragma once

#include <cstddef>
#include <span>

#include "backend/backend.hpp"

namespace throng {

/// In the back end's memory. Both ends know its size.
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

  /// The parcels leave after all that has been launched so far. Kernels launched next run while they travel.
  virtual void start(std::span<const HaloBuffer> out, std::span<const HaloBuffer> in) = 0;
  /// Kernels launched from now on may read what came in, and write over what went out.
  virtual void finish() = 0;
};

}  // namespace throng
