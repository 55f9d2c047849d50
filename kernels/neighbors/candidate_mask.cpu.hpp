// The CPU's neighbour search in two phases. In a street, an agent has only two of its batch's thirty
// candidates in view. The first phase therefore marks the likely neighbours in a bit mask, with a coarse test
// and no branch. The second sorts them by distance, once agents with similar counts share a batch.
#pragma once

#include "core/simd/block.hpp"
#include "neighbors/coarse_filter.cpu.hpp"
#include "neighbors/nearest.hpp"

namespace throng {
inline namespace THRONG_TARGET {

/// For each agent of a block and each of its three candidate ranges, a word with one bit for each candidate.
class CandidateMask {
 public:
  /// Whether each range fits in a word, and the batch itself lies in the second range.
  static THRONG_FN bool fits(const CandidateRanges& ranges, int first) {
    return max(max(size_of(ranges, 0), size_of(ranges, 1)), size_of(ranges, 2)) <= word_bits &&
           first >= ranges.begin[1];
  }

  /// Marks the candidates of the batch that starts at agent `first` and at `slot` in the block. Returns how
  /// many each lane has marked.
  THRONG_FN SimdInt mark(const Crowd& crowd, int first, int slot, const CandidateRanges& ranges,
                         const CoarseFilter& filter) {
    const SimdInt lane_bit = SimdInt(1 << max_lanes) >> (max_lanes - Lanes<SimdFloat>::count_from(0));
    SimdInt nibbles = 0;  // This is a SWAR population count, in which each nibble counts its own bits.
    THRONG_UNROLL
    for (int range = 0; range < 3; ++range) {
      SimdInt word = mark_range(crowd.bodies + ranges.begin[range], size_of(ranges, range), filter);
      if (range == 1) word = word & (lane_bit << (first - ranges.begin[1]) ^ -1);
      store(words_[range] + slot, word);
      begins_[slot / simd_width][range] = ranges.begin[range];
      word = word - (word >> 1 & 0x55555555);
      nibbles = nibbles + (word & 0x33333333) + (word >> 2 & 0x33333333);
    }
    // The bytes are summed by shifts, because SSE2 emulates a multiplication lane by lane, where an overflow
    // is undefined.
    const SimdInt bytes = (nibbles & 0x0f0f0f0f) + (nibbles >> 4 & 0x0f0f0f0f);
    const SimdInt halves = bytes + (bytes >> 16);
    return (halves + (halves >> 8)) & 0xff;
  }

  /// Gives the same result as `find_nearest`, but writes only up to the first entry that is empty in all
  /// lanes.
  template <class F, int K, class View>
  THRONG_FN void sort_nearest(const Crowd& crowd, IndexedLanes<F> read,
                              const DistanceKeys<F, View>& distance_keys, Nearest<F, K>& nearest) const {
    SetBits<F> set_bits{{read(words_[0]), read(words_[1]), read(words_[2])}, {}};
    nearest.index[0] = -1;
    if (!set_bits.more()) return;
    gather4(&begins_[0][0], read.lanes() >> __builtin_ctz(simd_width) << 2, set_bits.begins);
    const F none = as_float(Int<F>(no_key));
    F best[K + 1];
    int kept = 0;
    do {
      const Int<F> number = set_bits.next();
      Int<F> body[4];
      gather4(reinterpret_cast<const int*>(crowd.bodies),
              select(number < 0, Int<F>(0), set_bits.index_of(number)) << 2, body);
      insert(best, kept, select(number < 0, none, distance_keys.key({body[0], body[1]}, number + key_bias)));
      kept = min(kept + 1, K);
    } while (set_bits.more());
    for (int k = 0; k < kept; ++k)
      nearest.index[k] =
          select(best[k] < none, set_bits.index_of(as_int(best[k]) & ((1 << number_bits) - 1)), Int<F>(-1));
    if (kept < K) nearest.index[kept] = -1;
  }

 private:
  static constexpr int word_bits = 32;

  /// Iterates over the marked candidates of a batch. A candidate's number is its bit's position, plus
  /// `word_bits` for each earlier range.
  template <class F>
  struct SetBits {
    Int<F> words[3];
    Int<F> begins[4];

    [[nodiscard]] THRONG_FN bool more() const { return any((words[0] | words[1] | words[2]) != 0); }

    /// Pops each lane's lowest number. The result is negative in lanes that have none left.
    THRONG_FN Int<F> next() {
      const Mask<F> past_first = words[0] == 0;
      const Mask<F> past_second = (words[0] | words[1]) == 0;
      const Int<F> word = select(past_first, select(past_second, words[2], words[1]), words[0]);
      const Int<F> bit = word & (0 - word);
      words[2] = select(past_second, words[2] ^ bit, words[2]);
      words[1] = select(past_first, words[1] & (words[1] - 1), words[1]);
      words[0] = words[0] & (words[0] - 1);
      const Int<F> exponent = as_int(to_float(bit)) >> 23 & 255;
      return exponent + select(past_first,
                               select(past_second, Int<F>(2 * word_bits - 127), Int<F>(word_bits - 127)),
                               Int<F>(-127));
    }

    [[nodiscard]] THRONG_FN Int<F> index_of(Int<F> number) const {
      return (number & (word_bits - 1)) +
             select(number < word_bits, begins[0], select(number < 2 * word_bits, begins[1], begins[2]));
    }
  };

  static THRONG_FN int size_of(const CandidateRanges& ranges, int range) {
    return ranges.end[range] - ranges.begin[range];
  }

  template <int Count>
  static THRONG_FN SimdInt mark_some(const Body* bodies, const CoarseFilter& filter) {
    SimdInt word = 0;
    THRONG_UNROLL
    for (int k = Count - 1; k >= 0; --k) word = word + word - filter.holds(bodies[k]);
    return word;
  }

  /// Most ranges are short, and testing past their end is cheaper than a mispredicted branch.
  static THRONG_FN SimdInt mark_range(const Body* bodies, int size, const CoarseFilter& filter) {
    constexpr int usual = 12;
    static_assert(usual <= max_lanes, "the bodies have no more padding");
    SimdInt word = mark_some<usual>(bodies, filter);
    for (int done = usual; done < size; done += 4) word = word | mark_some<4>(bodies + done, filter) << done;
    return word & static_cast<int>((1ULL << size) - 1);
  }

  /// Inserts a key among `count` ascending keys.
  template <class F>
  static THRONG_FN void insert(F* keys, int count, F key) {
    for (int k = 0; k < count; ++k) {
      const F lower = min(keys[k], key);
      key = max(keys[k], key);
      keys[k] = lower;
    }
    keys[count] = key;
  }

  int words_[3][block_capacity];
  int begins_[block_size / simd_width][4];  ///< The first index of each batch's ranges.
};

}  // namespace THRONG_TARGET
}  // namespace throng
