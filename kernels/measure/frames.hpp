// Records the frames that the report plays back. Each holds a sample of the agents.
#pragma once
#include "core/shared_columns.hpp"
#include "measure/density.hpp"

namespace throng {

/// One agent in a frame. Checkpoints hold these words in this order.
struct FrameSample {
  int id, step, x, y;
  int bits;
};

/// The bit fields of `FrameSample::bits`. Playback files store them.
struct SampleBits {
  enum : int {
    speed_mask = 511,    ///< The lowest nine bits hold the speed, in units of 0.1 m/s.
    crowding_shift = 9,  ///< Six bits hold `people_in_circle`, or 0 if the density was not sampled.
    drives = 1 << 15,
    waits = 1 << 16,     ///< The agent's delay has not ended.
    bearing_shift = 17,  ///< Two fields of six bits hold a car's heading, as 31 (1 + x) and 31 (1 + y).
  };
};

/// A coarse grid over the whole map, stored row by row. It covers all of a crowd that is too large for
/// frames.
struct CountGrid {
  int side = 0;  ///< The side of a cell, in fixed point.
  int across = 0, up = 0;
};

/// A square's sum holds its people from this bit up, and their densities below, so one atomic adds both.
constexpr int square_people_shift = 39;

struct TakeFrame {
  static constexpr const char* name = "take_frame";
  static constexpr bool simd = false;
  Crowd crowd;
  CarColumns cars;
  const int* crowding;  ///< The density words, or null.
  FrameSample* samples;
  int* count;
  std::int64_t* squares;  ///< A sum for each cell of `count_grid`, or null.
  CountGrid count_grid;
  int stride, now;
};

inline namespace THRONG_TARGET {

template <class F>
THRONG_FN void apply(const TakeFrame& kernel, int index) {
  const Columns& agents = kernel.crowd.agents;
  const bool drives = drives_on_road(agents, kernel.cars, index) &&
                      holds(kernel.crowd.region, load_position<float>(agents, index));
  if (!drives && !owned<float>(kernel.crowd, index)) return;
  const CountGrid& count_grid = kernel.count_grid;
  const int density = kernel.crowding != nullptr ? kernel.crowding[index] >> DensityWord::density_shift : 0;
  if (kernel.squares != nullptr) {
    const int square = clamp(agents.y[index] / count_grid.side, 0, count_grid.up - 1) * count_grid.across +
                       clamp(agents.x[index] / count_grid.side, 0, count_grid.across - 1);
    atomic_add(kernel.squares + square,
               (std::int64_t{1} << square_people_shift) + (drives ? lone_density : density));
  }
  if (agents.id[index] % kernel.stride != 0) return;
  int bits = min(round_to_int(length(load_velocity<float>(agents, index)) * 10), int{SampleBits::speed_mask});
  if (drives) {
    const Vec2<float> bearing = unit(unpack_direction<float>(agents.heading[index]));
    bits |= SampleBits::drives | (round_to_int(31 + 31 * bearing.x) | round_to_int(31 + 31 * bearing.y) << 6)
                                     << SampleBits::bearing_shift;
  } else if (agents.start[index] > kernel.now) {
    bits |= SampleBits::waits;
  } else {
    bits |= min(people_in_circle(density), 63) << SampleBits::crowding_shift;
  }
  kernel.samples[atomic_add(kernel.count, 1)] = {
      .id = agents.id[index], .step = kernel.now, .x = agents.x[index], .y = agents.y[index], .bits = bits};
}

}  // namespace THRONG_TARGET
}  // namespace throng
