// Computes the fine-grid measures of Mirecki and Salvino (2022), sections 3.3 and 4.4.
#include <numeric>

#include "output/results.hpp"

namespace throng {
namespace {

double occupancy_of(const LatticeCounts& counts) {
  return static_cast<double>(counts.occupancy) * 1e-6 / static_cast<double>(counts.people);
}

/// Averages the occupancy over the populations that are still present, and then over the seconds.
double mean_occupancy(const std::vector<LatticeCounts>& history, std::size_t populations) {
  double sum = 0;
  int seconds = 0;
  for (std::size_t first = 0; first < history.size(); first += populations) {
    std::vector<double> occupancies;
    for (const LatticeCounts& counts : std::span(history).subspan(first, populations)) {
      if (counts.people > 0) occupancies.push_back(occupancy_of(counts));
    }
    if (occupancies.empty()) continue;
    sum += std::accumulate(occupancies.begin(), occupancies.end(), 0.0) /
           static_cast<double>(occupancies.size());
    ++seconds;
  }
  return sum / std::max(seconds, 1);
}

}  // namespace

Summary::FineGrid fine_grid_measures(const Results& results) {
  const Population& population = results.population;
  std::int64_t sums[2] = {0, 0};  // The number of evacuated people, and the sum of their exit steps.
  for (const Outcome& outcome : results.outcomes.people) {
    sums[0] += static_cast<int>(outcome.status == Status::evacuated);
    sums[1] += outcome.status == Status::evacuated ? outcome.since : 0;
  }
  results.comm.all_reduce(sums, Communicator::Op::sum);
  Summary::FineGrid grid;
  for (std::size_t population_index = 0; population_index < results.scenario.populations.size();
       ++population_index) {
    grid.body_cells +=
        std::ssize(body_of(results.scenario, population_index)) *
        (population.population_starts[population_index + 1] - population.population_starts[population_index]);
  }
  for (const LatticeCounts& counts : results.grid.counts)
    grid.collisions += static_cast<double>(counts.collisions);
  const double people = std::max(population.total(), 1);
  const double cell_area = std::pow(results.world.grid.cell_size(), 2);
  grid.mean_steps = static_cast<double>(sums[1]) / static_cast<double>(std::max<std::int64_t>(sums[0], 1));
  grid.last_steps = results.outcomes.last_departure;
  grid.collisions /= people;
  grid.occupancy = mean_occupancy(results.grid.counts, results.scenario.populations.size());
  grid.score = grid.mean_steps + grid.collisions - grid.occupancy;
  grid.level_of_service = level_of_service(grid.occupancy / cell_area * people /
                                           static_cast<double>(std::max<std::int64_t>(grid.body_cells, 1)));
  grid.deadlock = results.deadlock;
  grid.grid_cells = std::llround(results.world.extent.size().x * results.world.extent.size().y / cell_area);
  grid.region_peaks.assign(results.grid.peaks.begin(), results.grid.peaks.end());
  return grid;
}

void write_grid_counts(const Results& results, AtomicFile& file) {
  const std::vector<PopulationSpec>& populations = results.scenario.populations;
  file.write("time,population,moves,collisions,occupancy\n");
  for (std::size_t k = 0; k < results.grid.counts.size(); ++k) {
    const LatticeCounts& counts = results.grid.counts[k];
    const auto second = static_cast<int>(k / populations.size()) + 1;
    file.print("{},{},{},{},{}\n", results.seconds(second * step_at(1, results.scenario.time.step)),
               csv_field(populations[k % populations.size()].name), counts.moves, counts.collisions,
               counts.people > 0 ? fmt::format("{:.4f}", occupancy_of(counts)) : "");
  }
}

}  // namespace throng
