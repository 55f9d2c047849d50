// A parallel loop in spatial order. Ids are unrelated to positions, so a loop over a city's people by id
// would miss the cache for each.
#pragma once

#include <numeric>
#include <vector>

#include "parallel/parallel_for.hpp"
#include "parallel/partition.hpp"

namespace throng {

/// Works like `parallel_for`, after a counting sort of the indexes by square of the map. `position_of` maps
/// an index to its FixedPosition.
template <class PositionOf, class Body>
void in_map_order(std::size_t count, int threads, PositionOf position_of, Body body) {
  constexpr int side_bits = 8;  // The squares are 64 m wide, and their numbers repeat every 16 km.
  constexpr std::size_t squares = std::size_t{1} << 2 * side_bits;
  if (count < squares) return parallel_for(count, threads, body);
  const auto square_of = [&](std::size_t index) {
    constexpr int mask = (1 << side_bits) - 1;
    const FixedPosition position = position_of(index);
    return (position.y >> 19 & mask) << side_bits | (position.x >> 19 & mask);
  };
  std::vector<int> ends(squares);
  for (std::size_t index = 0; index < count; ++index) ++ends[square_of(index)];
  std::inclusive_scan(ends.begin(), ends.end(), ends.begin());
  std::vector<int> order(count);
  for (std::size_t index = 0; index < count; ++index)
    order[--ends[square_of(index)]] = static_cast<int>(index);
  parallel_for(count, threads, [&](std::size_t k) { body(order[k]); });
}

}  // namespace throng
