#include "import/gis/projection.hpp"

#include "import/gis/degrees.hpp"

namespace throng {
namespace {

using Transform = std::unique_ptr<OGRCoordinateTransformation>;

OGRSpatialReference from_epsg(int code) {
  OGRSpatialReference crs;
  if (crs.importFromEPSG(code) != OGRERR_NONE)
    throw std::runtime_error("PROJ's database is missing: " + QuietGdal::last_error());
  crs.SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);
  return crs;
}

Point convert(const OGRSpatialReference& from, const OGRSpatialReference& to, Point point,
              const Origin& origin) {
  const Transform transform(OGRCreateCoordinateTransformation(&from, &to));
  const Point given = point;
  if (!transform || transform->Transform(1, &point.x, &point.y) == 0 ||
      (to.IsGeographic() != 0 && (std::abs(point.y) > 90 || std::abs(point.x) > 360))) {
    origin.fail("({}, {}) is no place in {}. Give the right 'crs', or crs = \"none\" for plain metres.",
                given.x, given.y, from.GetName());
  }
  return point;
}

OGRSpatialReference utm_zone_of(Point degrees) {
  const int zone = static_cast<int>(std::floor((degrees.x + 540) / 6)) % 60 + 1;
  return from_epsg((degrees.y < 0 ? 32700 : 32600) + zone);
}

/// Whether the CRS's scale, both east and north, is within half a per cent of one metre per unit.
bool in_true_metres(const OGRSpatialReference& crs, const OGRSpatialReference& utm, Point centre,
                    const Origin& origin) {
  if (crs.IsProjected() == 0) return false;
  const Point here = convert(crs, utm, centre, origin);
  const auto is_true = [&](Point step) {
    return std::abs(length(convert(crs, utm, centre + step, origin) - here) - 100) < 0.5;
  };
  return is_true({100, 0}) && is_true({0, 100});
}

}  // namespace

Projection::Projection(const FeatureSet& first, const Box& focus, std::vector<std::string>& warnings)
    : input_(first.crs), working_(first.crs), warnings_(warnings) {
  if (input_.IsEmpty()) return;
  const QuietGdal quiet;
  centre_ = convert(input_, from_epsg(4326), focus.centre(), first.origin);
  const OGRSpatialReference utm = utm_zone_of(centre_);
  if (!in_true_metres(input_, utm, focus.centre(), first.origin)) working_ = utm;
}

void Projection::project(FeatureSet& set) const {
  const QuietGdal quiet;
  const OGRSpatialReference& from = set.crs.IsEmpty() ? input_ : set.crs;
  if (working_.IsEmpty() && from.IsGeographic() != 0) {
    set.origin.fail(
        "this is in degrees, and the map's first source has no georeference. Give that one a 'crs', or "
        "this one crs = \"none\" if it is in plain metres.");
  }
  if (!working_.IsEmpty() && from.IsGeographic() != 0) swap_axes_if_off_map(set, centre_);
  for (const std::string& repair : std::exchange(set.repairs, {}))
    warnings_.push_back(set.origin.text() + ": " + repair);
  if (working_.IsEmpty() || from.IsSame(&working_) != 0) return;
  const Transform transform(OGRCreateCoordinateTransformation(&from, &working_));
  for (Feature& feature : set.features) {
    const Point corner = bounds_of(*feature.geometry).low;
    if (!transform || feature.geometry->transform(transform.get()) != OGRERR_NONE) {
      set.origin.fail(
          "({}, {}) is no place in {}. Use those coordinates, east first, or give the right 'crs'.", corner.x,
          corner.y, from.GetName());
    }
    feature.geometry->assignSpatialReference(nullptr);
  }
}

std::string Projection::name() const {
  if (working_.IsEmpty()) return {};
  const QuietGdal quiet;
  OGRSpatialReference crs = working_;
  if (crs.GetAuthorityCode(nullptr) == nullptr) crs.AutoIdentifyEPSG();
  if (crs.GetAuthorityCode(nullptr) == nullptr) return wkt_of(working_);
  return fmt::format("{}:{}", crs.GetAuthorityName(nullptr), crs.GetAuthorityCode(nullptr));
}

std::string wkt_of(const OGRSpatialReference& crs) {
  if (crs.IsEmpty()) return {};
  char* text = nullptr;
  crs.exportToWkt(&text);
  std::string result = text != nullptr ? text : "";
  CPLFree(text);
  return result;
}

}  // namespace throng
