// A neighbour, relative to the agent that sees it.
#pragma once

#include "neighbors/cell_list.hpp"

namespace throng {
inline namespace THRONG_TARGET {

template <class F>
struct Neighbor {
  Mask<F> valid;
  Int<F> index;
  Vec2<F> offset, velocity;
  F radius;
};

template <class F>
struct NeighborWithDistance : Neighbor<F> {
  F distance;
  Vec2<F> towards;
};

/// Agents at exactly the same position count as 1 mm apart, as if they stood on a circle at angles given by
/// their ids. Nobody on a circle is surrounded, so each can move away.
template <class F>
THRONG_OUTLINE Vec2<F> tie_break_offset(Int<F> own_id, Int<F> other_id) {
  const auto on_circle = [](Int<F> id) {
    return rotate(Vec2<F>{F(1.0f), F(0.0f)}, to_float((id & 1023) * 391 & 1023) * (6.2831853f / 1024));
  };
  const Vec2<F> if_equal{select(own_id < other_id, F(1e-4f), F(-1e-4f)), F(0.0f)};
  return unit(on_circle(other_id) - on_circle(own_id) + if_equal) * F(0.001f);
}

/// Loads the neighbours `index` of the agents `own`, whose positions are `at`. An index of -1 gives an
/// invalid neighbour.
template <class F>
THRONG_FN Neighbor<F> load_neighbor(const Crowd& crowd, Int<F> own, Position<F> at, Int<F> index) {
  Neighbor<F> other;
  other.valid = index >= 0;
  other.index = max(index, Int<F>(0));
  Int<F> words[4];
  gather4(reinterpret_cast<const int*>(crowd.bodies), other.index << 2, words);
  other.offset = offset<F>(at, {words[0], words[1]});
  other.velocity = {as_float(words[2]), as_float(words[3])};
  other.radius = crowd.common_radius > 0 ? F(crowd.common_radius) : gather(crowd.agents.radius, other.index);
  const Mask<F> coincide = other.valid && words[0] == at.x && words[1] == at.y;
  if (any(coincide)) {
    const Vec2<F> apart =
        tie_break_offset<F>(gather(crowd.agents.id, own), gather(crowd.agents.id, other.index));
    other.offset = select(coincide, apart, other.offset);
  }
  return other;
}

}  // namespace THRONG_TARGET
}  // namespace throng
