// Streets, people and exits as layers for a GIS.
#pragma once
#include "measure/street_use.hpp"
#include "output/results.hpp"

namespace throng {

/// How much a street was used: how many passed along it, and their mean speed if any did.
struct StreetFlow {
  /// `use` is from one look every so many `seconds`.
  StreetFlow(const Street& street, const StreetUse& use, double seconds);

  double people, cars;
  std::optional<double> speed, car_speed;
};

Path centre_line(const Graph& graph, const Street& street);
void write_streets(const World& world, const std::vector<StreetFlow>& flows, DraftFile& file);

/// Collective. Only rank 0 has a file.
void write_people(const Results& results, const Summary& summary, DraftFile* file);

}  // namespace throng
