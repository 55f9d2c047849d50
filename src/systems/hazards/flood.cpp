#include "systems/hazards/flood.hpp"

#include "import/raster/flood.hpp"
#include "io/archive.hpp"
#include "population/population.hpp"

namespace throng {

Flood::Flood(Device& device, Communicator& comm, const ScenarioSpec& scenario, const World& world)
    : device_(device), comm_(comm), scenario_(scenario), world_(world) {
  for (const FloodFrame& frame : world.flood)
    steps_.push_back(step_at(std::max(frame.time, 0.0), scenario.time.step));
}

bool Flood::is_fatal(Point point) const {
  WaterView here = view_;
  here.depths = view_.depths != nullptr ? depths_.data() : nullptr;
  return length(point) < 2.6e5 && depth_at(here, {to_fixed(point.x), to_fixed(point.y)}) > view_.fatal_depth;
}

bool Flood::update(int now) {
  const std::ptrdiff_t begun = std::ranges::upper_bound(steps_, now) - steps_.begin();
  if (!scenario_.flood || std::exchange(frames_begun_, begun) == begun) return false;
  const FloodSpec& flood = *scenario_.flood;
  Samples samples = comm_.is_root() ? read_flood_frame(flood, world_.flood[begun - 1], world_) : Samples{};
  if (comm_.size() > 1) {
    std::string bytes =
        Archive()(samples.corner, samples.pixel, samples.across, samples.up, samples.values).take();
    comm_.broadcast_text(bytes);
    Archive{bytes}(samples.corner, samples.pixel, samples.across, samples.up, samples.values);
  }
  depths_ = std::move(samples.values);
  for (float& depth : depths_) depth = depth > 0 ? depth : 0;
  device_depths_.assign(device_, depths_);
  const Point corner = samples.corner * units_per_metre;
  const Point pixel = samples.pixel * units_per_metre;
  view_ = {device_depths_.get(),
           corner.x,
           corner.y,
           1 / pixel.x,
           1 / pixel.y,
           samples.across,
           samples.up,
           static_cast<float>(flood.fatal_depth),
           static_cast<float>(flood.wading_speed)};
  return true;
}

}  // namespace throng
