// From centre lines to streets. A junction reaches along each of its roads until that road is clear of the
// others, so cars on different roads can meet only inside one.
#include <map>
#include <numeric>
#include <unordered_map>

#include "geometry/box_index.hpp"
#include "world/streets/graph.hpp"

namespace throng {
namespace {

constexpr double longest_section = 26;
/// The road that a car takes up in a queue, m.
constexpr double queue_slot = 6.2;
constexpr double half_car = 2.25;
constexpr double longest_setback = 45;

double length_of(const Path& path) {
  double sum = 0;
  for (std::size_t k = 1; k < path.size(); ++k) sum += length(path[k] - path[k - 1]);
  return sum;
}

/// Points about a metre apart on the first part of a path.
Path first_metres(const Path& path) {
  Path points;
  double done = 0;
  for (std::size_t k = 1; k < path.size(); ++k) {
    const LineSegment edge{path[k - 1], path[k]};
    const double size = length(edge.along());
    for (auto metre = static_cast<int>(points.size()); metre <= std::min(done + size, longest_setback);
         ++metre)
      points.push_back(edge.at((metre - done) / size));
    done += size;
  }
  return points;
}

bool is_hairpin(Point before, Point at, Point after) {
  return dot(at - before, after - at) < 0.3 * length(at - before) * length(after - at);
}

class StreetCutter {
 public:
  Graph cut(const std::vector<StreetLine>& lines) {
    split(lines);
    arms_.resize(graph_.nodes.size());
    junction_of_.resize(graph_.nodes.size());
    std::iota(junction_of_.begin(), junction_of_.end(), 0);
    graph_.junctions = static_cast<int>(junction_of_.size());
    for (int street = 0; street < std::ssize(drafts_); ++street) {
      for (int end = 0; end < 2 && has_lanes(street); ++end)
        arms_[drafts_[street].ends[end]].push_back(2 * street + end);
    }
    for (const std::vector<int>& arms : arms_) set_back(arms);
    for (int street = 0; street < std::ssize(drafts_); ++street) {
      const Draft& draft = drafts_[street];
      if (has_lanes(street) && is_swallowed(street)) junction_of_[root(draft.ends[0])] = root(draft.ends[1]);
    }
    for (int street = 0; street < std::ssize(drafts_); ++street) cut_pieces(street);
    measure_junctions();
    return std::move(graph_);
  }

 private:
  struct Draft {
    Path path;
    std::array<int, 2> ends;
    std::array<double, 2> setback{};
    bool footway;
  };

  [[nodiscard]] bool has_lanes(int street) const { return graph_.streets[street].lanes != std::array{0, 0}; }

  /// Whether too little of it lies between its junctions for two cars to wait there.
  [[nodiscard]] bool is_swallowed(int street) const {
    const auto [start, end] = drafts_[street].setback;
    return start + end > 0 && graph_.streets[street].length - start - end < 2 * queue_slot;
  }

  int root(int node) {
    while (junction_of_[node] != node) node = junction_of_[node] = junction_of_[junction_of_[node]];
    return node;
  }

  int add_node(Point point) {
    graph_.nodes.push_back(point);
    return static_cast<int>(graph_.nodes.size()) - 1;
  }

  void split(const std::vector<StreetLine>& lines) {
    const auto key = [](Point point) {
      return std::llround(point.x * 100) * 1000000007 + std::llround(point.y * 100);
    };
    std::unordered_map<std::int64_t, int> uses;
    std::unordered_map<std::int64_t, int> nodes;
    for (const StreetLine& line : lines) {
      for (const Point point : line.path) ++uses[key(point)];
    }
    const auto node_of = [&](Point point) {
      const auto [entry, is_new] = nodes.try_emplace(key(point), 0);
      return is_new ? entry->second = add_node(point) : entry->second;
    };
    for (const StreetLine& line : lines) {
      graph_.names.push_back(line.name);
      Path path;
      for (std::size_t k = 0; k < line.path.size(); ++k) {
        const Point point = line.path[k];
        if (path.empty() || key(point) != key(path.back())) path.push_back(point);
        const bool last = k + 1 == line.path.size();
        if (path.size() < 2 ||
            !(last || uses[key(point)] > 1 || is_hairpin(path.end()[-2], point, line.path[k + 1])))
          continue;
        graph_.streets.push_back({static_cast<int>(graph_.names.size()) - 1, 0, 0,
                                  static_cast<float>(line.width), static_cast<float>(length_of(path)),
                                  line.lanes});
        drafts_.push_back({path, {node_of(path.front()), node_of(path.back())}, {}, line.footway});
        path = {point};
      }
    }
  }

