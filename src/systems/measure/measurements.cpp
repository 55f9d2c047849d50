#include "systems/measure/measurements.hpp"

namespace throng {
namespace {

std::vector<Shape> exits_on_lattice(const RunState& run) {
  std::vector<Shape> shapes;
  for (const Exit& exit : run.world.exits) {
    if (run.scenario.model.on_lattice()) shapes.push_back(exit.shape);
  }
  return shapes;
}

}  // namespace

Measurements::Measurements(RunState& run)
    : System(run),
      shapes_(run.device, run.world.measures, run.world.top_speed * run.scenario.time.step + 1),
      exits_(run.device, exits_on_lattice(run), 0),
      sums_(run.device, std::vector<MeasurementSums>(run.world.measures.size())) {}

void Measurements::schedule(Schedule& schedule) {
  schedule.add(Stage::measure, [this] {
    run_.device.run(AccumulateMeasurements{.crowd = run_.agents.crowd(),
                                           .shapes = shapes_.view(),
                                           .sums = sums_.get(),
                                           .pitch = to_fixed(run_.world.levels.pitch)},
                    run_.agents.count());
  });
  if (run_.scenario.model.on_lattice() || run_.steps(run_.scenario.model.walk_out) == 0)
    schedule.add(Stage::serve_queues, [this] { count_leavers(); });
  schedule.add(Stage::record, [this] {
    if (run_.at_full_second() || run_.finished) close_interval();
  });
}

/// People leave from up to a step before an exit.
void Measurements::count_leavers() {
  const double reach = run_.world.top_speed * run_.scenario.time.step + run_.world.body_radius;
  run_.device.run(CountLeavers{.crowd = run_.agents.crowd(),
                               .shapes = shapes_.view(),
                               .sums = sums_.get(),
                               .exits = exits_.view(),
                               .exit_step = run_.now + 1,
                               .reach = static_cast<float>(reach)},
                  run_.agents.count());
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
