#include "output/gis/map_image.hpp"

#include <fmt/format.h>

#include <set>

#include "io/encoding.hpp"
#include "output/gis/canvas.hpp"

namespace throng {
namespace {

/// Sizes in the picture, in the canvas's units.
constexpr double picture_margin = 16;
constexpr double text_row = 28;
constexpr double least_picture_width = 900;
constexpr int most_panels = 36;

/// Returns a name in the letters that the font has, without its accents, or else `fallback`.
std::string printable(const std::string& name, const std::string& fallback) {
  constexpr std::size_t longest = 28;
  const std::string letters = decomposed(name);
  std::string text;
  std::size_t lost = 0;
  for (const char letter : letters) {
    const auto byte = static_cast<unsigned char>(letter);
    // Combining accents start with the bytes CC and CD, and bytes under C0 continue a letter.
    const bool is_other_letter = byte >= 0xc0 && byte != 0xcc && byte != 0xcd;
    if (byte >= ' ' && byte < 0x7f) text += letter;
    if (is_other_letter) text += '?';
    lost += is_other_letter ? 1 : 0;
  }
  if (3 * lost > text.size() || text.empty()) return fallback;
  return text.size() > longest ? text.substr(0, longest - 2) + ".." : text;
}

/// Lays the floors out as a grid of panels that all have one scale.
struct PanelLayout {
  explicit PanelLayout(const World& world)
      : floors(static_cast<int>(std::ranges::count(world.levels.levels, false, &Level::is_flight))),
        count(std::min(floors, most_panels)) {
    const Box& ground = world.levels.plan;
    plan = ground.grown(0.03 * std::max(ground.size().x, ground.size().y));
    const Point size = plan.size();
    columns = std::clamp(static_cast<int>(std::lround(std::sqrt(1.3 * count * size.y / size.x))), 1, count);
    const int rows = (count + columns - 1) / columns;
    const double longest = std::max(columns * size.x, rows * size.y);
    const double units = std::max(1200.0, 500 * std::sqrt(count));
    zoom = std::max(std::round(std::min(longest / world.grid.cell_size(), 3600.0) / units), 1.0);
    scale = units / longest;
    pitch = {std::max(std::ceil(size.x * scale), 240.0) + picture_margin,
             std::ceil(size.y * scale) + 1.5 * text_row};
    whole = {std::max(columns * pitch.x + picture_margin, least_picture_width), rows * pitch.y};
  }

  [[nodiscard]] Box frame(int floor) const {
    const int row = floor / columns;
    const Point corner{picture_margin + floor % columns * pitch.x, 1.5 * text_row + row * pitch.y};
    return {corner, corner + plan.size() * scale};
  }
  [[nodiscard]] Point pixel(int floor, Point in_plan) const {
    return frame(floor).low + Point{in_plan.x - plan.low.x, plan.high.y - in_plan.y} * scale;
  }

  int floors, count, columns = 1;
  Box plan;
  double scale = 1;  ///< The units of the canvas in a metre.
  double zoom = 1;
  Point pitch, whole;
};

class MapPainter {
 public:
  MapPainter(const ScenarioSpec& scenario, const World& world)
      : scenario_(scenario),
        world_(world),
        layout_(world),
        canvas_(layout_.whole + Point{0, 5 * text_row}, layout_.zoom) {}

  std::string paint(const Population& population) {
    for (int floor = 0; floor < layout_.count; ++floor) canvas_.fill(layout_.frame(floor), Paint::solid);
    draw_ground();
    draw_zones();
    draw_walls();
    draw_exits();
    draw_people(population);
    canvas_.clip({{0, 0}, {HUGE_VAL, HUGE_VAL}});
    label_stairs();
    draw_labels();
    draw_titles();
    draw_scale();
    draw_legend();
    return canvas_.png();
  }

 private:
  struct Label {
    int floor;
    Point at;     ///< On the canvas.
    Point reach;  ///< Half the size of what the label must not cover.
    std::string text;
    Paint paint;
  };

  /// Calls `draw(floor, shift)` for each panel that shows a point's level. A flight is on both its floors.
  template <class Draw>
  void on_panels_of(Point point, Draw draw) {
    const int number = world_.levels.level_at(point);
    const Level& level = world_.levels.levels[number];
    for (const int floor : {level.is_flight() ? level.lower : number, level.upper}) {
      if (floor < 0 || floor >= layout_.count) continue;
      canvas_.clip(layout_.frame(floor));
      draw(floor, world_.levels.shift(number));
    }
  }

