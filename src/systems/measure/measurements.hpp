// Measuring lines and areas, and the peak density.
#pragma once

#include "measure/measurements.hpp"
#include "runtime/agent_store.hpp"
#include "world/world.hpp"

namespace throng {

/// What all gauges counted in the steps up to `end`.
struct MeasurementInterval {
  int begin, end;
  std::vector<MeasurementSums> sums;  ///< Per [[measure]].
};

struct Peak {
  int people = 0;  ///< Within `peak_radius` of the spot.
  int step = 0;
  int x = 0, y = 0;
};

class Gauges {
 public:
  Gauges(Device& device, Communicator& comm, const World& world, double step);

  /// After each move.
  void count(const Crowd& crowd);
  /// Once a second, on the sorted crowd. Collective. It leaves the people near each agent in scratch 0.
  void collect(AgentStore& agents, int now);
  void restore(const Peak& peak, std::vector<MeasurementInterval> readings) {
    peak_ = peak;
    readings_ = std::move(readings);
  }

  [[nodiscard]] const std::vector<MeasurementInterval>& readings() const { return readings_; }
  [[nodiscard]] const Peak& peak() const { return peak_; }

 private:
  void find_peak(AgentStore& agents, int now);

  Device& device_;
  Communicator& comm_;
  int count_, pitch_;
  Buffer<MeasurementShape> gauges_;
  Buffer<FixedSegment> edges_;
  Buffer<MeasurementSums> sums_;
  Buffer<std::int64_t> device_peak_;
  std::vector<MeasurementInterval> readings_;
  Peak peak_;
};

}  // namespace throng
