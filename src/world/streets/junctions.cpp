// Turns centre lines into streets and junctions. A junction extends along each of its arms until that road is
// clear of the others, so cars on different roads can meet only inside a junction.
#include <map>
#include <numeric>
#include <unordered_map>

#include "geometry/box_index.hpp"
#include "world/streets/graph.hpp"

namespace throng {
namespace {

constexpr double longest_section = 26;
/// The length of road that a car takes up in a queue, m.
constexpr double queue_slot = 6.2;
constexpr double half_car = 2.25;
/// An arm's setback is the length of it that belongs to the junction, m.
constexpr double longest_setback = 45;

double length_of(const Path& path) {
  double sum = 0;
  for (std::size_t k = 1; k < path.size(); ++k) sum += length(path[k] - path[k - 1]);
  return sum;
}

/// Samples the start of a path at each metre, up to the longest setback.
Path sample_start(const Path& path) {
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
    for (const std::vector<int>& arms : arms_) set_setbacks(arms);
    for (int street = 0; street < std::ssize(drafts_); ++street) {
      const Draft& draft = drafts_[street];
      if (has_lanes(street) && joins_junctions(street))
        junction_of_[root(draft.ends[0])] = root(draft.ends[1]);
    }
    for (int street = 0; street < std::ssize(drafts_); ++street) cut_edges(street);
    measure_junctions();
    return std::move(graph_);
  }

 private:
  /// A street before it is cut into edges. The roads that meet at a junction are its arms.
  struct Draft {
    Path path;
    std::array<int, 2> ends;
    std::array<double, 2> setback{};
    bool footway;
  };

  [[nodiscard]] bool has_lanes(int street) const { return graph_.streets[street].lanes != std::array{0, 0}; }

  /// Whether the street is too short for two cars to wait between its junctions. Those junctions are then
  /// merged.
  [[nodiscard]] bool joins_junctions(int street) const {
    const auto [start, end] = drafts_[street].setback;
    return start + end > 0 && graph_.streets[street].length - start - end < 2 * queue_slot;
  }

  /// Finds the junction that a node is merged into, by union-find with path halving.
  int root(int node) {
    while (junction_of_[node] != node) node = junction_of_[node] = junction_of_[junction_of_[node]];
    return node;
  }

  int add_node(Point point) {
    graph_.nodes.push_back(point);
    return static_cast<int>(graph_.nodes.size()) - 1;
  }

