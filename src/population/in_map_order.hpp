// People are numbered without regard to place, so a loop over a city's would miss the cache for each.
#pragma once

#include <numeric>
#include <vector>

#include "parallel/parallel_for.hpp"
#include "parallel/partition.hpp"

namespace throng {

/// As `parallel_for`, but square by square of the map. `spot_of` takes an index to its FixedPosition.
template <class SpotOf, class Body>
void in_map_order(std::size_t count, int threads, SpotOf spot_of, Body body) {
  constexpr int side_bits = 8;  // squares of 64 m, which repeat every 16 km
  constexpr std::size_t squares = std::size_t{1} << 2 * side_bits;
  if (count < squares) return parallel_for(count, threads, body);
  const auto square_of = [&](std::size_t index) {
    constexpr int mask = (1 << side_bits) - 1;
    const FixedPosition spot = spot_of(index);
    return (spot.y >> 19 & mask) << side_bits | (spot.x >> 19 & mask);
  };
  std::vector<int> ends(squares);
  for (std::size_t index = 0; index < count; ++index) ++ends[square_of(index)];
  std::inclusive_scan(ends.begin(), ends.end(), ends.begin());
  std::vector<int> order(count);
  for (std::size_t index = 0; index < count; ++index)
    order[--ends[square_of(index)]] = static_cast<int>(index);
  parallel_for(count, threads, [&](std::size_t place) { body(order[place]); });
}

}  // namespace throng