  void draw_edge(const LineSegment& edge, double width, Paint paint) {
    used_.insert(paint);
    on_panels_of(edge.at(0.5), [&](int floor, Point shift) {
      canvas_.draw_line({layout_.pixel(floor, edge.from - shift), layout_.pixel(floor, edge.to - shift)},
                        width, paint);
    });
  }

  /// The label goes to the middle of a polygon, or of a line's longest edge that is on the map.
  void draw_shape(const Shape& shape, double width, Paint paint, const std::string& label) {
    std::pair<double, Point> longest{0, {}};
    for (const LineSegment& edge : shape.edges()) {
      draw_edge(edge, width, paint);
      if (length(edge.along()) > longest.first && world_.extent.grown(1).holds(edge.at(0.5)))
        longest = {length(edge.along()), edge.at(0.5)};
    }
    const Point centre = shape.bounds().centre();
    const Point at = shape.rings.size() == 1 && world_.extent.holds(centre) ? centre : longest.second;
    if (label.empty() || at == Point{}) return;
    const Point half = shape.bounds().size() * (layout_.scale / 2);
    const Point reach = length(half) < 100 ? half : Point{};
    on_panels_of(at, [&](int floor, Point shift) {
      labels_.push_back({floor, layout_.pixel(floor, at - shift), reach, label, paint});
    });
  }

  /// Whether a point is on the strip that extends a flight past its ends, which is no part of the stair.
  [[nodiscard]] bool is_past_flight(Point point) const {
    const int number = world_.levels.level_at(point);
    const Level& level = world_.levels.levels[number];
    const auto is_past = [at = point - world_.levels.shift(number)](const LineSegment& end) {
      return cross(end.along(), at - end.from) < -1e-3 &&
             length(end.nearest_to(at) - at) < 2 * Levels::portal_depth;
    };
    return level.is_flight() && (is_past(level.bottom) || is_past(level.top));
  }

  void draw_ground() {
    const Grid& grid = world_.grid;
    std::vector<bool> in_exit(grid.node_count());
    for (const Seed& seed : world_.seeds) in_exit[seed.node] = in_exit[seed.node] || seed.distance < 0;
    const auto paint_of = [&](int node, Point point) {
      if (in_exit[node]) return Paint::exit_area;
      if (!world_.reachable(node)) return Paint::unreachable;
      return world_.levels.levels[world_.levels.level_at(point)].is_flight() ? Paint::stair : Paint::walkable;
    };
    // White comes first, so that it hides nothing where several nodes share a pixel.
    for (const bool is_white : {true, false}) {
      for (int node = 0; node < grid.node_count(); ++node) {
        if (!grid.walkable(node)) continue;
        const Point point = grid.point(node);
        const Paint paint = paint_of(node, point);
        if ((paint == Paint::walkable) != is_white || is_past_flight(point)) continue;
        used_.insert(paint);
        on_panels_of(point, [&](int floor, Point shift) {
          canvas_.fill(
              Box{}.add(layout_.pixel(floor, point - shift)).grown(grid.cell_size() / 2 * layout_.scale),
              paint);
        });
      }
    }
  }

  /// At the scale of a city, the outlines of blocks would hide the streets. Only walls with ground on both
  /// sides are drawn then, since nothing else shows them.
  void draw_walls() {
    const Grid& grid = world_.grid;
    std::vector<bool> drawn(grid.segments.size());
    // Segments that are in no bin are only the seams between the import's blocks.
    for (const int index : grid.bin_segments) {
      if (drawn[index] || grid.segments[index].kind != Segment::solid) continue;
      drawn[index] = true;
      const LineSegment edge = edge_of(grid.segments[index]);
      if (edge.from == edge.to || is_past_flight(edge.at(0.5)) || is_round_portal(edge)) continue;
      const Point behind =
          Point{edge.along().y, -edge.along().x} * (0.8 * grid.cell_size() / length(edge.along()));
      if (layout_.scale * layout_.zoom >= 2 || grid.walkable(grid.nearest_node(edge.at(0.5) + behind)))
        draw_edge(edge, layout_.scale >= 8 ? 2 : 1 / layout_.zoom, Paint::wall);
    }
  }

