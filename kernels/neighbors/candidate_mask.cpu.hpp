// In a street an agent has two of its batch's thirty candidates in view. So a CPU only marks them at first,
// roughly and without a branch, and ranks them once agents with as many marks are side by side.
#pragma once

#include "core/simd/block.hpp"
#include "neighbors/coarse_filter.cpu.hpp"
#include "neighbors/nearest.hpp"

namespace throng {
inline namespace THRONG_TARGET {

/// For each agent of a block and each of its three runs, a word with a bit for each candidate.
class CandidateMask {
 public:
  /// Whether a word holds each run, and the batch itself is in the second.
  static THRONG_FN bool suit(const Runs& runs, int first) {
    return max(max(size_of(runs, 0), size_of(runs, 1)), size_of(runs, 2)) <= word_bits &&
           first >= runs.begin[1];
  }

  /// For the batch from `first`, which is at `place` in the block. Returns how many each lane has marked.
  THRONG_FN SimdInt mark(const Crowd& crowd, int first, int place, const Runs& runs,
                         const CoarseFilter& circle) {
    const SimdInt lane_bit = SimdInt(1 << max_lanes) >> (max_lanes - Lanes<SimdFloat>::count_from(0));
    SimdInt nibbles = 0;  // each counts its own bits
    THRONG_UNROLL
    for (int run = 0; run < 3; ++run) {
      SimdInt word = mark_run(crowd.bodies + runs.begin[run], size_of(runs, run), circle);
      if (run == 1) word = word & (lane_bit << (first - runs.begin[1]) ^ -1);
      store(words_[run] + place, word);
      begins_[place / simd_width][run] = runs.begin[run];
      word = word - (word >> 1 & 0x55555555);
      nibbles = nibbles + (word & 0x33333333) + (word >> 2 & 0x33333333);
    }
    // By shifts, because SSE2 multiplies lane by lane, where an overflow is undefined.
    const SimdInt bytes = (nibbles & 0x0f0f0f0f) + (nibbles >> 4 & 0x0f0f0f0f);
    const SimdInt halves = bytes + (bytes >> 16);
    return (halves + (halves >> 8)) & 0xff;
  }

  /// As `find_nearest` does, but only up to the first entry that is empty in all lanes.
  template <class F, int K, class View>
  THRONG_FN void rank(const Crowd& crowd, Listed<F> read, const Ranging<F, View>& ranging,
                      Nearest<F, K>& nearest) const {
    Marked<F> marked{{read(words_[0]), read(words_[1]), read(words_[2])}, {}};
    nearest.index[0] = -1;
    if (!marked.more()) return;
    gather4(&begins_[0][0], read.lanes() >> __builtin_ctz(simd_width) << 2, marked.begins);
    const F none = as_float(Int<F>(no_key));
    F best[K + 1];
    int kept = 0;
    do {
      const Int<F> number = marked.next();
      Int<F> body[4];
      gather4(reinterpret_cast<const int*>(crowd.bodies),
              select(number < 0, Int<F>(0), marked.index_of(number)) << 2, body);
      insert(best, kept, select(number < 0, none, ranging.key({body[0], body[1]}, number + key_bias)));
      kept = min(kept + 1, K);
    } while (marked.more());
    for (int k = 0; k < kept; ++k)
      nearest.index[k] =
          select(best[k] < none, marked.index_of(as_int(best[k]) & ((1 << number_bits) - 1)), Int<F>(-1));
    if (kept < K) nearest.index[kept] = -1;
  }

 private:
  static constexpr int word_bits = 32;

  /// The marks of some agents. A candidate's number is its bit's, and `word_bits` more for each run before.
  template <class F>
  struct Marked {
    Int<F> words[3];
    Int<F> begins[4];

    [[nodiscard]] THRONG_FN bool more() const { return any((words[0] | words[1] | words[2]) != 0); }

    /// Takes each lane's lowest number. Below zero where none is left.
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

  static THRONG_FN int size_of(const Runs& runs, int run) { return runs.end[run] - runs.begin[run]; }

  template <int Count>
  static THRONG_FN SimdInt mark_some(const Body* bodies, const CoarseFilter& circle) {
    SimdInt word = 0;
    THRONG_UNROLL
    for (int k = Count - 1; k >= 0; --k) word = word + word - circle.holds(bodies[k]);
    return word;
  }

  /// Most runs are short, and it is cheaper to go past their end than to guess it wrong.
  static THRONG_FN SimdInt mark_run(const Body* bodies, int size, const CoarseFilter& circle) {
    constexpr int usual = 12;
    static_assert(usual <= max_lanes, "the bodies have no more padding");
    SimdInt word = mark_some<usual>(bodies, circle);
    for (int done = usual; done < size; done += 4) word = word | mark_some<4>(bodies + done, circle) << done;
    return word & static_cast<int>((1ULL << size) - 1);
  }

  /// Among `count` ascending keys, which then are one more.
  template <class F>
  static THRONG_FN void insert(F* keys, int count, F key) {
    for (int k = 0; k < count; ++k) {
      const F lower = min(keys[k], key);
      key = max(keys[k], key);
      keys[k] = lower;
    }
    keys[count] = key;
  }

  int words_[3][block_room];
  int begins_[block_size / simd_width][4];  ///< Of each batch's runs.
};

}  // namespace THRONG_TARGET
}  // namespace throng