  /// An arm is twice a street, plus one for its far end.
  [[nodiscard]] Path from_junction(int arm) const {
    Path path = drafts_[arm / 2].path;
    if (arm % 2 == 1) std::ranges::reverse(path);
    return first_metres(path);
  }

  /// Whether one road merely goes on as another.
  [[nodiscard]] bool continues(const std::vector<int>& arms, const std::vector<Path>& ways) const {
    if (arms.size() != 2 || ways[0].size() < 2 || ways[1].size() < 2) return arms.size() < 2;
    const auto lanes = [&](int k, int way) { return graph_.streets[arms[k] / 2].lanes[(arms[k] + way) % 2]; };
    return lanes(0, 0) == lanes(1, 1) && lanes(0, 1) == lanes(1, 0) &&
           !is_hairpin(ways[0][1], ways[0][0], ways[1][1]);
  }

  void set_back(const std::vector<int>& arms) {
    std::vector<Path> ways;
    for (const int arm : arms) ways.push_back(from_junction(arm));
    if (continues(arms, ways)) return;
    for (std::size_t one = 0; one < arms.size(); ++one) {
      std::size_t clear = 0;
      for (std::size_t other = 0; other < arms.size(); ++other) {
        const double apart =
            graph_.streets[arms[one] / 2].kerb_lane() + graph_.streets[arms[other] / 2].kerb_lane() + 3;
        const auto is_near = [&](Point point) {
          return dot(point - ways[one][clear], point - ways[one][clear]) < apart * apart;
        };
        while (other != one && clear < ways[one].size() && std::ranges::any_of(ways[other], is_near)) ++clear;
      }
      drafts_[arms[one] / 2].setback[arms[one] % 2] = static_cast<double>(clear) + half_car;
    }
  }

  struct Stretch {
    double end;
    int junction, section, slots;
  };

  std::vector<Stretch> stretches_of(int street) {
    const Draft& draft = drafts_[street];
    const double size = graph_.streets[street].length;
    std::vector<Stretch> stretches;
    const auto add = [&](double from, double to, int junction) {
      const int parts = static_cast<int>(std::ceil((to - from) / longest_section));
      const int slots = std::max(static_cast<int>((to - from) / std::max(parts, 1) / queue_slot), 2);
      for (int k = 1; k <= parts; ++k)
        stretches.push_back({from + (to - from) * k / parts, junction, sections_++, slots});
    };
    if (is_swallowed(street)) {
      add(0, size, root(draft.ends[0]));
    } else {
      add(0, draft.setback[0], root(draft.ends[0]));
      add(draft.setback[0], size - draft.setback[1], -1);
      add(size - draft.setback[1], size, root(draft.ends[1]));
    }
    stretches.back().end = HUGE_VAL;
    return stretches;
  }

