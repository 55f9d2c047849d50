#include "systems/measure/peak_density.hpp"

namespace throng {

void PeakDensity::schedule(Schedule& schedule) {
  schedule.add(Stage::record, [this] {
    if (!run_.at_full_second() && !run_.finished) return;
    count_neighbors();
    keep_densest();
  });
}

void PeakDensity::count_neighbors() {
  const Scratch crowding = run_.agents.borrow<int>("crowding");
  run_.device.fill(densest_.get(), 1, 0);
  run_.device.run(FindPeak{.crowd = run_.agents.crowd(), .peak = densest_.get(), .crowding = crowding.get()},
                  run_.agents.count());
  if (!run_.at_full_second()) return;
  for (const Observer& observer : observers_) observer(crowding.get());
}

/// A tie goes to the first agent in the sorted order, so that the result is the same on any number of ranks.
void PeakDensity::keep_densest() {
  const std::int64_t found = run_.device.download(densest_.get(), 1)[0];
  const int people = static_cast<int>(-(found >> 32));
  const auto most = static_cast<int>(run_.comm.all_reduced(people, Communicator::Op::max));
  if (most <= peak_.people) return;
  const std::vector<AgentRow> tied =
      run_.comm.all_gather(run_.agents.read(static_cast<int>(found & 0xffffffff), people == most ? 1 : 0));
  const AgentRow first =
      std::ranges::min(tied, {}, [](const AgentRow& row) { return std::pair(row.cell, row.id); });
  peak_ = {.people = most, .step = run_.now, .x = first.x, .y = first.y};
}

}  // namespace throng
