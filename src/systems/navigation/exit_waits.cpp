#include "systems/navigation/exit_waits.hpp"

#include "systems/facilities/exit_control.hpp"

namespace throng {

ExitWaits::ExitWaits(RunState& run, const std::vector<int>& colours, int first_field)
    : first_field_(first_field) {
  constexpr double walking_speed = 1.34;
  const auto flow_limit = [&](const Exit& exit) { return exit.values(run.scenario).flow_limit; };
  if (std::ranges::none_of(run.world.exits, [&](const Exit& exit) { return flow_limit(exit).has_value(); }))
    return;
  std::vector<ExitOutline> outlines;
  for (const Exit& exit : run.world.exits) {
    metres_per_person_.push_back(walking_speed / flow_limit(exit).value_or(HUGE_VAL));
    outlines.push_back({.bounds = exit_bounds(exit, 0), .colour = colours[outlines.size()]});
  }
  outlines_ = Buffer<ExitOutline>(run.device, outlines);
  queues_ = Buffer<int>(run.device, outlines.size());
}

std::vector<float> ExitWaits::measure(RunState& run) {
  // Beyond this, a float no longer resolves the steps of a fine field.
  constexpr double longest_wait = 10'000;
  const std::size_t exits = metres_per_person_.size();
  if (exits == 0) return {};
  run.device.fill(queues_.get(), exits, 0);
  run.device.run(CountQueues{.context = run.context(),
                             .exits = outlines_.get(),
                             .first_field = first_field_,
                             .queues = queues_.get()},
                 run.agents.count());
  const std::vector<int> own = run.device.download(queues_.get(), exits);
  std::vector<std::int64_t> queues(own.begin(), own.end());
  run.comm.all_reduce(queues, Communicator::Op::sum);
  std::vector<float> waits(exits);
  std::ranges::transform(queues, metres_per_person_, waits.begin(), [&](std::int64_t people, double metres) {
    return static_cast<float>(std::min(static_cast<double>(people) * metres, longest_wait));
  });
  return waits;
}

}  // namespace throng
