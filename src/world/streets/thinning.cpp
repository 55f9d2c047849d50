// Streets for a map that has no centre lines: the ground is peeled from the walls inwards until only its
// skeleton is left (Aguilar Melgar, 2015, section 3.1.2). Peeling goes by links, so thin walls count.
#include <queue>

#include "geometry/ogr.hpp"
#include "world/streets/graph.hpp"

namespace throng {
namespace {

/// Narrower ground is for people on foot, m.
constexpr double narrowest_road = 5;

class Thinner {
 public:
  explicit Thinner(const Grid& grid)
      : grid_(grid), depth_(grid.node_count(), HUGE_VALF), kept_(grid.node_count()) {}

  std::vector<StreetLine> skeleton() {
    std::vector<int> order = by_depth();
    for (const int node : order) kept_[node] = 1;
    peel(order);
    for (const std::vector<int>& chain : chains(order)) prune(chain);
    peel(order);
    std::vector<StreetLine> lines;
    for (const std::vector<int>& chain : chains(order)) lines.push_back(line_along(chain));
    return lines;
  }

 private:
  /// The walkable nodes, those nearest to a wall first.
  std::vector<int> by_depth() {
    std::priority_queue<std::pair<float, int>, std::vector<std::pair<float, int>>, std::greater<>> queue;
    for (int node = 0; node < grid_.node_count(); ++node) {
      if (grid_.walkable(node) && (grid_.terrain[node] & 255) != 255)
        queue.emplace(depth_[node] = static_cast<float>(grid_.cell_size() / 2), node);
    }
    std::vector<int> order;
    for (; !queue.empty(); queue.pop()) {
      const auto [depth, node] = queue.top();
      if (depth > depth_[node]) continue;
      order.push_back(node);
      grid_.for_links(node, [&, from = depth](int next, double step) {
        const auto further = static_cast<float>(from + step);
        if (further < depth_[next]) queue.emplace(depth_[next] = further, next);
      });
    }
    return order;
  }

  /// By direction: the neighbour if it is linked and still there, or else 0.
  [[nodiscard]] std::array<int, 8> around(int node) const {
    const auto [i, j] = grid_.coordinates(node);
    std::array<int, 8> others{};
    for (int way = 0; way < 8; ++way) {
      const int other = grid_.node(i + step_x(way), j + step_y(way));
      if ((grid_.terrain[node] >> way & 1) != 0 && kept_[other] != 0) others[way] = other;
    }
    return others;
  }

  /// Whether its neighbours hang together without it, and it is neither inside the ground nor the tip of a
  /// branch.
  [[nodiscard]] bool can_go(int node) const {
    const std::array<int, 8> others = around(node);
    if (std::ranges::count(others, 0) > 6 || std::min({others[0], others[2], others[4], others[6]}) != 0)
      return false;
    std::array<int, 8> piece{0, 1, 2, 3, 4, 5, 6, 7};
    auto pieces = 8 - std::ranges::count(others, 0);
    const auto join = [&](int one, int other, int way) {
      if (others[one] == 0 || others[other] == 0 || (grid_.terrain[others[one]] >> way & 1) == 0 ||
          piece[one] == piece[other])
        return;
      std::ranges::replace(piece, int{piece[other]}, int{piece[one]});
      --pieces;
    };
    for (int axis = 0; axis < 8; axis += 2) {
      join(axis, axis + 1, (axis + 2) & 7);
      join(axis, (axis + 7) & 7, (axis + 6) & 7);
      join(axis, (axis + 2) & 7, (axis + 3) & 7);
    }
    return pieces == 1;
  }

  void peel(std::vector<int>& order) {
    do {
      for (const int node : order) {
        if (kept_[node] != 0 && can_go(node)) kept_[node] = 0;
      }
    } while (std::erase_if(order, [&](int node) { return kept_[node] == 0; }) > 0);
  }

  /// Without the diagonals that only cut a corner of the skeleton.
  [[nodiscard]] std::vector<int> next_to(int node) const {
    const std::array<int, 8> others = around(node);
    const auto leads_on = [&](int way, int turn) {
      return others[way & 7] != 0 && (grid_.terrain[others[way & 7]] >> (turn & 7) & 1) != 0;
    };
    std::vector<int> found;
    for (int way = 0; way < 8; ++way) {
      if (others[way] != 0 && (way % 2 == 0 || !(leads_on(way + 1, way + 7) || leads_on(way + 7, way + 1))))
        found.push_back(others[way]);
    }
    return found;
  }

  /// From fork or tip to fork or tip, and then the rings that have neither.
  [[nodiscard]] std::vector<std::vector<int>> chains(const std::vector<int>& nodes) const {
    std::vector<std::vector<int>> found;
    std::vector<bool> passed(kept_.size());
    for (const bool rings : {false, true}) {
      for (const int start : nodes) {
        if (passed[start] || (next_to(start).size() == 2) != rings) continue;
        passed[start] = true;
        for (const int first : next_to(start)) {
          if (passed[first]) continue;
          std::vector<int>& chain = found.emplace_back(std::vector{start, first});
          for (std::vector<int> next; chain.back() != start && (next = next_to(chain.back())).size() == 2;) {
            passed[chain.back()] = true;
            chain.push_back(next[0] == chain.end()[-2] ? next[1] : next[0]);
          }
        }
      }
    }
    return found;
  }

  /// A branch that is hardly longer than the ground is wide leads only into a corner.
  void prune(std::vector<int> chain) {
    if (next_to(chain.back()).size() == 1) std::ranges::reverse(chain);
    const double reach = length(grid_.point(chain.front()) - grid_.point(chain.back()));
    if (next_to(chain.front()).size() != 1 || next_to(chain.back()).size() < 3 ||
        reach > 1.6 * depth_[chain.back()])
      return;
    chain.pop_back();
    for (const int node : chain) kept_[node] = 0;
  }

  [[nodiscard]] StreetLine line_along(const std::vector<int>& chain) const {
    Path path;
    std::vector<float> depths;
    for (const int node : chain) {
      path.push_back(grid_.point(node));
      depths.push_back(depth_[node]);
    }
    std::ranges::sort(depths);
    const double width = 2 * depths[depths.size() / 4];
    const Shape simple = shape_of(*checked(line_of(path)->Simplify(std::max(grid_.cell_size(), width / 8))));
    const std::vector<LineSegment> edges = simple.edges();
    if (!edges.empty() && std::ranges::all_of(edges, [&](const LineSegment& edge) {
          return grid_.sees_far(edge.from, edge.to);
        }))
      path = simple.lines[0];
    const int lanes = width >= narrowest_road ? 1 : 0;
    return {path, "", width, {lanes, lanes}, true};
  }

  const Grid& grid_;
  std::vector<float> depth_;
  std::vector<char> kept_;
};

}  // namespace

std::vector<StreetLine> thin_ground(const Grid& grid) { return Thinner(grid).skeleton(); }

}  // namespace throng
