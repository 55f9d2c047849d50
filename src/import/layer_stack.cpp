#include "import/layer_stack.hpp"

#include "io/text.hpp"

namespace throng {
namespace {

constexpr double lane_width = 3.5;
constexpr double unknown_street_width = 6;

/// Returns the typical width of a class of highway, including its pavements if it has any, m.
double class_width(const std::string& name) {
  static const std::map<std::string, double> widths = {
      {"motorway", 14},   {"trunk", 12},       {"primary", 12},      {"secondary", 10}, {"tertiary", 9},
      {"residential", 7}, {"unclassified", 6}, {"living_street", 6}, {"pedestrian", 6}, {"service", 4},
      {"track", 3},       {"footway", 2},      {"path", 2},          {"steps", 2},      {"cycleway", 2},
      {"bridleway", 2},   {"corridor", 2},     {"platform", 2}};
  const auto found = widths.find(name);
  return found == widths.end() ? unknown_street_width : found->second;
}

}  // namespace

int LayerStack::add(MapLayer which, Geom geometry, double width) {
  std::vector<Geom> parts;
  split_parts(std::move(geometry), parts);
  int skipped = 0;
  for (Geom& part : parts) {
    const int dimension = part->getDimension();
    if (dimension == 0 || (dimension == 1 && (width <= 0 || part->toLineString()->getNumPoints() < 2))) {
      ++skipped;
    } else {
      layers[static_cast<int>(which)].push_back({std::move(part), dimension == 1 ? width : 0});
    }
  }
  return skipped;
}

Box LayerStack::bounds(bool with_widths) const {
  Box box;
  for (int index = 0; index < map_layer_count; index += 2) {
    for (const LayerItem& item : layers[index])
      box.add(bounds_of(*item.geometry).grown(with_widths ? item.width / 2 : 0));
  }
  return box;
}

std::optional<double> parse_width(const std::string& text) {
  std::string spelling = lower_case(trim(text));
  std::ranges::replace(spelling, ',', '.');
  if (parse_number(spelling) > 0) return parse_number(spelling);
  const std::size_t digits = std::min(spelling.find_first_not_of("0123456789."), spelling.size());
  const std::optional<double> number = parse_number(spelling.substr(0, digits));
  std::string_view unit = trim(std::string_view(spelling).substr(digits));
  if (!number || *number <= 0) return std::nullopt;
  if (unit.empty() || unit == "m" || unit.starts_with("met")) return number;
  if (unit == "cm") return *number / 100;
  if (unit == "ft" || unit == "feet") return *number * 0.3048;
  if (!unit.starts_with('\'')) return std::nullopt;
  unit = unit.substr(1, unit.find('"') - 1);
  return *number * 0.3048 + parse_number(unit).value_or(0) * 0.0254;
}

double street_width(const Feature& street) {
  constexpr double widest = 200;
  if (const auto width = parse_width(street.field("width")); width && *width <= widest) return *width;
  const double lanes = parse_number(street.field("lanes")).value_or(0);
  if (lanes >= 1 && lanes * lane_width <= widest) return lanes * lane_width;
  for (const char* name : {"highway", "fclass", "class"}) {
    if (!street.field(name).empty()) return class_width(lower_case(street.field(name)));
  }
  return unknown_street_width;
}

}  // namespace throng
