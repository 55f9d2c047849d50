// Measuring lines and areas, and the peak density.
#pragma once

#include "behavior/measure.hpp"
#include "engine/agent_store.hpp"
#include "world/world.hpp"

namespace throng {

/// What all gauges counted in the steps up to `end`.
struct GaugeReading {
  int begin, end;
  std::vector<GaugeSum> sums;  ///< Per [[measure]].
};

struct Peak {
  int people = 0;  ///< Within `peak_radius` of the spot.
  int step = 0;
  int x = 0, y = 0;
};

class Gauges {
 public:
  Gauges(Device& device, Team& team, const World& world, double step);

  /// After each move.
  void count(const Crowd& crowd);
  /// Once a second, on the sorted crowd. Collective. It leaves the people near each agent in scratch 0.
  void collect(AgentStore& agents, int now);
  void restore(const Peak& peak, std::vector<GaugeReading> readings) {
    peak_ = peak;
    readings_ = std::move(readings);
  }

  [[nodiscard]] const std::vector<GaugeReading>& readings() const { return readings_; }
  [[nodiscard]] const Peak& peak() const { return peak_; }

 private:
  void find_peak(AgentStore& agents, int now);

  Device& device_;
  Team& team_;
  int count_, pitch_;
  Buffer<Gauge> gauges_;
  Buffer<GaugeEdge> edges_;
  Buffer<GaugeSum> sums_;
  Buffer<std::int64_t> device_peak_;
  std::vector<GaugeReading> readings_;
  Peak peak_;
};

}  // namespace throng