  void cut_pieces(int street) {
    constexpr double shortest = 0.3;
    const Draft& draft = drafts_[street];
    const std::vector<Stretch> stretches = stretches_of(street);
    graph_.streets[street].first_edge = static_cast<int>(graph_.edges.size());
    auto stretch = stretches.begin();
    int from = draft.ends[0];
    const auto extend = [&](int to) {
      graph_.edges.push_back({{std::exchange(from, to), to},
                              street,
                              stretch->junction,
                              stretch->section,
                              stretch->slots,
                              int{draft.footway},
                              int{has_lanes(street)}});
    };
    double done = 0;
    for (std::size_t k = 1; k < draft.path.size(); ++k) {
      const LineSegment edge{draft.path[k - 1], draft.path[k]};
      const double size = length(edge.along());
      for (; stretch->end < done + size - shortest; ++stretch) {
        if (stretch->end > done + shortest) extend(add_node(edge.at((stretch->end - done) / size)));
      }
      extend(k + 1 == draft.path.size() ? draft.ends[1] : add_node(edge.to));
      done += size;
    }
    graph_.streets[street].end_edge = static_cast<int>(graph_.edges.size());
  }

  void measure_junctions() {
    std::vector<Box> boxes(graph_.junctions);
    for (const Edge& piece : graph_.edges) {
      if (piece.junction < 0) continue;
      const Box& box =
          boxes[piece.junction].add(graph_.nodes[piece.ends[0]]).add(graph_.nodes[piece.ends[1]]);
      graph_.widest_junction = std::max(graph_.widest_junction, length(box.size()));
    }
  }

  Graph graph_;
  std::vector<Draft> drafts_;
  std::vector<std::vector<int>> arms_;  ///< Per node, those with lanes.
  std::vector<int> junction_of_;
  int sections_ = 0;
};

struct LinePart {
  int line, end;  ///< The index of its second point.
};

}  // namespace

Graph cut_streets(const std::vector<StreetLine>& lines) { return StreetCutter().cut(lines); }

void join_lines(std::vector<StreetLine>& lines) {
  constexpr double widest_miss = 1.5;
  std::vector<LinePart> parts;
  const auto edge_at = [&](int part) {
    const Path& path = lines[parts[part].line].path;
    return LineSegment{path[parts[part].end - 1], path[parts[part].end]};
  };
  BoxIndex index(32);
  for (int line = 0; line < std::ssize(lines); ++line) {
    for (int end = 1; end < std::ssize(lines[line].path); ++end) {
      parts.push_back({line, end});
      index.add(edge_at(static_cast<int>(parts.size()) - 1), widest_miss, static_cast<int>(parts.size()) - 1);
    }
  }
  std::vector<Path> added(parts.size());
  for (int line = 0; line < std::ssize(lines); ++line) {
    for (Point* end : {&lines[line].path.front(), &lines[line].path.back()}) {
      const auto miss = [&](int part) {
        return parts[part].line == line ? HUGE_VAL : length(edge_at(part).nearest_to(*end) - *end);
      };
      const int part = index.nearest(*end, widest_miss, miss);
      if (part >= 0) added[part].push_back(*end = edge_at(part).nearest_to(*end));
    }
  }
  for (int part = 0; part < std::ssize(parts); ++part) {
    const LineSegment edge = edge_at(part);
    for (const int other : index.near(Box::around(edge))) {
      const double sweep = cross(edge.along(), edge_at(other).along());
      if (other <= part || sweep == 0 || !edge.meets(edge_at(other))) continue;
      const Point crossing = edge.at(cross(edge_at(other).from - edge.from, edge_at(other).along()) / sweep);
      for (const int which : {part, other}) added[which].push_back(crossing);
    }
  }
  for (int part = static_cast<int>(parts.size()) - 1; part >= 0; --part) {
    const LineSegment edge = edge_at(part);
    std::ranges::sort(added[part], {}, [&](Point point) { return dot(point - edge.from, edge.along()); });
    const auto same = [](Point one, Point other) { return length(one - other) < 1e-4; };
    std::erase_if(added[part], [&](Point point) { return same(point, edge.from) || same(point, edge.to); });
    Path& path = lines[parts[part].line].path;
    path.insert(path.begin() + parts[part].end, added[part].begin(),
                std::unique(added[part].begin(), added[part].end(), same));
  }
}

}  // namespace throng
