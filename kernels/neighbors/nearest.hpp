// The K nearest neighbours of each agent in a batch, nearest first. Squared distances are quantised to 1 /
// 4,000,000 of the squared search radius, and ties are broken by (cell, id).
#pragma once

#include <type_traits>

#include "neighbors/cell_list.hpp"

namespace throng {
inline namespace THRONG_TARGET {

template <class F, int K>
struct Nearest {
  Int<F> index[K];  ///< Entries after a lane's last neighbour are -1.
};

constexpr int distance_steps = 4000000;
constexpr int number_bits = 9;

/// Every agent within the search radius is a neighbour.
struct FullView {};

/// Only agents in a smaller circle, whose centre lies ahead, are neighbours. The members are in fixed point.
template <class F>
struct ForwardView {
  Vec2<F> centre;
  float radius;
};

/// Turns candidates' positions into sort keys.
template <class F, class View>
struct DistanceKeys {
  static constexpr bool forward = !std::is_same_v<View, FullView>;
  Position<F> at;
  F scale;
  View view;

  /// Returns the quantised squared distance, which is `distance_steps` at the radius and beyond.
  [[nodiscard]] THRONG_FN Int<F> quantised(Position<F> other) const {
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
    return as_float((quantised(other) << number_bits) + number);
  }
};

template <class F, class View>
THRONG_FN DistanceKeys<F, View> distance_keys_from(const Crowd& crowd, Position<F> at, View view) {
  const float reach = crowd.grid.radius * units_per_metre;
  return {at, F(static_cast<float>(distance_steps) / (reach * reach)), view};
}

/// Broadcasts one candidate's position to all lanes.
template <class F>
THRONG_FN Position<F> candidate_position(const Crowd& crowd, int index) {
  return {crowd.bodies[index].x, crowd.bodies[index].y};
}

/// Keys are biased so that their bits are normal floats, because min and max are faster on floats than on
/// integers.
constexpr int key_bias = 1 << 23;
constexpr int no_key = (distance_steps << number_bits) + key_bias;

/// Keeps the K smallest keys, by insertion with min and max and no branch. A key has the distance in its high
/// bits and the candidate's number in its low bits.
template <class F, int K>
struct SmallestKeys {
  F best[K];

  THRONG_FN void insert(F key) {
    THRONG_UNROLL
    for (int k = 0; k < K; ++k) {
      const F lower = min(best[k], key);
      key = max(best[k], key);
      best[k] = lower;
    }
  }
};

/// In a sparse crowd, a batch extends far along its row, and most candidates are near none of its agents.
/// This compacts the remaining candidates into `others` with a branchless bounding-box test. The sums wrap
/// round, so that one comparison tests both ends of an interval.
template <class F, class View>
THRONG_FN int prefilter(const Crowd& crowd, int first, const CandidateRanges& ranges,
                        const DistanceKeys<F, View>& distance_keys, int* others) {
  constexpr int lowest = -0x7fffffff - 1;
  int reach = crowd.grid.row_height;
  Position<F> centre = distance_keys.at;
  if constexpr (DistanceKeys<F, View>::forward) {
    reach = to_int(distance_keys.view.radius) + 4;
    centre = {centre.x + to_int(distance_keys.view.centre.x), centre.y + to_int(distance_keys.view.centre.y)};
  }
  const Position<F> corner{centre.x - reach + lowest, centre.y - reach + lowest};
  const Int<F> side = lowest + 2 * reach;
  int* kept = others;
  const auto test = [&](int other, unsigned lanes) {
    const Body& body = crowd.bodies[other];
    *kept = other;
    kept += static_cast<int>(
        (bits_of(max(Int<F>(body.x) - corner.x, Int<F>(body.y) - corner.y) < side) & lanes) != 0);
  };
  for (int other = ranges.begin[0]; other < ranges.end[0]; ++other) test(other, ~0U);
  for (int other = ranges.begin[1]; other < ranges.end[1]; ++other) {
    // An agent's own lane does not count.
    test(other, ~(1U << min(other - first + (other < first ? 1 << 10 : 0), 31)));
  }
  for (int other = ranges.begin[2]; other < ranges.end[2]; ++other) test(other, ~0U);
  return static_cast<int>(kept - others);
}

template <class F>
THRONG_FN bool is_sparse(const Crowd& crowd, int first) {
  const int last = min(first + Lanes<F>::width, crowd.count) - 1;
  return crowd.agents.cell[last] - crowd.agents.cell[first] > Lanes<F>::width * crowd.grid.margin;
}

/// Selects the nearest among up to 2^number_bits candidates.
template <class F, int K, class View>
THRONG_FN void nearest_by_keys(const Crowd& crowd, int first, const CandidateRanges& ranges,
                               const DistanceKeys<F, View>& distance_keys, Nearest<F, K>& nearest) {
  const F none = as_float(Int<F>(no_key));
  SmallestKeys<F, K> list;
  THRONG_UNROLL
  for (int k = 0; k < K; ++k) list.best[k] = none;
  const int second = ranges.end[0] - ranges.begin[0];
  const int third = second + ranges.end[1] - ranges.begin[1];
  const int shift[3] = {ranges.begin[0], ranges.begin[1] - second,
                        ranges.begin[2] - third};  // These offsets convert a candidate's number to its index.
  const Int<F> self = Lanes<F>::count_from(first);
  const Int<F> own_number = select(self < ranges.end[0], self - shift[0], self - shift[1]) + key_bias;
  int inserted = K;
  if (Lanes<F>::width > 1 && is_sparse<F>(crowd, first)) {
    int others[Lanes<F>::width > 1 ? (1 << number_bits) + 1 : 1];

    if constexpr (Lanes<F>::width > 1) inserted = prefilter(crowd, first, ranges, distance_keys, others);
    for (int k = 0; k < inserted; ++k) {
      const int other = others[k];
      const Int<F> number = other -
                            (other < ranges.end[0]   ? shift[0]
                             : other < ranges.end[1] ? shift[1]
                                                     : shift[2]) +
                            key_bias;
      list.insert(
          select(own_number == number, none, distance_keys.key(candidate_position<F>(crowd, other), number)));
    }
  } else {
    Int<F> number = key_bias;
    THRONG_UNROLL
    for (int range = 0; range < 3; ++range) {
      for (int other = ranges.begin[range]; other < ranges.end[range]; ++other, number = number + 1) {
        const F key = distance_keys.key(candidate_position<F>(crowd, other), number);
        list.insert(range < 2 ? select(own_number == number, none, key) : key);
      }
    }
  }
  THRONG_UNROLL
  for (int k = 0; k < K; ++k) {
    nearest.index[k] = -1;
    if (k >= inserted) continue;
    const Int<F> which = as_int(list.best[k]) & ((1 << number_bits) - 1);
    const Int<F> index = which + select(which < second, Int<F>(shift[0]),
                                        select(which < third, Int<F>(shift[1]), Int<F>(shift[2])));
    nearest.index[k] = select(list.best[k] < none, index, Int<F>(-1));
  }
}

/// Makes the same selection as nearest_by_keys, for any number of candidates.
template <class F, int K, class View>
THRONG_OUTLINE void nearest_by_insertion(const Crowd& crowd, int first, const CandidateRanges& ranges,
                                         const DistanceKeys<F, View>& distance_keys, Nearest<F, K>& nearest) {
  const Int<F> self = Lanes<F>::count_from(first);
  Int<F> distances[K];
  THRONG_UNROLL
  for (int k = 0; k < K; ++k) {
    distances[k] = distance_steps;
    nearest.index[k] = -1;
  }
  for (int range = 0; range < 3; ++range) {
    for (int other = ranges.begin[range]; other < ranges.end[range]; ++other) {
      const Int<F> quantised = select(self == other, Int<F>(distance_steps),
                                      distance_keys.quantised(candidate_position<F>(crowd, other)));
      if (!any(quantised < distances[K - 1])) continue;
      THRONG_UNROLL
      for (int k = K - 1; k >= 0; --k) {
        const int above = max(k - 1, 0);
        const Mask<F> slides = quantised < distances[above] && Int<F>(k) > 0;
        const Mask<F> changes = quantised < distances[k];
        nearest.index[k] =
            select(slides, nearest.index[above], select(changes, Int<F>(other), nearest.index[k]));
        distances[k] = select(slides, distances[above], select(changes, quantised, distances[k]));
      }
    }
  }
}

/// The batch's first agent must be present. Lanes that are not `active` get no neighbours.
template <class F, int K, class View = FullView>
THRONG_FN void find_nearest(const Crowd& crowd, int first, Mask<F> active, Nearest<F, K>& nearest,
                            View view = {}) {
  const CandidateRanges ranges = candidate_ranges<F>(crowd, first);
  const DistanceKeys<F, View> distance_keys =
      distance_keys_from(crowd, load_position<F>(crowd.agents, first), view);
  int candidates = 0;
  for (int range = 0; range < 3; ++range) candidates += ranges.end[range] - ranges.begin[range];
  if (candidates <= 1 << number_bits) {
    nearest_by_keys(crowd, first, ranges, distance_keys, nearest);
  } else {
    nearest_by_insertion(crowd, first, ranges, distance_keys, nearest);
  }
  THRONG_UNROLL
  for (int k = 0; k < K; ++k) nearest.index[k] = select(active, nearest.index[k], Int<F>(-1));
}

}  // namespace THRONG_TARGET

/// Writes each agent's ten nearest neighbours, so that tests can check the search on every back end.
struct ListNeighbors {
  static constexpr const char* name = "list_neighbors";
  static constexpr bool simd = true;
  static constexpr int max_neighbors = 10;
  Crowd crowd;
  int* indices;  ///< Has `max_neighbors` rows, which are `stride` apart.
  int stride;
};

inline namespace THRONG_TARGET {

template <class F>
THRONG_FN void apply(const ListNeighbors& kernel, int first) {
  const Mask<F> active = present<F>(kernel.crowd, first);
  if (!any(active)) return;
  Nearest<F, ListNeighbors::max_neighbors> nearest;
  find_nearest(kernel.crowd, first, active, nearest);
  for (int k = 0; k < ListNeighbors::max_neighbors; ++k)
    store(&kernel.indices[k * kernel.stride + first], nearest.index[k]);
}

}  // namespace THRONG_TARGET
}  // namespace throng
