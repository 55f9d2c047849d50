// Census populations, which are given as numbers of people in the pixels of a raster or in polygons.
#pragma once
#include "import/gis/projection.hpp"
#include "world/world.hpp"

namespace throng {

struct Tract {
  Shape shape;
  double people;
};

bool is_census_raster(const Geometry& source);
/// Returns the tracts in working coordinates. One that lies partly within `map` keeps its people in
/// proportion to area.
std::vector<Tract> read_tracts(const Geometry& source, const Projection& projection, const OGRGeometry& map);

/// Gives each person a start in their tract: on its walkable ground, or anywhere in it if `snap` is set.
void disaggregate_tracts(const std::vector<Tract>& tracts, const PopulationSpec& people, const World& world,
                         SpawnArea& spawn_area);

}  // namespace throng
