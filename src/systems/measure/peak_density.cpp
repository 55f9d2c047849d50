#include "systems/measure/peak_density.hpp"

#include <numbers>

namespace throng {
namespace {

/// This uses the kernels' own sine and cosine, which give the same bits on every machine.
std::vector<float> density_ray_directions() {
  std::vector<float> rays(std::size_t{2} * density_rays);
  for (int k = 0; k < density_rays; ++k) {
    const float angle = to_float(2 * k + 1) * std::numbers::pi_v<float> / density_rays;
    rays[k] = cos<float>(angle);
    rays[density_rays + k] = sin<float>(angle);
  }
  return rays;
}

}  // namespace

PeakDensity::PeakDensity(RunState& run)
    : System(run),
      rays_(run.device, density_ray_directions()),
      totals_(run.device, 1),
      exposure_(run.comm, run.population) {}

void PeakDensity::schedule(Schedule& schedule) {
  schedule.add(Stage::record, [this] {
    if (run_.at_full_second() || run_.finished) sample();
  });
}

DensityTotals PeakDensity::estimate(int* crowding, int* crowded) {
  Device& device = run_.device;
  const Crowd crowd = run_.agents.crowd();
  device.fill(totals_.get(), 1, 0);
  device.run(
      WeighNeighbors{.crowd = crowd, .crowding = crowding, .totals = totals_.get(), .crowded = crowded},
      crowd.count);
  // A bin lists the walls within reach of it. That reach saves whole bins, and the rest of it some distance.
  const double bin_diagonal = 2 * run_.world.grid.cell_size() * std::numbers::sqrt2;
  const auto spare_bins = static_cast<int>(run_.world.wall_reach / bin_diagonal);
  const double spare_reach = run_.world.wall_reach - spare_bins * bin_diagonal;
  device.run(CorrectForWalls{.crowd = crowd,
                             .map = run_.environment.map(),
                             .rays = rays_.get(),
                             .spare_bins = spare_bins,
                             .probe_radius = to_fixed(std::max(density_radius - spare_reach, 0.0)),
                             .has_portals = run_.world.levels.is_multilevel(),
                             .crowded = crowded,
                             .crowding = crowding,
                             .totals = totals_.get()},
             device.download(totals_.get(), 1)[0].crowded);
  return device.download(totals_.get(), 1)[0];
}

void PeakDensity::sample() {
  const Scratch crowding = run_.agents.borrow<int>("crowding");
  const Scratch crowded = run_.agents.borrow<int>("crowded");
  const DensityTotals totals = estimate(crowding.get(), crowded.get());
  if (run_.at_full_second()) {
    for (const Observer& observer : observers_) observer(crowding.get());
  }
  const auto density = static_cast<int>(-(totals.peak >> 32));
  const auto highest = static_cast<int>(run_.comm.all_reduced(density, Communicator::Op::max));
  if (highest > peak_.density) keep_densest(static_cast<int>(totals.peak & 0xffffffff), density, highest);
  if (highest <= lower_density_limit || run_.now == 0) return;
  // A sample stands for the steps since the one before.
  exposure_.add(read_exposed(crowding.get(), crowded.get(), totals), highest, run_.now,
                (run_.now - 1) % run_.steps_per_second + 1);
}

/// A tie goes to the first agent in the sorted order, so that the result is the same on any number of ranks.
void PeakDensity::keep_densest(int index, int density, int highest) {
  const std::vector<AgentRow> tied =
      run_.comm.all_gather(run_.agents.read(index, density == highest ? 1 : 0));
  const AgentRow first =
      std::ranges::min(tied, {}, [](const AgentRow& row) { return std::pair(row.cell, row.id); });
  peak_ = {.density = highest, .step = run_.now, .x = first.x, .y = first.y};
}

std::vector<ExposedAgent> PeakDensity::read_exposed(const int* crowding, const int* crowded,
                                                    const DensityTotals& totals) {
  if (totals.exposed == 0) return {};
  exposed_.make_room(run_.device, totals.exposed);
  run_.device.run(DescribeExposed{.agents = run_.agents.crowd().agents,
                                  .crowding = crowding,
                                  .crowded = crowded,
                                  .totals = totals_.get(),
                                  .exposed = exposed_.get()},
                  totals.crowded);
  return run_.device.download(exposed_.get(), totals.exposed);
}

void PeakDensity::save(Archive& record) {
  record(peak_, since_);
  exposure_.save(record);
}

void PeakDensity::restore(Archive& record, std::uint32_t version) {
  record(peak_);
  if (version == 1) {
    peak_.density = density_of_count(peak_.density);
    since_ = run_.now;
    return;
  }
  record(since_);
  exposure_.restore(record);
}

}  // namespace throng
