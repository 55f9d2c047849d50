// Signals and shaking in a step.
#pragma once
#include "facilities/signals.hpp"
#include "population/population.hpp"
#include "runtime/device.hpp"

namespace throng {

class Halts {
 public:
  Halts(Device& device, const ScenarioSpec& scenario, const World& world) : scenario_(scenario) {
    if (scenario.crossings.empty()) return;
    const auto fixed = [](double metres) { return to_fixed(std::clamp(metres, -1000.0, 261000.0)); };
    std::vector<Signal> signals;
    std::vector<FixedSegment> edges;
    for (const CrossingSpec& spec : scenario.crossings) {
      const Shape& shape = world.shape_of(spec.zone);
      const Box box = shape.bounds().grown(3 + 2 * world.top_speed * scenario.time.step);
      const auto first = static_cast<int>(edges.size());
      for (const LineSegment& edge : shape.edges())
        edges.push_back({fixed(edge.from.x), fixed(edge.from.y), fixed(edge.to.x), fixed(edge.to.y)});
      const int cycle = steps(spec.green + spec.red);
      signals.push_back({{fixed(box.low.x), fixed(box.low.y), fixed(box.high.x), fixed(box.high.y), first,
                          static_cast<int>(edges.size()), 1},
                         steps(spec.green),
                         cycle,
                         steps(spec.offset) % cycle});
    }
    signals_ = Buffer<Signal>(device, signals);
    edges_ = Buffer<FixedSegment>(device, edges);
  }

  void before_move(Chain& chain, const StepContext& context) const {
    if (signals_.get() != nullptr)
      chain.add(ObeySignals{
          {}, context, signals_.get(), edges_.get(), static_cast<int>(scenario_.crossings.size())});
    hold_back(chain, context, context.now);
  }

  void after_steering(Chain& chain, const StepContext& context) const {
    hold_back(chain, context, context.now + 1);
  }

 private:
  [[nodiscard]] int steps(double seconds) const { return step_at(seconds, scenario_.time.step); }

  void hold_back(Chain& chain, const StepContext& context, int now) const {
    if (!scenario_.earthquake) return;
    const EarthquakeSpec& quake = *scenario_.earthquake;
    const bool before = now < steps(quake.arrives);
    const std::optional<double> speed = before                                     ? quake.unwarned_speed
                                        : now < steps(quake.arrives + quake.lasts) ? std::optional(0.0)
                                                                                   : quake.speed_after;
    if (speed)
      chain.add(HoldBack{{},
                         context,
                         static_cast<float>(*speed),
                         before ? static_cast<float>(quake.warned) : 0,
                         static_cast<std::uint64_t>(scenario_.seed)});
  }

  const ScenarioSpec& scenario_;
  Buffer<Signal> signals_;
  Buffer<FixedSegment> edges_;
};

}  // namespace throng
