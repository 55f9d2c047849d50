#pragma once

#include "core/target.hpp"

namespace throng {

struct FillWords {
  static constexpr const char* name = "fill_words";
  static constexpr bool simd = false;
  static constexpr int grain = 1 << 16;
  int* words;
  int value;
};

struct CopyWords {
  static constexpr const char* name = "copy_words";
  static constexpr bool simd = false;
  static constexpr int grain = 1 << 16;
  const int* from;
  int* to;
};

inline namespace THRONG_TARGET {

template <class F>
THRONG_FN void apply(const CopyWords& kernel, int index) {
  kernel.to[index] = kernel.from[index];
}

template <class F>
THRONG_FN void apply(const FillWords& kernel, int index) {
  kernel.words[index] = kernel.value;
}

}  // namespace THRONG_TARGET
}  // namespace throng
