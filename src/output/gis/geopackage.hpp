// Writes streets, people and exits as GeoPackage layers.
#pragma once
#include "measure/street_use.hpp"
#include "output/results.hpp"

namespace throng {

/// The number of people and cars that passed along a street, and their mean speeds if there were any.
struct StreetFlow {
  /// `use` holds the sums of samples that were taken every `seconds`.
  StreetFlow(const Street& street, const StreetUse& use, double seconds);

  double people, cars;
  std::optional<double> speed, car_speed;
};

Path centre_line(const Graph& graph, const Street& street);
void write_streets(const World& world, const std::vector<StreetFlow>& flows, AtomicFile& file);

/// Collective. `file` is null on all ranks but rank 0.
void write_people(const Results& results, const Summary& summary, AtomicFile* file);

}  // namespace throng
