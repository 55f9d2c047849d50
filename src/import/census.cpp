#include "import/census.hpp"

#include <fmt/format.h>

#include <set>

#include "core/random.hpp"
#include "import/raster/raster.hpp"
#include "io/limits.hpp"
#include "io/text.hpp"

namespace throng {
namespace {

std::string people_field(const Geometry& source, const FeatureSet& set) {
  std::set<std::string> names;
  for (const Feature& feature : set.features) {
    for (const auto& [name, value] : feature.fields) names.insert(name);
  }
  std::vector<std::string> found;
  for (const std::string& name :
       source.field.empty()
           ? std::vector<std::string>{"people", "population", "pop", "count", "persons", "residents"}
           : std::vector{lower_case(source.field)}) {
    if (names.contains(name)) found.push_back(name);
  }
  if (found.size() != 1) {
    source.origin.fail(
        "which field holds the people? Name it: {{ file = \"...\", field = \"...\" }}. The fields are: {}.",
        fmt::join(names, ", "));
  }
  return found[0];
}

void add_tract(const OGRGeometry& area, double people, const OGRGeometry& map, std::vector<Tract>& tracts) {
  if (people == 0 || !bounds_of(area).overlaps(bounds_of(map))) return;
  Shape inside = shape_of(*checked(area.Intersection(&map)));
  const double share = inside.area() / shape_of(area).area();
  if (share > 0) tracts.push_back({std::move(inside), people * share});
}

/// Places people tract by tract. Its draws use a fixed seed, because the World must not depend on the run's.
class Disaggregator {
 public:
  Disaggregator(const World& world, SpawnArea& spawn_area)
      : world_(world), spawn_area_(spawn_area), spacing_(2 * world.body_radius + 0.01) {}

  void disaggregate(const Shape& shape, std::int64_t count, bool on_ground) {
    const Region region(shape);
    std::vector<int> nodes;
    if (on_ground) {
      world_.grid.for_nodes_in(region.bounds(), [&](int node, Point point) {
        if (world_.reachable(node) && region.holds(point)) nodes.push_back(node);
      });
    }
    for (; count > 0; --count)
      spawn_area_.starts.push_back(
          ListedStart{nodes.empty() ? point_in_tract(shape, region) : point_on_ground(nodes), {}, {}, {}});
  }

 private:
  [[nodiscard]] Draw attempt(int number) const {
    return draw(0, static_cast<int>(spawn_area_.starts.size()), number, Purpose::place);
  }

  [[nodiscard]] Point point_in_tract(const Shape& shape, const Region& region) const {
    const Box& box = region.bounds();
    for (int number = 0; number < 1000; ++number) {
      const Draw random = attempt(number);
      const Point point = box.low + Point{box.size().x * random.uniform(0), box.size().y * random.uniform(1)};
      if (region.holds(point)) return point;
    }
    return shape.rings[0][0];
  }

  /// Draws a free site of a square lattice whose spacing is one body. After 100 tries it accepts an overlap.
  Point point_on_ground(const std::vector<int>& nodes) {
    const Grid& grid = world_.grid;
    for (int number = 0;; ++number) {
      const Draw random = attempt(number);
      const Point node = grid.point(nodes[random.below(nodes.size())]);
      const Point near = (node + Point{random.uniform(2) - 0.5, random.uniform(3) - 0.5} * grid.cell_size()) *
                         (1 / spacing_);
      const Point site = Point{std::round(near.x), std::round(near.y)} * spacing_;
      if (grid.clearance(site, false) >= world_.body_radius && grid.sees(node, site) &&
          taken_.emplace(site.x, site.y).second)
        return site;
      if (number == 100) return node;
    }
  }

  const World& world_;
  SpawnArea& spawn_area_;
  double spacing_;
  std::set<std::pair<double, double>> taken_;
};

}  // namespace

bool is_census_raster(const Geometry& source) {
  const QuietGdal quiet;
  register_drivers();
  const bool is_text = source.file.empty() || lower_case(source.file).ends_with(".wkt");
  return !is_text && source.layer.empty() &&
         GDALDatasetUniquePtr(GDALDataset::Open(source.file.c_str(), GDAL_OF_RASTER)) != nullptr;
}

std::vector<Tract> read_tracts(const Geometry& source, const Projection& projection, const OGRGeometry& map) {
  std::vector<Tract> tracts;
  if (is_census_raster(source)) {
    for (const auto& [outline, people] :
         Raster(source, projection.input()).pixels(bounds_of(map), projection.working())) {
      add_tract(*polygon_within(outline), people, map, tracts);
    }
  } else {
    FeatureSet set = read_features(source);
    projection.project(set);
    repair(set.features, 1);
    const std::string field = people_field(source, set);
    for (std::size_t k = 0; k < set.features.size(); ++k) {
      const Feature& feature = set.features[k];
      const double people =
          feature.field(field).empty() ? 0 : parse_number(feature.field(field)).value_or(-1);
      if (people < 0 || feature.geometry->getDimension() < 2) {
        source.origin.fail("feature {} is no polygon, or its '{}' is no number of people. Correct it.", k + 1,
                           field);
      }
      add_tract(*feature.geometry, people, map, tracts);
    }
  }
  if (tracts.empty())
    source.origin.fail("'{}' has nobody on the map. Check its coordinates and its 'crs'.", source.file);
  return tracts;
}

/// Rounds the running total, and not each tract's number, so that the total is preserved.
void disaggregate_tracts(const std::vector<Tract>& tracts, const PopulationSpec& people, const World& world,
                         SpawnArea& spawn_area) {
  double total = 0;
  for (const Tract& tract : tracts) total += tract.people;
  const double wanted = people.count ? static_cast<double>(*people.count) : total;
  if (!(wanted <= most_people)) {
    people.density.origin.fail(
        "that makes {:.3g} people, and {:.0f} is the most. Check the no-data value, or give a 'count'.",
        wanted, most_people);
  }
  spawn_area.starts.reserve(std::llround(wanted));
  Disaggregator disaggregator(world, spawn_area);
  double running_total = 0;
  for (const Tract& tract : tracts) {
    running_total += tract.people;
    const std::int64_t count = std::llround(running_total / total * wanted) - std::ssize(spawn_area.starts);
    if (count > 0) disaggregator.disaggregate(tract.shape, count, people.snap == 0);
  }
}

}  // namespace throng
