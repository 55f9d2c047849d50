// Maps of a run's results, for a GIS.
#pragma once
#include "behavior/street_use.hpp"
#include "output/folder.hpp"
#include "world/world.hpp"

namespace throng {

/// `use` is from one look every so many `seconds`.
void write_streets(const World& world, const std::vector<StreetUse>& use, double seconds, DraftFile& file);

void write_visits(const World& world, const std::vector<std::int64_t>& visits, DraftFile& file);

/// Two bands for each floor: the distance to safety, and whose catchment it is, by the exit's number from 1.
void write_safety(const World& world, const std::vector<float>& distances, DraftFile& file);

}  // namespace throng
