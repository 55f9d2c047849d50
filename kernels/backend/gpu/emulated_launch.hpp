// Launches a grid on the emulated GPU. The context is the state of the generator that shuffles the threads.
#pragma once

#include <cstdint>
#include <numeric>

#include "core/target.hpp"

namespace throng {
inline namespace THRONG_TARGET {

/// Runs the threads by a random stride coprime to their number, to expose any reliance on their order.
template <class Work>
void launch_grid(void* context, const Work& work, int count) {
  std::uint64_t& shuffle = *static_cast<std::uint64_t*>(context);
  shuffle = shuffle * 6364136223846793005U + 1442695040888963407U;
  auto stride = static_cast<int>((shuffle >> 33) % count);
  while (std::gcd(stride, count) != 1) ++stride;
  auto index = static_cast<int>((shuffle >> 13) % count);
  for (int done = 0; done < count; ++done) {
    work(index);
    index -= index >= count - stride ? count - stride : -stride;
  }
}

}  // namespace THRONG_TARGET
}  // namespace throng
