// The K nearest neighbours of each agent in a batch, nearest first.
// Squared distances are compared in steps of 1 / 4,000,000 of the squared radius; ties go by (cell, id).
#pragma once

#include <type_traits>

#include "neighbors/cell_list.hpp"

namespace throng {
inline namespace THRONG_TARGET {

template <class F, int K>
struct Nearest {
  Int<F> index[K];  ///< -1 past a lane's last neighbour.
};

constexpr int distance_steps = 4000000;
constexpr int number_bits = 9;

/// Everyone within the search radius counts.
struct RoundView {};

/// Only those count who are in a smaller circle, whose centre lies ahead. In fixed point.
template <class F>
struct ForwardView {
  Vec2<F> centre;
  float radius;
};

template <class F, class View>
struct Ranging {
  static constexpr bool forward = !std::is_same_v<View, RoundView>;
  Position<F> at;
  F scale;
  View view;

  /// `distance_steps` at the radius and beyond.
  [[nodiscard]] THRONG_FN Int<F> rank(Position<F> other) const {
    const F dx = to_float(other.x - at.x);
    const F dy = to_float(other.y - at.y);
    const F beyond = static_cast<float>(distance_steps);
    F steps = min((dx * dx + dy * dy) * scale, beyond);
    if constexpr (forward) {
      const Vec2<F> off_centre = Vec2<F>{dx, dy} - view.centre;
      steps = select(dot(off_centre, off_centre) < view.radius * view.radius, steps, beyond);
    }
    return to_int(steps);
  }
  [[nodiscard]] THRONG_FN F key(Position<F> other, Int<F> number) const {
    return as_float((rank(other) << number_bits) + number);
  }
};

template <class F, class View>
THRONG_FN Ranging<F, View> ranging_from(const Crowd& crowd, Position<F> at, View view) {
  const float reach = crowd.grid.radius * units_per_metre;
  return {at, F(static_cast<float>(distance_steps) / (reach * reach)), view};
}

/// One candidate, in all lanes.
template <class F>
THRONG_FN Position<F> spot_of(const Crowd& crowd, int index) {
  return {crowd.bodies[index].x, crowd.bodies[index].y};
}

/// Keys are biased to be normal floats, whose min and max are the faster.
constexpr int key_bias = 1 << 23;
constexpr int no_key = (distance_steps << number_bits) + key_bias;

/// A key holds the distance above the candidate's number, so a chain of min and max keeps the best K.
template <class F, int K>
struct Shortlist {
  F best[K];

  THRONG_FN void offer(F key) {
    THRONG_UNROLL
    for (int k = 0; k < K; ++k) {
      const F lower = min(best[k], key);
      key = max(best[k], key);
      best[k] = lower;
    }
  }
};

/// In a thin crowd a batch stretches far along its row, and most of its candidates are near none of its
/// agents. This lists the others, without a branch. The sums wrap round, so that one comparison tests both
/// ends.
template <class F, class View>
THRONG_FN int sift(const Crowd& crowd, int first, const Runs& runs, const Ranging<F, View>& ranging,
                   int* others) {
  constexpr int lowest = -0x7fffffff - 1;
  int reach = crowd.grid.row_height;
  Position<F> centre = ranging.at;
  if constexpr (Ranging<F, View>::forward) {
    reach = to_int(ranging.view.radius) + 4;
    centre = {centre.x + to_int(ranging.view.centre.x), centre.y + to_int(ranging.view.centre.y)};
  }
  const Position<F> corner{centre.x - reach + lowest, centre.y - reach + lowest};
  const Int<F> side = lowest + 2 * reach;
  int* kept = others;
  const auto look_at = [&](int other, unsigned lanes) {
    const Body& body = crowd.bodies[other];
    *kept = other;
    kept += static_cast<int>(
        (bits_of(max(Int<F>(body.x) - corner.x, Int<F>(body.y) - corner.y) < side) & lanes) != 0);
  };
  for (int other = runs.begin[0]; other < runs.end[0]; ++other) look_at(other, ~0U);
  for (int other = runs.begin[1]; other < runs.end[1]; ++other) {
    look_at(other, ~(1U << min(other - first + (other < first ? 1 << 10 : 0), 31)));  // not by itself
  }
  for (int other = runs.begin[2]; other < runs.end[2]; ++other) look_at(other, ~0U);
  return static_cast<int>(kept - others);
}

template <class F>
THRONG_FN bool is_thin(const Crowd& crowd, int first) {
  const int last = min(first + Lanes<F>::width, crowd.count) - 1;
  return crowd.agents.cell[last] - crowd.agents.cell[first] > Lanes<F>::width * crowd.grid.margin;
}

/// For up to 2^number_bits candidates.
template <class F, int K, class View>
THRONG_FN void nearest_by_keys(const Crowd& crowd, int first, const Runs& runs,
                               const Ranging<F, View>& ranging, Nearest<F, K>& nearest) {
  const F none = as_float(Int<F>(no_key));
  Shortlist<F, K> list;
  THRONG_UNROLL
  for (int k = 0; k < K; ++k) list.best[k] = none;
  const int second = runs.end[0] - runs.begin[0];
  const int third = second + runs.end[1] - runs.begin[1];
  const int shift[3] = {runs.begin[0], runs.begin[1] - second,
                        runs.begin[2] - third};  // from a number to an index
  const Int<F> self = Lanes<F>::count_from(first);
  const Int<F> own_number = select(self < runs.end[0], self - shift[0], self - shift[1]) + key_bias;
  int offered = K;
  if (Lanes<F>::width > 1 && is_thin<F>(crowd, first)) {
    int others[Lanes<F>::width > 1 ? (1 << number_bits) + 1 : 1];

    if constexpr (Lanes<F>::width > 1) offered = sift(crowd, first, runs, ranging, others);
    for (int k = 0; k < offered; ++k) {
      const int other = others[k];
      const Int<F> number = other -
                            (other < runs.end[0]   ? shift[0]
                             : other < runs.end[1] ? shift[1]
                                                   : shift[2]) +
                            key_bias;
      list.offer(select(own_number == number, none, ranging.key(spot_of<F>(crowd, other), number)));
    }
  } else {
    Int<F> number = key_bias;
    THRONG_UNROLL
    for (int run = 0; run < 3; ++run) {
      for (int other = runs.begin[run]; other < runs.end[run]; ++other, number = number + 1) {
        const F key = ranging.key(spot_of<F>(crowd, other), number);
        list.offer(run < 2 ? select(own_number == number, none, key) : key);
      }
    }
  }
  THRONG_UNROLL
  for (int k = 0; k < K; ++k) {
    nearest.index[k] = -1;
    if (k >= offered) continue;
    const Int<F> which = as_int(list.best[k]) & ((1 << number_bits) - 1);
    const Int<F> index = which + select(which < second, Int<F>(shift[0]),
                                        select(which < third, Int<F>(shift[1]), Int<F>(shift[2])));
    nearest.index[k] = select(list.best[k] < none, index, Int<F>(-1));
  }
}

/// The same choice for any number of candidates.
template <class F, int K, class View>
THRONG_OUTLINE void nearest_by_insertion(const Crowd& crowd, int first, const Runs& runs,
                                         const Ranging<F, View>& ranging, Nearest<F, K>& nearest) {
  const Int<F> self = Lanes<F>::count_from(first);
  Int<F> ranks[K];
  THRONG_UNROLL
  for (int k = 0; k < K; ++k) {
    ranks[k] = distance_steps;
    nearest.index[k] = -1;
  }
  for (int run = 0; run < 3; ++run) {
    for (int other = runs.begin[run]; other < runs.end[run]; ++other) {
      const Int<F> rank =
          select(self == other, Int<F>(distance_steps), ranging.rank(spot_of<F>(crowd, other)));
      if (!any(rank < ranks[K - 1])) continue;
      THRONG_UNROLL
      for (int k = K - 1; k >= 0; --k) {
        const int above = max(k - 1, 0);
        const Mask<F> slides = rank < ranks[above] && Int<F>(k) > 0;
        const Mask<F> changes = rank < ranks[k];
        nearest.index[k] =
            select(slides, nearest.index[above], select(changes, Int<F>(other), nearest.index[k]));
        ranks[k] = select(slides, ranks[above], select(changes, rank, ranks[k]));
      }
    }
  }
}

/// The batch's first agent must be present. Lanes that are not `active` get no neighbours.
template <class F, int K, class View = RoundView>
THRONG_FN void find_nearest(const Crowd& crowd, int first, Mask<F> active, Nearest<F, K>& nearest,
                            View view = {}) {
  const Runs runs = candidate_runs<F>(crowd, first);
  const Ranging<F, View> ranging = ranging_from(crowd, load_position<F>(crowd.agents, first), view);
  int candidates = 0;
  for (int run = 0; run < 3; ++run) candidates += runs.end[run] - runs.begin[run];
  if (candidates <= 1 << number_bits) {
    nearest_by_keys(crowd, first, runs, ranging, nearest);
  } else {
    nearest_by_insertion(crowd, first, runs, ranging, nearest);
  }
  THRONG_UNROLL
  for (int k = 0; k < K; ++k) nearest.index[k] = select(active, nearest.index[k], Int<F>(-1));
}

}  // namespace THRONG_TARGET

/// Writes each agent's ten nearest, so that any back end's search can be checked.
struct ListNeighbors {
  static constexpr const char* name = "list_neighbors";
  static constexpr bool simd = true;
  static constexpr int most = 10;
  Crowd crowd;
  int* indices;  ///< `most` rows, `stride` apart.
  int stride;
};

inline namespace THRONG_TARGET {

template <class F>
THRONG_FN void apply(const ListNeighbors& kernel, int first) {
  const Mask<F> active = present<F>(kernel.crowd, first);
  if (!any(active)) return;
  Nearest<F, ListNeighbors::most> nearest;
  find_nearest(kernel.crowd, first, active, nearest);
  for (int k = 0; k < ListNeighbors::most; ++k)
    store(&kernel.indices[k * kernel.stride + first], nearest.index[k]);
}

}  // namespace THRONG_TARGET
}  // namespace throng