  /// Whether a wall only closes the strip by which a floor extends onto a flight.
  [[nodiscard]] bool is_round_portal(const LineSegment& wall) const {
    const int level = world_.levels.level_at(wall.from);
    const Point at = wall.at(0.5) - world_.levels.shift(level);
    return std::ranges::any_of(
        std::ranges::equal_range(world_.levels.portals, level, {}, &Portal::from), [&](const Portal& portal) {
          const Point off = at - portal.edge.at(0.5);
          return length(off) < Levels::portal_depth + 0.01 &&
                 cross(portal.edge.along(), off) > 0.9 * Levels::portal_depth * length(portal.edge.along());
        });
  }

  void draw_zones() {
    for (const auto& [table, zone] : declared_zones(scenario_))
      draw_shape(world_.shape_of(zone), 2, Paint::zone, table);
    for (std::size_t k = 0; k < world_.measures.size(); ++k)
      draw_shape(world_.measures[k], 2, Paint::zone,
                 printable(scenario_.measures[k].name, fmt::format("measure {}", k + 1)));
    for (std::size_t k = 0; k < world_.debris.size(); ++k) {
      const DebrisSpec& debris = scenario_.debris[k];
      if (debris.around.given()) continue;
      const std::string label = fmt::format("debris at {:g} s", debris.time);
      for (const Shape& shape : world_.debris[k]) {
        Shape drawn = shape;
        for (const Point point : shape.points) {
          const double arm = 8 / layout_.scale;
          for (const double up : {-arm, arm})
            drawn.lines.push_back({point - Point{arm, up}, point + Point{arm, up}});
        }
        draw_shape(drawn, 3, Paint::debris, &shape == world_.debris[k].data() ? label : "");
      }
    }
  }

  void draw_exits() {
    const auto others = std::ssize(labels_);
    for (std::size_t k = 0; k < world_.exits.size(); ++k) {
      const Exit& exit = world_.exits[k];
      draw_shape(exit.shape, exit.shape.rings.empty() ? 6 : 3,
                 exit.seeds.empty() ? Paint::unusable_exit : Paint::exit,
                 printable(exit.name, fmt::format("exit {}", k + 1)));
    }
    // Where labels compete for room, exits come first.
    std::ranges::rotate(labels_, labels_.begin() + others);
  }

  /// People are drawn to scale where that leaves them visible, and a large crowd as single pixels.
  void draw_people(const Population& population) {
    const double least_radius = population.total() < 500      ? 3
                                : population.total() < 20'000 ? 1.5
                                                              : 0.5 / layout_.zoom;
    for (const bool trapped : {false, true}) {
      const Paint paint = trapped ? Paint::trapped_person : Paint::person;
      for (int id = population.first_id; id < population.end_id(); ++id) {
        const Person& person = population[id];
        const int component = population.cohorts[person.cohort].component;
        if ((person.inside < 0 && (component < 0 || world_.reaches_exit[component] == 0)) != trapped)
          continue;
        used_.insert(paint);
        const Point at = population.waiting_position(world_, id);
        on_panels_of(at, [&](int floor, Point shift) {
          canvas_.fill_disc(layout_.pixel(floor, at - shift),
                            std::max(person.radius * layout_.scale, trapped ? 2.5 : least_radius), paint);
        });
      }
    }
  }

  void label_stairs() {
    for (const Level& level : world_.levels.levels) {
      if (!level.is_flight()) continue;
      const std::string name = printable(level.table, "stair");
      for (const auto& [floor, end, way] :
           {std::tuple{level.lower, level.bottom, "up"}, {level.upper, level.top, "down"}}) {
        if (floor < layout_.count)
          labels_.push_back({floor, layout_.pixel(floor, end.at(0.5)),
                             Box::around(end).size() * (layout_.scale / 2), fmt::format("{} {}", name, way),
                             Paint::stair});
      }
    }
  }

