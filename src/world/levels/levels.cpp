#include "world/levels/levels.hpp"

#include <fmt/format.h>

#include <set>

namespace throng {

int Levels::level_at(Point point) const {
  return is_multilevel() ? static_cast<int>(std::clamp((point.y - south) / pitch, 0.0,
                                                       static_cast<double>(levels.size()) - 1))
                         : 0;
}

BuildingPosition Levels::locate(Point point) const {
  const int number = level_at(point);
  const Level& level = levels[number];
  const Point at = point - shift(number);
  if (!level.is_flight()) return {at, number, level.height};
  const double climbed = length(level.bottom.nearest_to(at) - at);
  const double share = climbed / std::max(climbed + length(level.top.nearest_to(at) - at), 1e-9);
  return {at, share < 0.5 ? level.lower : level.upper,
          std::lerp(levels[level.lower].height, levels[level.upper].height, share)};
}

std::vector<int> Levels::named(const std::string& name, const Origin& origin) const {
  std::vector<int> found;
  std::set<std::string> tables;
  for (int level = 0; level < std::ssize(levels); ++level) {
    if (levels[level].name == name || levels[level].table == name) found.push_back(level);
    tables.insert(levels[level].table);
  }
  if (found.empty()) origin.fail("there is no floor '{}'. Use one of: {}.", name, fmt::join(tables, ", "));
  return found;
}

std::vector<std::array<int, 2>> Levels::portal_nodes(const Grid& grid) const {
  std::vector<std::array<int, 2>> pairs;
  for (const Portal& portal : portals) {
    const LineSegment& edge = portal.edge;
    const double width = length(edge.along());
    grid.for_nodes_in(
        Box::around({edge.from + shift(portal.from), edge.to + shift(portal.from)}).grown(portal_depth),
        [&](int node, Point point) {
          const Point at = point - shift(portal.from);
          const Point local =
              Point{dot(edge.along(), at - edge.from), cross(edge.along(), at - edge.from)} * (1 / width);
          const int other = grid.nearest_node(at + shift(portal.to));
          if (portal.open && local.x > 0 && local.x < width && local.y > 0 && local.y < portal_depth &&
              grid.walkable(other))
            pairs.push_back({node, other});
        });
  }
  return pairs;
}

}  // namespace throng
