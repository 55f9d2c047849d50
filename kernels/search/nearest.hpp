// The K nearest neighbours of each agent in a batch, nearest first.
// Squared distances are compared in steps of 1 / 4,000,000 of the squared radius; ties go by (cell, id).
#pragma once

#include "search/spatial_hash.hpp"

namespace throng {
inline namespace THRONG_TARGET {

template <class F, int K>
struct Nearest {
  Int<F> index[K];  ///< -1 past a lane's last neighbour.
};

constexpr int distance_steps = 4000000;

template <class F>
struct Ranging {
  Position<F> at;
  F scale;

  /// `distance_steps` at the radius and beyond.
  [[nodiscard]] THRONG_FN Int<F> rank(const Body& other) const {
    const F dx = to_float(Int<F>(other.x) - at.x);
    const F dy = to_float(Int<F>(other.y) - at.y);
    return to_int(min((dx * dx + dy * dy) * scale, F(static_cast<float>(distance_steps))));
  }
};

constexpr int number_bits = 9;

/// For up to 2^number_bits candidates. A key holds the distance above the candidate's number, so a chain of
/// min and max keeps the best K. Keys are biased to be normal floats, whose min and max are the faster.
template <class F, int K>
THRONG_FN void nearest_by_keys(const Crowd& crowd, int first, const Runs& runs, const Ranging<F>& ranging,
                               Nearest<F, K>& nearest) {
  constexpr int bias = 1 << 23;
  const F none = as_float(Int<F>((distance_steps << number_bits) + bias));
  const Int<F> self = Lanes<F>::count_from(first);
  F best[K];
  THRONG_UNROLL
  for (int k = 0; k < K; ++k) best[k] = none;
  int number = bias;
  int shift[3];  // from a number to an index
  THRONG_UNROLL
  for (int run = 0; run < 3; ++run) {
    shift[run] = runs.begin[run] - (number - bias);
    for (int other = runs.begin[run]; other < runs.end[run]; ++other, ++number) {
      F key = as_float((ranging.rank(crowd.bodies[other]) << number_bits) + number);
      if (run < 2) key = select(self == other, none, key);
      THRONG_UNROLL
      for (int k = 0; k < K; ++k) {
        const F lower = min(best[k], key);
        key = max(best[k], key);
        best[k] = lower;
      }
    }
  }
  THRONG_UNROLL
  for (int k = 0; k < K; ++k) {
    const Int<F> which = as_int(best[k]) & ((1 << number_bits) - 1);
    Int<F> index = which + shift[0];
    index = select(index >= runs.end[0], which + shift[1], index);
    index = select(index >= runs.end[1], which + shift[2], index);
    nearest.index[k] = select(best[k] < none, index, Int<F>(-1));
  }
}

/// The same choice for any number of candidates.
template <class F, int K>
THRONG_OUTLINE void nearest_by_insertion(const Crowd& crowd, int first, const Runs& runs,
                                         const Ranging<F>& ranging, Nearest<F, K>& nearest) {
  const Int<F> self = Lanes<F>::count_from(first);
  Int<F> ranks[K];
  THRONG_UNROLL
  for (int k = 0; k < K; ++k) {
    ranks[k] = distance_steps;
    nearest.index[k] = -1;
  }
  for (int run = 0; run < 3; ++run) {
    for (int other = runs.begin[run]; other < runs.end[run]; ++other) {
      const Int<F> rank = select(self == other, Int<F>(distance_steps), ranging.rank(crowd.bodies[other]));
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
template <class F, int K>
THRONG_FN void find_nearest(const Crowd& crowd, int first, Mask<F> active, Nearest<F, K>& nearest) {
  const Runs runs = candidate_runs<F>(crowd, first);
  const float reach = crowd.grid.radius * units_per_metre;
  const Ranging<F> ranging{load_position<F>(crowd.agents, first),
                           F(static_cast<float>(distance_steps) / (reach * reach))};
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

/// Another agent, as seen from one.
template <class F>
struct Neighbor {
  Mask<F> valid;
  Int<F> index;
  Vec2<F> offset, velocity;
  F radius;
};

/// Two people on the very same spot count as 1 mm apart, in a direction that their ids pick.
template <class F>
THRONG_OUTLINE Vec2<F> tie_break_offset(Int<F> own_id, Int<F> other_id) {
  const Int<F> pair = ((min(own_id, other_id) & 1023) * 389 + (max(own_id, other_id) & 1023) * 241) & 1023;
  const F size = select(own_id < other_id, F(0.001f), F(-0.001f));
  return rotate(Vec2<F>{size, F(0.0f)}, to_float(pair) * (6.2831853f / 1024));
}

template <class F>
THRONG_FN Neighbor<F> load_neighbor(const Crowd& crowd, int first, Int<F> index) {
  Neighbor<F> other;
  other.valid = index >= 0;
  other.index = max(index, Int<F>(0));
  Int<F> words[4];
  gather4(reinterpret_cast<const int*>(crowd.bodies), other.index << 2, words);
  const Position<F> at = load_position<F>(crowd.agents, first);
  other.offset = offset<F>(at, {words[0], words[1]});
  other.velocity = {as_float(words[2]), as_float(words[3])};
  other.radius = crowd.common_radius > 0 ? F(crowd.common_radius) : gather(crowd.agents.radius, other.index);
  const Mask<F> coincide = other.valid && words[0] == at.x && words[1] == at.y;
  if (any(coincide)) {
    const Vec2<F> apart =
        tie_break_offset<F>(load<F>(crowd.agents.id + first), gather(crowd.agents.id, other.index));
    other.offset = select(coincide, apart, other.offset);
  }
  return other;
}

}  // namespace THRONG_TARGET

/// Writes each agent's ten nearest, so that any back end's search can be checked.
struct ListNeighbors : WideKernel {
  static constexpr const char* name = "list_neighbors";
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
