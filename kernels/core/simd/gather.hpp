// Indexed loads for SIMD batches, which xsimd 8 lacks.
#pragma once

#include "core/simd/simd.hpp"

namespace throng {
inline namespace THRONG_TARGET {

/// Loads `from[indices[k]]` into lane k. On many processors that have only AVX2, the gather instruction is
/// microcoded and slower than plain loads.
THRONG_FN SimdFloat gather_listed(const float* from, const int* indices) {
#if defined(THRONG_AVX512)
  return SimdFloat(FloatBatch(
      _mm512_mask_i32gather_ps(_mm512_setzero_ps(), 0xffff, load<SimdFloat>(indices).lanes, from, 4)));
#elif defined(THRONG_AVX2)
  const auto at = [&](int k) { return _mm256_broadcast_ss(from + indices[k]); };
  const __m256 low =
      _mm256_blend_ps(_mm256_blend_ps(at(0), at(1), 0x02), _mm256_blend_ps(at(2), at(3), 0x08), 0x0c);
  const __m256 high =
      _mm256_blend_ps(_mm256_blend_ps(at(4), at(5), 0x20), _mm256_blend_ps(at(6), at(7), 0x80), 0xc0);
  return SimdFloat(FloatBatch(_mm256_blend_ps(low, high, 0xf0)));
#else
  float values[simd_width];
  for (int k = 0; k < simd_width; ++k) memcpy(values + k, from + indices[k], sizeof(float));
  return load<SimdFloat>(values);
#endif
}

THRONG_FN SimdFloat gather(const float* from, SimdInt index) {
  alignas(64) int indices[simd_width];
  store(indices, index);
#ifdef THRONG_AVX2
  asm("" : "+m"(indices));  // See gather4.
#endif
  return gather_listed(from, indices);
}

THRONG_FN SimdInt gather(const int* from, SimdInt index) {
  return as_int(gather(reinterpret_cast<const float*>(from), index));
}

#if defined(THRONG_AVX512) || defined(THRONG_AVX2)

/// Loads four words from each of `indices[0]`, `indices[4]` and so on into successive 128-bit parts.
THRONG_FN FloatBatch load_quads(const float* from, const int* indices) {
#ifdef THRONG_AVX512
  __m512 quads = _mm512_maskz_broadcast_f32x4(0x000f, _mm_loadu_ps(from + indices[0]));
  quads = _mm512_mask_broadcast_f32x4(quads, 0x00f0, _mm_loadu_ps(from + indices[4]));
  quads = _mm512_mask_broadcast_f32x4(quads, 0x0f00, _mm_loadu_ps(from + indices[8]));
  return _mm512_mask_broadcast_f32x4(quads, 0xf000, _mm_loadu_ps(from + indices[12]));
#else
  return _mm256_loadu2_m128(from + indices[4], from + indices[0]);
#endif
}

/// Gathers four consecutive words for each lane. Plain loads and a transposition take a fraction of the time
/// of four gathers.
THRONG_FN void gather4(const int* from, SimdInt index, SimdInt (&words)[4]) {
#ifdef THRONG_AVX512
#define THRONG_SHUFFLE(a, b, order) _mm512_maskz_shuffle_ps(0xffff, a, b, order)
#else
#define THRONG_SHUFFLE(a, b, order) _mm256_shuffle_ps(a, b, order)
#endif
  alignas(64) int indices[simd_width];
  store(indices, index);
  // This forces the indices into memory. The compiler would otherwise extract each with shuffles, which is
  // slower.
  asm("" : "+m"(indices));
  const auto* floats = reinterpret_cast<const float*>(from);
  const FloatBatch rows[4] = {load_quads(floats, indices), load_quads(floats, indices + 1),
                              load_quads(floats, indices + 2), load_quads(floats, indices + 3)};
  const auto low01 = THRONG_SHUFFLE(rows[0], rows[1], 0x44);
  const auto low23 = THRONG_SHUFFLE(rows[2], rows[3], 0x44);
  const auto high01 = THRONG_SHUFFLE(rows[0], rows[1], 0xee);
  const auto high23 = THRONG_SHUFFLE(rows[2], rows[3], 0xee);
  words[0] = as_int(SimdFloat(FloatBatch(THRONG_SHUFFLE(low01, low23, 0x88))));
  words[1] = as_int(SimdFloat(FloatBatch(THRONG_SHUFFLE(low01, low23, 0xdd))));
  words[2] = as_int(SimdFloat(FloatBatch(THRONG_SHUFFLE(high01, high23, 0x88))));
  words[3] = as_int(SimdFloat(FloatBatch(THRONG_SHUFFLE(high01, high23, 0xdd))));
#undef THRONG_SHUFFLE
}

#else

THRONG_FN void gather4(const int* from, SimdInt index, SimdInt (&words)[4]) {
  for (int k = 0; k < 4; ++k) words[k] = gather(from + k, index);
}

#endif

}  // namespace THRONG_TARGET
}  // namespace throng
