#pragma once

#include "runtime/device.hpp"
#include "world/walkable/grid.hpp"

namespace throng {

/// The Grid, in memory that kernels can read.
class DeviceMap {
 public:
  DeviceMap(Device& device, const Grid& grid)
      : grid_(grid),
        directory_(device, grid.directory),
        directory_indices_(device, grid.directory_indices),
        terrain_(device, grid.terrain),
        bin_start_(device, grid.bin_start),
        bin_segments_(device, grid.bin_segments),
        walled_(device, grid.walled),
        crossed_(device, grid.crossed),
        segments_(device, grid.segments) {}

  [[nodiscard]] MapView view() const {
    return {.directory = directory_.get(),
            .directory_indices = directory_indices_.get(),
            .terrain = terrain_.get(),
            .bin_start = bin_start_.get(),
            .bin_segments = bin_segments_.get(),
            .segments = segments_.get(),
            .tiles_across = grid_.tiles_across,
            .tile_count = grid_.tile_count(),
            .cell = grid_.cell,
            .tiles_up = grid_.tiles_up,
            .walled = walled_.get(),
            .crossed = crossed_.get()};
  }

 private:
  const Grid& grid_;
  Mirror<int> directory_, directory_indices_, terrain_, bin_start_, bin_segments_, walled_, crossed_;
  Mirror<Segment> segments_;
};

}  // namespace throng
