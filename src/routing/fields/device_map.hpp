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
    return {directory_.get(),    directory_indices_.get(), terrain_.get(),     bin_start_.get(),
            bin_segments_.get(), segments_.get(),          grid_.tiles_across, grid_.tile_count(),
            grid_.cell,          grid_.tiles_up,           walled_.get(),      crossed_.get()};
  }

 private:
  const Grid& grid_;
  Mirror<int> directory_, directory_indices_, terrain_, bin_start_, bin_segments_, walled_, crossed_;
  Mirror<Segment> segments_;
};

}  // namespace throng