  /// Each label takes the first free place round its point, and is left out if there is none.
  void draw_labels() {
    constexpr std::size_t most_labels = 150;
    constexpr double gap = 12;
    std::vector<Box> taken;
    for (const Label& label : labels_) {
      const Point half = Canvas::size_of(label.text) * 0.5 + Point{4, 3};
      const Box frame = layout_.frame(label.floor).grown(picture_margin / 2);
      for (Point side : {Point{0, -1}, {0, 1}, {1, 0}, {-1, 0}, {1, -1}, {-1, -1}, {1, 1}, {-1, 1}}) {
        // A door in a wall from north to south is labelled from its side.
        if (label.reach.y > label.reach.x) std::swap(side.x, side.y);
        const Point centre = label.at + Point{side.x * (half.x + label.reach.x + gap),
                                              side.y * (half.y + label.reach.y + gap)};
        const Box box{centre - half, centre + half};
        const auto is_in_the_way = [&](const Box& other) { return other.overlaps(box); };
        if (!frame.holds(box.low) || !frame.holds(box.high) || std::ranges::any_of(taken, is_in_the_way))
          continue;
        canvas_.draw_line({label.at, centre}, 2, label.paint);
        canvas_.fill(box.grown(2), label.paint);
        canvas_.fill(box, Paint::paper);
        canvas_.write(box.low + Point{4, 4}, label.text, Paint::wall);
        taken.push_back(box.grown(4));
        break;
      }
      if (taken.size() == most_labels) return;
    }
  }

  void draw_titles() {
    for (int floor = 0; floor < layout_.count; ++floor) {
      const Level& level = world_.levels.levels[floor];
      const std::string title =
          world_.levels.is_multilevel()
              ? fmt::format("{} at {:g} m", printable(level.name, fmt::format("floor {}", floor)),
                            level.height)
              : printable(scenario_.title, "map");
      canvas_.write(layout_.frame(floor).low - Point{0, text_row - 4}, title, Paint::wall);
    }
  }

  /// The bar is 1, 2 or 5 times a power of ten metres long.
  void draw_scale() {
    const double most = 240 / layout_.scale;
    double metres = std::pow(10, std::floor(std::log10(most)));
    metres *= most >= 5 * metres ? 5 : most >= 2 * metres ? 2 : 1;
    const Point left{picture_margin, layout_.whole.y + text_row};
    const Point right = left + Point{metres * layout_.scale, 0};
    canvas_.fill({left, right + Point{0, 4}}, Paint::wall);
    for (const Point end : {left, right - Point{2, 0}})
      canvas_.fill({end - Point{0, 8}, end + Point{2, 4}}, Paint::wall);
    const Point corner = world_.origin + layout_.plan.low;
    canvas_.write(
        right + Point{12, -10},
        fmt::format("{:g} m   North is up. Lower left: ({:.1f}, {:.1f})", metres, corner.x, corner.y),
        Paint::wall);
  }

  void draw_legend() {
    constexpr std::pair<Paint, const char*> meanings[] = {{Paint::walkable, "walkable"},
                                                          {Paint::wall, "wall"},
                                                          {Paint::exit, "exit"},
                                                          {Paint::person, "person"},
                                                          {Paint::stair, "stair"},
                                                          {Paint::unreachable, "no way out"},
                                                          {Paint::unusable_exit, "unusable exit"},
                                                          {Paint::trapped_person, "trapped person"},
                                                          {Paint::debris, "debris"},
                                                          {Paint::zone, "zone or measure"}};
    Point at{picture_margin, layout_.whole.y + 2 * text_row};
    for (const auto& [paint, meaning] : meanings) {
      if (!used_.contains(paint)) continue;
      const double width = Canvas::size_of(meaning).x + 48;
      if (at.x + width > layout_.whole.x) at = {picture_margin, at.y + text_row};
      canvas_.fill({at, at + Point{16, 16}}, Paint::wall);
      canvas_.fill({at + Point{1, 1}, at + Point{15, 15}}, paint);
      canvas_.write(at + Point{24, 0}, meaning, Paint::wall);
      at.x += width;
    }
    if (layout_.count < layout_.floors)
      canvas_.write({picture_margin, at.y + text_row},
                    fmt::format("These are the first {} of {} floors.", layout_.count, layout_.floors),
                    Paint::wall);
  }

  const ScenarioSpec& scenario_;
  const World& world_;
  PanelLayout layout_;
  Canvas canvas_;
  std::vector<Label> labels_;
  std::set<Paint> used_;
};

}  // namespace

std::string draw_map(const ScenarioSpec& scenario, const World& world, const Population& population) {
  return MapPainter(scenario, world).paint(population);
}

}  // namespace throng
