// Populations that are given as numbers of people in the pixels of a raster, or in polygons.
#pragma once
#include "import/gis/projection.hpp"
#include "world/world.hpp"

namespace throng {

struct Tract {
  Shape shape;
  double people;
};

/// In working coordinates. Of what lies partly within the `map`, that share of the people counts.
std::vector<Tract> read_tracts(const Geometry& source, const Projection& projection, const OGRGeometry& map);

/// Gives each of the total a start in their tract: on its ground, or with `snap` anywhere in it.
void settle_tracts(const std::vector<Tract>& tracts, const PopulationSpec& people, const World& world,
                   SpawnArea& home);

}  // namespace throng
