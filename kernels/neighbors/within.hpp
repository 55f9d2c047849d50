// A fixed-radius neighbour search. Each lane iterates over its own neighbours, in the order of (cell, id). A
// cheap pass marks them in a bit mask first, so that no lane spends the costly work on a candidate that is
// out of range.
#pragma once

#include "neighbors/cell_list.hpp"

namespace throng {
inline namespace THRONG_TARGET {

template <class F>
class NeighborsInRadius {
 public:
  THRONG_FN NeighborsInRadius(const Crowd& crowd, int first, Mask<F> active)
      : crowd_(crowd),
        first_(first),
        ranges_(candidate_ranges<F>(crowd, first)),
        second_(ranges_.end[0] - ranges_.begin[0]),
        third_(second_ + ranges_.end[1] - ranges_.begin[1]),
        reach_(select(active, F(crowd.grid.radius * units_per_metre), F(0.0f))) {}

  /// Whether any lane has another neighbour.
  THRONG_FN bool more() {
    while (!any((low_ | high_) != 0)) {
      number_ += 2 * word_bits;
      if (number_ >= third_ + ranges_.end[2] - ranges_.begin[2]) return false;
      low_ = mark(number_);
      high_ = mark(number_ + word_bits);
    }
    return true;
  }

  /// Returns the index of each lane's next neighbour, or -1.
  THRONG_FN Int<F> next() {
    const Mask<F> in_high = low_ == 0;
    const Int<F> word = select(in_high, high_, low_);
    const Int<F> bit = word & (0 - word);
    low_ = select(in_high, low_, low_ ^ bit);
    high_ = select(in_high, high_ ^ bit, high_);
    const Int<F> number = (as_int(to_float(bit)) >> 23) +
                          select(in_high, Int<F>(number_ + word_bits - 127), Int<F>(number_ - 127));
    const Int<F> shift = select(number < second_, Int<F>(shift_of(0)),
                                select(number < third_, Int<F>(shift_of(1)), Int<F>(shift_of(2))));
    return select(word == 0, Int<F>(-1), number + shift);
  }

 private:
  static constexpr int word_bits = 31;

  /// Candidates are numbered consecutively through the three ranges. Returns the offset from a number to an
  /// index.
  [[nodiscard]] THRONG_FN int shift_of(int range) const {
    return ranges_.begin[range] - (range == 0 ? 0 : range == 1 ? second_ : third_);
  }

  /// Returns a bit for each candidate from `number` on, which is set if it is within the radius and is not
  /// the agent itself.
  [[nodiscard]] THRONG_FN Int<F> mark(int number) const {
    const Position<F> at = load_position<F>(crowd_.agents, first_);
    const F reach_square = reach_ * reach_;
    Int<F> bits = 0;
    THRONG_UNROLL
    for (int range = 2; range >= 0; --range) {
      const int begin = max(ranges_.begin[range], number + shift_of(range));
      for (int other = min(ranges_.end[range], number + word_bits + shift_of(range)) - 1; other >= begin;
           --other) {
        const Body& body = crowd_.bodies[other];
        const Vec2<F> apart{to_float(Int<F>(body.x) - at.x), to_float(Int<F>(body.y) - at.y)};
        bits = bits + bits - (as_int(dot(apart, apart) - reach_square) >> 31);
      }
    }
    const Int<F> self = Lanes<F>::count_from(first_);
    const Int<F> own_number =
        self - number - select(self < ranges_.end[0], Int<F>(shift_of(0)), Int<F>(shift_of(1)));
    const Int<F> own_bit = to_int(
        as_float(select(own_number >= 0 && own_number < word_bits, own_number + 127, Int<F>(0)) << 23));
    return bits & (own_bit ^ -1);
  }

  const Crowd& crowd_;
  int first_;
  CandidateRanges ranges_;
  int second_, third_;           ///< The first numbers of the second and the third range.
  int number_ = -2 * word_bits;  ///< The number of the candidate in the lowest bit of `low_`.
  F reach_;
  Int<F> low_ = 0, high_ = 0;
};

}  // namespace THRONG_TARGET
}  // namespace throng
