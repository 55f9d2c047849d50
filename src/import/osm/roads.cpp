// Interprets a street's attributes for cars: access, one-way rules and lanes.
#include "import/layer_stack.hpp"
#include "io/text.hpp"

namespace throng {
namespace {

bool is_one_of(const std::string& value, std::initializer_list<std::string_view> values) {
  return std::ranges::find(values, lower_case(value)) != values.end();
}

bool admits_cars(const Feature& street) {
  for (const char* name : {"motorcar", "motor_vehicle", "vehicle", "access"}) {
    if (!street.field(name).empty() && name != std::string_view("access"))
      return !is_one_of(street.field(name), {"no", "private"});
    if (is_one_of(street.field(name), {"no", "private"})) return false;
  }
  return std::ranges::none_of(std::array{"highway", "fclass", "class"}, [&](const char* name) {
    return is_one_of(street.field(name),
                     {"footway", "path", "steps", "cycleway", "bridleway", "corridor", "platform",
                      "pedestrian", "elevator", "raceway", "busway", "bus_guideway"});
  });
}

/// Returns 1 if cars may only go along the path, -1 if only against it, and 0 if both ways.
int one_way(const Feature& street, const Path& path) {
  const std::string& tag = street.field("oneway");
  if (is_one_of(tag, {"yes", "true", "1", "f", "ft"})) return 1;
  if (is_one_of(tag, {"-1", "reverse", "t", "tf"})) return -1;
  if (tag.empty() && (is_one_of(street.field("junction"), {"roundabout", "circular"}) ||
                      street.field("highway") == "motorway"))
    return 1;
  for (const auto& [name, direction] :
       {std::pair{"east", Point{1, 0}}, {"north", {0, 1}}, {"west", {-1, 0}}, {"south", {0, -1}}}) {
    if (lower_case(street.field("direction")) == name)
      return dot(path.back() - path.front(), direction) > 0 ? 1 : -1;
  }
  return 0;
}

}  // namespace

void LayerStack::add_centre_line(const Feature& street, const Path& path, bool footway) {
  constexpr int most_lanes = 8;
  StreetLine line{.path = path,
                  .name = street.field("name"),
                  .width = street_width(street) + 2 * widen,
                  .footway = footway};
  if (admits_cars(street) && street_width(street) >= 2.5) {
    const int direction = one_way(street, path);
    const auto given =
        static_cast<int>(std::clamp(parse_number(street.field("lanes")).value_or(0), 0.0, 100.0));
    const int gained = static_cast<int>((direction == 0 ? 1 : 2) * widen / 3);
    const int each = std::min(std::max(direction == 0 ? given / 2 : given, 1) + gained, most_lanes);
    line.lanes = {direction >= 0 ? each : 0, direction <= 0 ? each : 0};
  }
  if (path.size() > 1 && (footway || line.lanes != std::array{0, 0})) streets.push_back(std::move(line));
}

}  // namespace throng
