// The broad phase of the CPU's neighbour search: a cheap and conservative distance test.
#pragma once

#include "core/simd/simd.hpp"
#include "neighbors/cell_list.hpp"

namespace throng {
inline namespace THRONG_TARGET {

/// A circle for each lane, on a grid of 3 cm. It contains every point of the exact circle, and a few more.
class CoarseFilter {
 public:
  /// Both arguments are in fixed point.
  THRONG_FN CoarseFilter(Position<SimdFloat> centre, float radius)
      : x_(centre.x >> shift), y_(centre.y >> shift), square_(square_of(radius)) {}

  /// Returns -1 in the lanes whose circle contains the body, and 0 in the others.
  [[nodiscard]] THRONG_FN SimdInt holds(const Body& body) const {
#ifdef THRONG_AVX512
    return select(covers(body), SimdInt(-1), SimdInt(0));
#else
    return std::bit_cast<SimdInt>(covers(body));
#endif
  }

 private:
  static constexpr int shift = 8;

  /// The radius is padded, because rounding both points changes a distance by up to a diagonal of the grid.
  static THRONG_FN int square_of(float radius) {
    const float padded = radius / (1 << shift) + 1.5f;
    return to_int(padded * padded) + 1;
  }

#if defined(THRONG_AVX512) || defined(THRONG_AVX2)
  /// With both axes packed in one word, a squared distance takes two instructions. The coordinates wrap round
  /// every 2 km.
  [[nodiscard]] THRONG_FN SimdMask covers(const Body& body) const {
    std::int64_t both = 0;
    memcpy(&both, &body, sizeof both);
    const xsimd::batch<std::int64_t, THRONG_ARCH> position(both);
    const IntBatch middle_bytes(0x06050201);
    const IntBatch centre = ((x_ & 0xffff) | y_ << 16).lanes;
#ifdef THRONG_AVX512
    const __m512i apart = _mm512_sub_epi16(_mm512_shuffle_epi8(position, middle_bytes), centre);
    return SimdInt(IntBatch(_mm512_madd_epi16(apart, apart))) < square_;
#else
    const __m256i apart = _mm256_sub_epi16(_mm256_shuffle_epi8(position, middle_bytes), centre);
    return SimdInt(IntBatch(_mm256_madd_epi16(apart, apart))) < square_;
#endif
  }
#else
  [[nodiscard]] THRONG_FN SimdMask covers(const Body& body) const {
    const Vec2<SimdFloat> apart{to_float((body.x >> shift) - x_), to_float((body.y >> shift) - y_)};
    return dot(apart, apart) < to_float(square_);
  }
#endif

  SimdInt x_, y_, square_;
};

}  // namespace THRONG_TARGET
}  // namespace throng
