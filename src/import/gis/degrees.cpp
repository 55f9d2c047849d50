#include "import/gis/degrees.hpp"

namespace throng {
namespace {

constexpr Box globe{{-180.001, -90}, {360, 90}};

bool is_on_globe(const Box& box) { return globe.holds(box.low) && globe.holds(box.high); }
Point swapped(Point point) { return {point.y, point.x}; }

void swap_axes(FeatureSet& set) {
  for (Feature& feature : set.features) move_points(*feature.geometry, swapped);
  set.repairs.push_back(fmt::format("latitude came before longitude in {} feature(s), and they were swapped.",
                                    set.features.size()));
}

}  // namespace

void assume_degrees(FeatureSet& set) {
  if (!is_on_globe(set.bounds())) return;
  set.crs.SetWellKnownGeogCS("WGS84");
  set.crs.SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);
}

void normalise_degrees(FeatureSet& set) {
  if (set.crs.IsEmpty() || set.crs.IsGeographic() == 0) return;
  const Box given = set.bounds();
  if (!is_on_globe(given) && is_on_globe({swapped(given.low), swapped(given.high)})) swap_axes(set);
  if (const Box box = set.bounds(); !is_on_globe(box) || box.low.x > -175 || box.high.x < 175) return;
  for (Feature& feature : set.features)
    move_points(*feature.geometry, [](Point point) {
      return Point{point.x < -90 ? point.x + 360 : point.x, point.y};
    });
}

void swap_axes_if_off_map(FeatureSet& set, Point centre) {
  constexpr double near = 1.5;
  const Box box = set.bounds().grown(near);
  const auto holds = [&](Point point) {
    return box.holds(point) || box.holds(point + Point{360, 0}) || box.holds(point - Point{360, 0});
  };
  if (!holds(centre) && box.holds(swapped(centre))) swap_axes(set);
}

void expect_no_hidden_degrees(const FeatureSet& first) {
  const Box box = first.bounds();
  const double side = std::max(box.size().x, box.size().y);
  if ((!first.crs.IsEmpty() && first.crs.IsGeographic() != 0) || side == 0 || side > 0.7 ||
      length(box.low) < 1 || !globe.grown(90).holds(box.low))
    return;
  first.origin.fail(
      R"(the map measures {:.3f} x {:.3f} m. If it is in degrees, its .prj is missing or wrong: write {{ file = "...", crs = "EPSG:4326" }}.)",
      box.size().x, box.size().y);
}

}  // namespace throng
