// Everyone within the search radius, for each lane its own, in the order of (cell, id). A cheap pass marks
// them among the candidates, so that the work on each is done in full lanes.
#pragma once

#include "neighbors/cell_list.hpp"

namespace throng {
inline namespace THRONG_TARGET {

template <class F>
class Within {
 public:
  THRONG_FN Within(const Crowd& crowd, int first, Mask<F> active)
      : crowd_(crowd),
        first_(first),
        runs_(candidate_runs<F>(crowd, first)),
        second_(runs_.end[0] - runs_.begin[0]),
        third_(second_ + runs_.end[1] - runs_.begin[1]),
        reach_(select(active, F(crowd.grid.radius * units_per_metre), F(0.0f))) {}

  /// Whether any lane has another.
  THRONG_FN bool more() {
    while (!any((low_ | high_) != 0)) {
      number_ += 2 * word_bits;
      if (number_ >= third_ + runs_.end[2] - runs_.begin[2]) return false;
      low_ = mark(number_);
      high_ = mark(number_ + word_bits);
    }
    return true;
  }

  /// The index of each lane's next, or -1.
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

  /// Candidates are numbered through the three runs. This takes a number to an index.
  [[nodiscard]] THRONG_FN int shift_of(int run) const {
    return runs_.begin[run] - (run == 0 ? 0 : run == 1 ? second_ : third_);
  }

  /// A bit for each candidate from `number` on: whether it is near, and someone else.
  [[nodiscard]] THRONG_FN Int<F> mark(int number) const {
    const Position<F> at = load_position<F>(crowd_.agents, first_);
    const F reach_square = reach_ * reach_;
    Int<F> marks = 0;
    THRONG_UNROLL
    for (int run = 2; run >= 0; --run) {
      const int begin = max(runs_.begin[run], number + shift_of(run));
      for (int other = min(runs_.end[run], number + word_bits + shift_of(run)) - 1; other >= begin; --other) {
        const Body& body = crowd_.bodies[other];
        const Vec2<F> apart{to_float(Int<F>(body.x) - at.x), to_float(Int<F>(body.y) - at.y)};
        marks = marks + marks - (as_int(dot(apart, apart) - reach_square) >> 31);
      }
    }
    const Int<F> self = Lanes<F>::count_from(first_);
    const Int<F> place =
        self - number - select(self < runs_.end[0], Int<F>(shift_of(0)), Int<F>(shift_of(1)));
    const Int<F> own_bit =
        to_int(as_float(select(place >= 0 && place < word_bits, place + 127, Int<F>(0)) << 23));
    return marks & (own_bit ^ -1);
  }

  const Crowd& crowd_;
  int first_;
  Runs runs_;
  int second_, third_;           ///< The first numbers of those runs.
  int number_ = -2 * word_bits;  ///< Of the lowest bit of `low_`.
  F reach_;
  Int<F> low_ = 0, high_ = 0;
};

}  // namespace THRONG_TARGET
}  // namespace throng
