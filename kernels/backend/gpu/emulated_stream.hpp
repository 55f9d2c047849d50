#pragma once

#include <functional>
#include <vector>

namespace throng {

/// The emulated GPU's second stream. Its work runs as late as a GPU may run it: when it is joined.
struct EmulatedStream {
  std::vector<std::function<void()>> work;
};

}  // namespace throng
