#pragma once

#include "core/target.hpp"

namespace throng {

struct FillWords : NarrowKernel {
  static constexpr const char* name = "fill_words";
  static constexpr int grain = 1 << 16;
  int* words;
  int value;
};

inline namespace THRONG_TARGET {

template <class F>
THRONG_FN void apply(const FillWords& kernel, int index) {
  kernel.words[index] = kernel.value;
}

}  // namespace THRONG_TARGET
}  // namespace throng
