// Turns the rings of the walkable ground into walls. A wall becomes a door where an exit lies in it, and gaps
// that nobody fits through are closed.
#include "geometry/box_index.hpp"
#include "world/walkable/blocks.hpp"
#include "world/world.hpp"

namespace throng {
namespace {

/// How far behind a wall's face an exit may lie and still make a door, m. A line may lie in the middle of a
/// thin wall. A polygon may not, because an area that a thin wall fences in must not be entered through the
/// fence.
constexpr double line_depth = 0.015;
constexpr double polygon_depth = 0.003;
/// A gap must be this much wider than a body, m.
constexpr double passing_margin = 0.02;

/// The cosine by which a line across a passage may miss being square to a wall.
constexpr double facing_slack = 0.02;

/// The cell size of the indexes of edges, m.
constexpr double index_cell = 0.25;

/// One segment of an exit's outline.
struct Outline {
  LineSegment edge;
  int exit;
  double depth;
};

std::vector<Outline> outlines_in(const Box& frame, const std::vector<Exit>& exits) {
  std::vector<Outline> outlines;
  for (std::size_t exit = 0; exit < exits.size(); ++exit) {
    const Shape& shape = exits[exit].shape;
    if (shape.lines.empty() && !exits[exit].region.bounds().overlaps(frame)) continue;
    for (const auto* paths : {&shape.rings, &shape.lines}) {
      for (const LineSegment& edge : Shape{*paths, {}, {}}.edges()) {
        const auto [from, to] = clip_to(edge, frame);
        if (from >= to) continue;
        outlines.push_back({{snapped(edge.at(from)), snapped(edge.at(to))},
                            static_cast<int>(exit),
                            paths == &shape.lines ? line_depth : polygon_depth});
      }
    }
  }
  return outlines;
}

struct Span {
  double from, to;  ///< The distances along a wall, m.
  int exit;
};

/// A wall is a door where an exit lies in it, or so close in front that a body meets the wall first.
std::vector<Span> door_spans(const LineSegment& wall, const std::vector<Outline>& outlines,
                             const BoxIndex& index, double radius) {
  const double size = length(wall.along());
  const Point unit = wall.along() * (1 / size);
  const auto in_wall_frame = [&](Point point) {
    return Point{dot(unit, point - wall.from), cross(unit, point - wall.from)};
  };
  std::vector<Span> spans;
  for (const int number : index.near(Box::around(wall).grown(radius + passing_margin))) {
    const Outline& outline = outlines[number];
    const LineSegment local{in_wall_frame(outline.edge.from), in_wall_frame(outline.edge.to)};
    const auto [from, to] = clip_to(local, {{0, -outline.depth}, {size, radius + passing_margin}});
    const auto [low, high] = std::minmax({local.at(from).x, local.at(to).x});
    if (from < to && high - low > 1e-4) spans.push_back({low, high, outline.exit});
  }
  std::ranges::sort(spans, {}, [](const Span& span) { return std::tuple(span.from, span.exit, span.to); });
  return spans;
}

/// Splits an edge into solid parts and doors, and appends them. Where two exits overlap, the first gets the
/// door.
void split_at_doors(const LineSegment& edge, const std::vector<Span>& spans, std::vector<Wall>& walls) {
  constexpr double negligible = 0.002;
  const double size = length(edge.along());
  double done = 0;
  Point from = edge.from;
  const auto extend = [&](double until, int kind) {
    if (until < done + negligible) return;
    done = until > size - negligible ? size : until;
    const Point to = done == size ? edge.to : snapped(edge.at(done / size));
    walls.push_back({{from, to}, {}, kind});
    from = to;
  };
  for (const Span& span : spans) {
    extend(span.from, Segment::solid);
    extend(span.to, span.exit * 2 + Segment::door);
  }
  if (from != edge.to)
    walls.push_back({{from, edge.to},
                     {},
                     spans.empty()       ? Segment::solid
                     : size < negligible ? spans[0].exit * 2 + Segment::door
                                         : Segment::solid});
}

/// Closes each run of doors that is narrower than a body, since that is only a corner of an exit grazing the
/// wall.
void close_narrow_doors(std::vector<Wall>& ring, double radius) {
  const auto solid = std::ranges::find(ring, Segment::solid, &Wall::kind);
  if (solid == ring.end()) return;
  std::ranges::rotate(ring, solid);
  for (auto first = ring.begin(); first != ring.end();) {
    double width = 0;
    auto end = first;
    for (; end != ring.end() && end->kind != Segment::solid; ++end) width += length(end->edge.along());
    for (; first != end; ++first) {
      if (width < 2 * radius + passing_margin) first->kind = Segment::solid;
    }
    if (first != ring.end()) ++first;
  }
}

/// Links each wall to the one before it, and puts a doorpost, a wall of zero length, at each end of a door.
void add_ring(std::vector<Wall>& ring, std::vector<Wall>& walls) {
  const Wall* last = &ring.back();
  for (Wall& wall : ring) {
    wall.before = last->edge.along();
    walls.push_back(wall);
    if ((wall.kind == Segment::solid) != (last->kind == Segment::solid))
      walls.push_back({{wall.edge.from, wall.edge.from}, {}});
    last = &wall;
  }
}

/// Returns the line from the corner at which `wall` starts to `other`, if the passage's width has a local
/// minimum there.
std::optional<LineSegment> constriction(const Wall& wall, const Wall& other) {
  const LineSegment across{wall.edge.from, other.edge.nearest_to(wall.edge.from)};
  const double size = length(across.along());
  const auto cosine_with = [&](Point way) {
    return dot(across.along(), way) / std::max(size * length(way), 1e-12);
  };
  constexpr double slack = facing_slack;
  if (size == 0 || cosine_with(wall.before) < -slack || cosine_with(wall.edge.along()) > slack)
    return std::nullopt;
  if (across.to == other.edge.to ||
      cross(other.edge.along(), across.along()) > slack * size * length(other.edge.along())) {
    if (across.to != other.edge.from) return std::nullopt;
  }
  if (across.to == other.edge.from &&
      (cosine_with(other.before) > slack || cross(other.before, other.edge.along()) > 1e-9))
    return std::nullopt;
  return across;
}

/// Consecutive solid walls within a small box. A finely divided outline is searched run by run.
struct WallRun {
  Box box;
  std::vector<int> walls;
};

std::vector<WallRun> runs_of(const std::vector<Wall>& walls) {
  std::vector<WallRun> runs;
  for (int k = 0; k < std::ssize(walls); ++k) {
    if (walls[k].kind != Segment::solid || length(walls[k].before) == 0) continue;
    const Box box = Box::around(walls[k].edge);
    if (runs.empty() || length(Box(box).add(runs.back().box).size()) > index_cell) runs.emplace_back();
    runs.back().box.add(box);
    runs.back().walls.push_back(k);
  }
  return runs;
}

/// Whether any point of the box lies in a direction in which `constriction` looks from the wall's corner.
bool may_face(const Wall& wall, const Box& box) {
  const Point centre = box.centre() - wall.edge.from;
  const Point half = box.size() * 0.5;
  const double allowance = 1.01 * facing_slack * (length(centre) + length(half));
  const auto reaches = [&](Point way) {
    return dot(centre, way) + std::abs(way.x) * half.x + std::abs(way.y) * half.y >= -allowance * length(way);
  };
  return reaches(wall.before) && reaches(wall.edge.along() * -1);
}

/// Returns the constrictions up to `limit` long between a corner and a run. Of a run of many walls it returns
/// only the shortest, which closes the gap for all.
std::vector<LineSegment> constrictions(const Wall& wall, const WallRun& run, const std::vector<Wall>& walls,
                                       double limit) {
  constexpr std::size_t many_walls = 16;
  std::vector<LineSegment> found;
  if (!may_face(wall, run.box)) return found;
  for (const int other : run.walls) {
    const std::optional<LineSegment> across = constriction(wall, walls[other]);
    if (across && length(across->along()) <= limit) found.push_back(*across);
  }
  if (run.walls.size() >= many_walls && !found.empty())
    found = {std::ranges::min(found, {}, [](const LineSegment& line) { return length(line.along()); })};
  return found;
}

/// Looks across the passage from each corner that juts into the ground. Records it as an opening, or closes
/// it by a two-sided wall if it is too narrow.
void close_gaps(Block& block, double radius, double opening_limit) {
  BoxIndex index(index_cell);
  const std::size_t count = block.walls.size();
  const std::vector<WallRun> runs = runs_of(block.walls);
  for (int k = 0; k < std::ssize(runs); ++k) index.add(runs[k].box, k);
  const double passable = 2 * radius + passing_margin;
  const double limit = std::max(opening_limit, passable);
  for (std::size_t k = 0; k < count; ++k) {
    const Wall wall = block.walls[k];
    const bool juts_out =
        cross(wall.before, wall.edge.along()) < 0 ||
        dot(wall.before, wall.edge.along()) < -0.9999 * length(wall.before) * length(wall.edge.along());
    if (!juts_out || wall.kind != Segment::solid) continue;
    for (const int run : index.near(Box{wall.edge.from, wall.edge.from}.grown(limit))) {
      for (const LineSegment& across : constrictions(wall, runs[run], block.walls, limit)) {
        const LineSegment chord{across.from, snapped(across.to)};
        if (length(chord.along()) >= passable) {
          if (block.core.holds(chord.from)) block.openings.push_back({chord});
        } else if (chord.from != chord.to) {
          block.walls.push_back({chord, chord.from - chord.to});
          block.walls.push_back({{chord.to, chord.from}, chord.along()});
        }
      }
    }
  }
}

}  // namespace

std::pair<double, double> clip_to(const LineSegment& edge, const Box& box) {
  double from = 0;
  double to = 1;
  const auto cut = [&](double start, double change, double low, double high) {
    if (change == 0) {
      if (start < low || start > high) to = -1;
      return;
    }
    const auto [enter, leave] = std::minmax({(low - start) / change, (high - start) / change});
    from = std::max(from, enter);
    to = std::min(to, leave);
  };
  cut(edge.from.x, edge.along().x, box.low.x, box.high.x);
  cut(edge.from.y, edge.along().y, box.low.y, box.high.y);
  return {from, to};
}

void build_walls(Block& block, const std::vector<Exit>& exits, double radius, double opening_limit) {
  const std::vector<Outline> outlines = outlines_in(block.frame, exits);
  BoxIndex index(index_cell);
  for (std::size_t k = 0; k < outlines.size(); ++k)
    index.add(Box::around(outlines[k].edge), static_cast<int>(k));
  for (const Path& path : block.rings) {
    std::vector<Wall> ring;
    for (std::size_t k = 1; k < path.size(); ++k) {
      const LineSegment edge{path[k - 1], path[k]};
      split_at_doors(edge, outlines.empty() ? std::vector<Span>() : door_spans(edge, outlines, index, radius),
                     ring);
    }
    close_narrow_doors(ring, radius);
    add_ring(ring, block.walls);
  }
  close_gaps(block, radius, opening_limit);
  for (const Outline& outline : outlines) block.walls.push_back({outline.edge, {}, outline.exit * 2});
}

}  // namespace throng
