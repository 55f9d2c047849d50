#include "systems/measure/street_use.hpp"

#include "systems/navigation/route_planning.hpp"
#include "systems/shared_columns.hpp"

namespace throng {

StreetCounter::StreetCounter(RunState& run)
    : System(run),
      streets_(run.world.graph.streets.size()),
      bin_street_(run.device, run.world.graph.bin_street),
      use_(run.device, streets_) {
  std::vector<int> edge_street;
  for (const Edge& edge : run.world.graph.edges) edge_street.push_back(edge.street);
  edge_street_ = Buffer<int>(run.device, edge_street);
  run.device.fill(use_.get(), streets_, 0);
}

void StreetCounter::schedule(Schedule& schedule) {
  if (streets_ == 0) return;
  schedule.add(Stage::collect, [this] {
    if (run_.now > 0 && run_.now % (run_.steps_per_second * sample_seconds()) == 0) sample();
  });
}

void StreetCounter::sample() {
  const auto* planning = run_.find<RoutePlanning>();
  run_.device.run(SampleStreetUse{.context = run_.context(),
                                  .cars = car_columns(run_.agents),
                                  .leg = run_.agents[leg_column],
                                  .bin_street = bin_street_.get(),
                                  .edge_street = edge_street_.get(),
                                  .legs = planning != nullptr ? planning->legs() : nullptr,
                                  .use = use_.get()},
                  run_.agents.count());
}

std::vector<StreetUse> StreetCounter::sums() const {
  std::vector<StreetUse> use = run_.device.download(use_.get(), streets_);
  run_.comm.all_reduce({reinterpret_cast<std::int64_t*>(use.data()), 4 * use.size()}, Communicator::Op::sum);
  return use;
}

void StreetCounter::save(Archive& record) {
  std::vector<StreetUse> use = sums();
  record(use);
}

/// Rank 0 takes the sums so far, and the others count on from zero.
void StreetCounter::restore(Archive& record, std::uint32_t /*version*/) {
  std::vector<StreetUse> use;
  record(use);
  if (run_.comm.is_root() && use.size() == streets_) run_.device.upload(use_.get(), use.data(), streets_);
}

}  // namespace throng
