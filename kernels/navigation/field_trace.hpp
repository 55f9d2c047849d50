// Follows a floor field ahead of an agent, to find what lies on its path.
#pragma once

#include "field/directions.hpp"

namespace throng {
inline namespace THRONG_TARGET {

/// Traces a streamline down a floor field, from node to node.
template <class F>
struct FieldTrace {
  const MapView& map;
  const int* directions;
  Position<F> at;
  Int<F> field = 0;
  Vec2<F> direction = zero_vector<F>();
  Int<F> node = 0;  ///< The node that was read last.

  [[nodiscard]] THRONG_FN float stride() const { return max(to_float(map.cell) * metres_per_unit, 0.25f); }

  THRONG_FN Int<F> word() {
    node = node_at(map, at);
    return gather(directions, (field * map.tile_count + (node >> 2 * tile_bits)) * padded_tile_nodes +
                                  (node >> tile_bits & (tile_side - 1)) * padded_tile_side +
                                  (node & (tile_side - 1)));
  }

  /// Reads the direction at the present position. Returns false inside an exit, and where the field has no
  /// direction.
  THRONG_FN Mask<F> read(Mask<F> lanes) {
    const Int<F> here = word();
    lanes = lanes && here != 0 && here >= inside_exit_words_end;
    direction = select(lanes, unit(unpack_direction<F>(here)), direction);
    return lanes;
  }

  THRONG_FN Mask<F> advance(Mask<F> lanes, F by) {
    at = moved(at, direction * select(lanes, by, F(0.0f)));
    return read(lanes);
  }
  THRONG_FN Mask<F> advance(Mask<F> lanes) { return advance(lanes, stride()); }
};

}  // namespace THRONG_TARGET
}  // namespace throng
