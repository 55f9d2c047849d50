// Connects open spaces to streets. Mappers draw a park up to its own edge and a street as a centre line, so a
// gap as wide as a pavement is often left between them.
#include "import/layer_stack.hpp"

namespace throng {
namespace {

constexpr double widest_gap = 6;
constexpr double link_width = 3;

/// Returns the shortest line from a vertex of one outline to an edge of the other, if it is within `reach`.
LineSegment shortest_link(const std::vector<LineSegment>& from, const std::vector<LineSegment>& to,
                          double reach) {
  LineSegment best{{0, 0}, {HUGE_VAL, 0}};
  const auto consider = [&](Point corner, const LineSegment& edge) {
    const LineSegment link{corner, edge.nearest_to(corner)};
    if (dot(link.along(), link.along()) < dot(best.along(), best.along())) best = link;
  };
  for (const LineSegment& one : from) {
    const Box near = Box::around(one).grown(reach);
    for (const LineSegment& other : to) {
      if (!near.overlaps(Box::around(other))) continue;
      if (one.meets(other)) return {one.from, one.from};
      consider(one.from, other);
      consider(other.from, one);
      consider(other.to, one);
    }
  }
  return best;
}

}  // namespace

void link_open_spaces(LayerStack& stack) {
  const std::vector<LayerItem>& streets = stack.layer(MapLayer::street);
  std::vector<Box> reaches(streets.size());
  std::ranges::transform(streets, reaches.begin(), [](const LayerItem& street) {
    return bounds_of(*street.geometry).grown(street.width / 2 + widest_gap);
  });
  std::vector<LineSegment> links;
  for (const LayerItem& space : stack.layer(MapLayer::open_space)) {
    const Shape shape = shape_of(*space.geometry);
    const std::vector<LineSegment> outline = shape.edges();
    const Box box = shape.bounds();
    for (std::size_t k = 0; k < streets.size(); ++k) {
      if (!reaches[k].overlaps(box)) continue;
      const LineSegment link =
          shortest_link(outline, shape_of(*streets[k].geometry).edges(), streets[k].width / 2 + widest_gap);
      const double gap = length(link.along()) - streets[k].width / 2;
      if (gap > -0.5 && gap < widest_gap && link.from != link.to) links.push_back(link);
    }
  }
  for (const LineSegment& link : links)
    stack.add(MapLayer::open_space, line_of({link.from, link.to}), link_width);
}

}  // namespace throng
