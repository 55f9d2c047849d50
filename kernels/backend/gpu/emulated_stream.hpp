#pragma once

#include <functional>
#include <vector>

namespace throng {

/// The emulated GPU's second stream. Its work runs only at the join, which exposes a missing synchronisation.
struct EmulatedStream {
  std::vector<std::function<void()>> work;
};

}  // namespace throng
