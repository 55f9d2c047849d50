// Counter-based random numbers (Philox). A draw depends only on the seed, the agent's id, the step and the
// purpose, and so not on the order of threads.
#pragma once

#define R123_USE_SSE 0
#define R123_USE_AES_NI 0
#include <Random123/philox.h>

#include "core/lanes.hpp"

namespace throng {

/// Each purpose is an independent stream. Results depend on these numbers, so add new ones at the end.
enum class Purpose : std::uint32_t {
  place,
  speed,
  radius,
  delay,
  arrival,
  exit,
  group_size,
  sidestep,
  reconsider,
  linger,
  fold,
  search,
  drives,
  car_speed,
  debris,
  patrol,
  opening,
  alternative,
  room,
  warned,
  passing,
  informed,
  cell_move,
  cell,
};

inline namespace THRONG_TARGET {

struct Draw {
  std::uint32_t bits[4];

  /// Returns one of the four words as a uniform number in (0, 1).
  [[nodiscard]] THRONG_FN float uniform(int which) const {
    return (to_float(static_cast<int>(bits[which] >> 9)) + 0.5f) * (1.0f / 8388608.0f);
  }
  /// Returns a uniform integer in [0, count), made from the first two words.
  [[nodiscard]] THRONG_FN std::uint64_t below(std::uint64_t count) const {
    return (std::uint64_t{bits[0]} << 32 | bits[1]) % count;
  }
};

/// `when` is the step, or the attempt during set-up.
THRONG_FN Draw draw(std::uint64_t seed, int id, int when, Purpose purpose) {
  const philox4x32_ctr_t counter = {{static_cast<std::uint32_t>(id), static_cast<std::uint32_t>(when),
                                     static_cast<std::uint32_t>(purpose), 0}};
  const philox4x32_key_t key = {{static_cast<std::uint32_t>(seed), static_cast<std::uint32_t>(seed >> 32)}};
  const philox4x32_ctr_t words = philox4x32_R(10, counter, key);
  return {{words.v[0], words.v[1], words.v[2], words.v[3]}};
}

/// Hashes an id to a number in [-1, 1), for kernels that draw in every step. Philox has no cheap SIMD form,
/// so the host draws one `salt` with it, and a four-round Feistel network mixes in the id. Products stay
/// under 2^31.
template <class F>
THRONG_FN F scatter_by_id(Int<F> id, int salt) {
  Int<F> low = (id ^ salt) & 0xffff;
  Int<F> high = ((id ^ salt) >> 16) & 0xffff;
  THRONG_UNROLL
  for (int round = 0; round < 4; ++round) {
    const Int<F> product = (low ^ (0x3c6e + 0x1f35 * round)) * 0x6b5d;
    const Int<F> mixed = (high ^ product ^ (product >> 15)) & 0xffff;
    high = low;
    low = mixed;
  }
  return to_float(low - 32768) * (1.0f / 32768.0f);
}

}  // namespace THRONG_TARGET
}  // namespace throng