  /// Splits the lines into streets at shared vertices and at hairpin bends.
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
        graph_.streets.push_back({.name = static_cast<int>(graph_.names.size()) - 1,
                                  .first_edge = 0,
                                  .end_edge = 0,
                                  .width = static_cast<float>(line.width),
                                  .length = static_cast<float>(length_of(path)),
                                  .lanes = line.lanes});
        drafts_.push_back({path, {node_of(path.front()), node_of(path.back())}, {}, line.footway});
        path = {point};
      }
    }
  }

  /// Arm 2 s is the start of street s, and arm 2 s + 1 is its end.
  [[nodiscard]] Path arm_path(int arm) const {
    Path path = drafts_[arm / 2].path;
    if (arm % 2 == 1) std::ranges::reverse(path);
    return sample_start(path);
  }

  /// Whether the node is a dead end or a road's plain continuation, and so needs no junction.
  [[nodiscard]] bool continues(const std::vector<int>& arms, const std::vector<Path>& arm_paths) const {
    if (arms.size() != 2 || arm_paths[0].size() < 2 || arm_paths[1].size() < 2) return arms.size() < 2;
    const auto lanes = [&](int k, int direction) {
      return graph_.streets[arms[k] / 2].lanes[(arms[k] + direction) % 2];
    };
    return lanes(0, 0) == lanes(1, 1) && lanes(0, 1) == lanes(1, 0) &&
           !is_hairpin(arm_paths[0][1], arm_paths[0][0], arm_paths[1][1]);
  }

  void set_setbacks(const std::vector<int>& arms) {
    std::vector<Path> arm_paths;
    for (const int arm : arms) arm_paths.push_back(arm_path(arm));
    if (continues(arms, arm_paths)) return;
    for (std::size_t one = 0; one < arms.size(); ++one) {
      std::size_t clear = 0;
      for (std::size_t other = 0; other < arms.size(); ++other) {
        const double apart =
            graph_.streets[arms[one] / 2].kerb_lane() + graph_.streets[arms[other] / 2].kerb_lane() + 3;
        const auto is_near = [&](Point point) {
          return dot(point - arm_paths[one][clear], point - arm_paths[one][clear]) < apart * apart;
        };
        while (other != one && clear < arm_paths[one].size() &&
               std::ranges::any_of(arm_paths[other], is_near))
          ++clear;
      }
      drafts_[arms[one] / 2].setback[arms[one] % 2] = static_cast<double>(clear) + half_car;
    }
  }

  struct Section {
    double end;
    int junction, number, slots;
  };

  std::vector<Section> sections_of(int street) {
    const Draft& draft = drafts_[street];
    const double size = graph_.streets[street].length;
    std::vector<Section> sections;
    const auto add = [&](double from, double to, int junction) {
      const int parts = static_cast<int>(std::ceil((to - from) / longest_section));
      const int slots = std::max(static_cast<int>((to - from) / std::max(parts, 1) / queue_slot), 2);
      for (int k = 1; k <= parts; ++k)
        sections.push_back({from + (to - from) * k / parts, junction, section_count_++, slots});
    };
    if (joins_junctions(street)) {
      add(0, size, root(draft.ends[0]));
    } else {
      add(0, draft.setback[0], root(draft.ends[0]));
      add(draft.setback[0], size - draft.setback[1], -1);
      add(size - draft.setback[1], size, root(draft.ends[1]));
    }
    sections.back().end = HUGE_VAL;
    return sections;
  }

  void cut_edges(int street) {
    constexpr double shortest = 0.3;
    const Draft& draft = drafts_[street];
    const std::vector<Section> sections = sections_of(street);
    graph_.streets[street].first_edge = static_cast<int>(graph_.edges.size());
    auto section = sections.begin();
    int from = draft.ends[0];
    const auto extend = [&](int to) {
      graph_.edges.push_back({.ends = {std::exchange(from, to), to},
                              .street = street,
                              .junction = section->junction,
                              .section = section->number,
                              .slots = section->slots,
                              .walkable = int{draft.footway},
                              .drivable = int{has_lanes(street)}});
    };
    double done = 0;
    for (std::size_t k = 1; k < draft.path.size(); ++k) {
      const LineSegment edge{draft.path[k - 1], draft.path[k]};
      const double size = length(edge.along());
      for (; section->end < done + size - shortest; ++section) {
        if (section->end > done + shortest) extend(add_node(edge.at((section->end - done) / size)));
      }
      extend(k + 1 == draft.path.size() ? draft.ends[1] : add_node(edge.to));
      done += size;
    }
    graph_.streets[street].end_edge = static_cast<int>(graph_.edges.size());
  }

  void measure_junctions() {
    std::vector<Box> boxes(graph_.junctions);
    for (const Edge& edge : graph_.edges) {
      if (edge.junction < 0) continue;
      const Box& box = boxes[edge.junction].add(graph_.nodes[edge.ends[0]]).add(graph_.nodes[edge.ends[1]]);
      graph_.widest_junction = std::max(graph_.widest_junction, length(box.size()));
    }
  }

  Graph graph_;
  std::vector<Draft> drafts_;
  std::vector<std::vector<int>> arms_;  ///< The arms with car lanes at each node.
  std::vector<int> junction_of_;
  int section_count_ = 0;
};

struct LinePart {
  int line, end;  ///< `end` is the index of the segment's second vertex.
};

}  // namespace

Graph cut_streets(const std::vector<StreetLine>& lines) { return StreetCutter().cut(lines); }

void join_lines(std::vector<StreetLine>& lines) {
  constexpr double snap_tolerance = 1.5;
  std::vector<LinePart> parts;
  const auto edge_at = [&](int part) {
    const Path& path = lines[parts[part].line].path;
    return LineSegment{path[parts[part].end - 1], path[parts[part].end]};
  };
  BoxIndex index(32);
  for (int line = 0; line < std::ssize(lines); ++line) {
    for (int end = 1; end < std::ssize(lines[line].path); ++end) {
      parts.push_back({line, end});
      index.add(edge_at(static_cast<int>(parts.size()) - 1), snap_tolerance,
                static_cast<int>(parts.size()) - 1);
    }
  }
  std::vector<Path> added(parts.size());
  for (int line = 0; line < std::ssize(lines); ++line) {
    for (Point* end : {&lines[line].path.front(), &lines[line].path.back()}) {
      const auto gap = [&](int part) {
        return parts[part].line == line ? HUGE_VAL : length(edge_at(part).nearest_to(*end) - *end);
      };
      const int part = index.nearest(*end, snap_tolerance, gap);
      if (part >= 0) added[part].push_back(*end = edge_at(part).nearest_to(*end));
    }
  }
  for (int part = 0; part < std::ssize(parts); ++part) {
    const LineSegment edge = edge_at(part);
    for (const int other : index.near(Box::around(edge))) {
      const double determinant = cross(edge.along(), edge_at(other).along());
      if (other <= part || determinant == 0 || !edge.meets(edge_at(other))) continue;
      const Point crossing =
          edge.at(cross(edge_at(other).from - edge.from, edge_at(other).along()) / determinant);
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
