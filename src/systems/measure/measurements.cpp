#include "systems/measure/measurements.hpp"

namespace throng {

Measurements::Measurements(RunState& run)
    : System(run),
      shapes_(run.device, run.world.measures, run.world.top_speed * run.scenario.time.step + 1),
      sums_(run.device, std::vector<MeasurementSums>(run.world.measures.size())) {}

void Measurements::schedule(Schedule& schedule) {
  schedule.add(Stage::measure, [this] {
    run_.device.run(AccumulateMeasurements{.crowd = run_.agents.crowd(),
                                           .shapes = shapes_.view(),
                                           .sums = sums_.get(),
                                           .pitch = to_fixed(run_.world.levels.pitch)},
                    run_.agents.count());
  });
  schedule.add(Stage::record, [this] {
    if (run_.at_full_second() || run_.finished) close_interval();
  });
}

void Measurements::close_interval() {
  const int begin = intervals_.empty() ? 0 : intervals_.back().end;
  if (run_.now == begin) return;
  const std::size_t count = run_.world.measures.size();
  std::vector<std::int64_t> words = run_.device.download(&sums_.get()->first, 2 * count);
  run_.comm.all_reduce(words, Communicator::Op::sum);
  intervals_.push_back({.begin = begin, .end = run_.now, .sums = {}});
  for (std::size_t k = 0; k < words.size(); k += 2)
    intervals_.back().sums.push_back({words[k], words[k + 1]});
  run_.device.fill(sums_.get(), count, 0);
}

}  // namespace throng
