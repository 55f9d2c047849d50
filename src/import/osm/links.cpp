// Mappers draw a park up to its own edge and a street as a line, so a pavement's width is often left between.
#include "import/layer_stack.hpp"

namespace throng {
namespace {

constexpr double widest_gap = 6;
constexpr double link_width = 3;

/// The shortest line from a corner of one to an edge of the other, if it is within `reach`.
LineSegment shortest_link(const std::vector<LineSegment>& from, const std::vector<LineSegment>& to,
                          double reach) {
  LineSegment best{{0, 0}, {HUGE_VAL, 0}};
  const auto offer = [&](Point corner, const LineSegment& edge) {
    const LineSegment link{corner, edge.nearest_to(corner)};
    if (dot(link.along(), link.along()) < dot(best.along(), best.along())) best = link;
  };
  for (const LineSegment& one : from) {
    const Box near = Box::around(one).grown(reach);
    for (const LineSegment& other : to) {
      if (!near.overlaps(Box::around(other))) continue;
      if (one.meets(other)) return {one.from, one.from};
      offer(one.from, other);
      offer(other.from, one);
      offer(other.to, one);
    }
  }
  return best;
}

}  // namespace

void link_open_spaces(Drawing& drawing) {
  const std::vector<Stroke>& streets = drawing.coats[static_cast<int>(Coat::street)];
  std::vector<Box> reaches(streets.size());
  std::ranges::transform(streets, reaches.begin(), [](const Stroke& street) {
    return bounds_of(*street.geometry).grown(street.width / 2 + widest_gap);
  });
  std::vector<LineSegment> links;
  for (const Stroke& space : drawing.coats[static_cast<int>(Coat::open_space)]) {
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
    drawing.add(Coat::open_space, line_of({link.from, link.to}), link_width);
}

}  // namespace throng
