// The water as it stands now, on the host and on the device.
#pragma once
#include "hazards/flood.hpp"
#include "runtime/device.hpp"
#include "world/world.hpp"

namespace throng {

class Flood {
 public:
  Flood(Device& device, Communicator& comm, const ScenarioSpec& scenario, const World& world);

  [[nodiscard]] const WaterView& view() const { return view_; }
  [[nodiscard]] bool changes_at(int now) const { return std::ranges::binary_search(steps_, now); }
  [[nodiscard]] bool changes_after(int now) const { return !steps_.empty() && steps_.back() >= now; }
  [[nodiscard]] bool is_fatal(Point point) const;

  /// Reads the raster for this step if it is another, and returns whether it was. Collective.
  bool update(int now);

 private:
  Device& device_;
  Communicator& comm_;
  const ScenarioSpec& scenario_;
  const World& world_;
  std::vector<int> steps_;  ///< Of the world's frames.
  std::ptrdiff_t frames_begun_ = 0;
  std::vector<float> depths_;
  Buffer<float> device_depths_;
  WaterView view_{};
};

}  // namespace throng
