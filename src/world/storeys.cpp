#include "world/storeys.hpp"

#include <fmt/format.h>

#include <set>

namespace throng {

int Storeys::sheet_at(Point point) const {
  return several() ? static_cast<int>(
                         std::clamp((point.y - south) / pitch, 0.0, static_cast<double>(sheets.size()) - 1))
                   : 0;
}

Whereabouts Storeys::locate(Point point) const {
  const int number = sheet_at(point);
  const Sheet& sheet = sheets[number];
  const Point at = point - shift(number);
  if (sheet.lower < 0) return {at, number, sheet.height};
  const double climbed = length(sheet.bottom.nearest_to(at) - at);
  const double share = climbed / std::max(climbed + length(sheet.top.nearest_to(at) - at), 1e-9);
  return {at, share < 0.5 ? sheet.lower : sheet.upper,
          std::lerp(sheets[sheet.lower].height, sheets[sheet.upper].height, share)};
}

std::vector<int> Storeys::named(const std::string& name, const Origin& origin) const {
  std::vector<int> found;
  std::set<std::string> tables;
  for (int sheet = 0; sheet < std::ssize(sheets); ++sheet) {
    if (sheets[sheet].name == name || sheets[sheet].table == name) found.push_back(sheet);
    tables.insert(sheets[sheet].table);
  }
  if (found.empty()) origin.fail("there is no floor '{}'. Use one of: {}.", name, fmt::join(tables, ", "));
  return found;
}

std::vector<std::array<int, 2>> Storeys::stub_nodes(const Grid& grid) const {
  std::vector<std::array<int, 2>> pairs;
  for (const Landing& landing : landings) {
    const Edge& edge = landing.edge;
    const double width = length(edge.along());
    grid.for_nodes_in(
        Box::around({edge.from + shift(landing.from), edge.to + shift(landing.from)}).grown(stub),
        [&](int node, Point point) {
          const Point at = point - shift(landing.from);
          const Point local =
              Point{dot(edge.along(), at - edge.from), cross(edge.along(), at - edge.from)} * (1 / width);
          const int other = grid.nearest_node(at + shift(landing.to));
          if (landing.open && local.x > 0 && local.x < width && local.y > 0 && local.y < stub &&
              grid.walkable(other))
            pairs.push_back({node, other});
        });
  }
  return pairs;
}

}  // namespace throng
