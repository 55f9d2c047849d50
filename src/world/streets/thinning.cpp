// Finds streets on a map that has no centre lines, by distance-ordered homotopic thinning: nodes are removed
// from the walls inwards until only the skeleton is left (Aguilar Melgar, 2015, section 3.1.2). Connectivity
// follows the grid's links, so thin walls count.
#include <queue>

#include "geometry/ogr.hpp"
#include "world/streets/graph.hpp"

namespace throng {
namespace {

/// Narrower ground gets no car lanes, m.
constexpr double narrowest_road = 5;

class Thinner {
 public:
  explicit Thinner(const Grid& grid)
      : grid_(grid), wall_distance_(grid.node_count(), HUGE_VALF), kept_(grid.node_count()) {}

  std::vector<StreetLine> skeleton() {
    std::vector<int> order = by_wall_distance();
    for (const int node : order) kept_[node] = 1;
    thin(order);
    for (const std::vector<int>& chain : chains(order)) prune_spur(chain);
    thin(order);
    std::vector<StreetLine> lines;
    for (const std::vector<int>& chain : chains(order)) lines.push_back(line_along(chain));
    return lines;
  }

 private:
  /// Computes the distance transform by Dijkstra's algorithm. Returns the walkable nodes, those nearest to a
  /// wall first.
  std::vector<int> by_wall_distance() {
    std::priority_queue<std::pair<float, int>, std::vector<std::pair<float, int>>, std::greater<>> queue;
    for (int node = 0; node < grid_.node_count(); ++node) {
      if (grid_.walkable(node) && (grid_.terrain[node] & 255) != 255)
        queue.emplace(wall_distance_[node] = static_cast<float>(grid_.cell_size() / 2), node);
    }
    std::vector<int> order;
    for (; !queue.empty(); queue.pop()) {
      const auto [distance, node] = queue.top();
      if (distance > wall_distance_[node]) continue;
      order.push_back(node);
      grid_.for_links(node, [&, from = distance](int next, double step) {
        const auto further = static_cast<float>(from + step);
        if (further < wall_distance_[next]) queue.emplace(wall_distance_[next] = further, next);
      });
    }
    return order;
  }

  /// Returns the neighbour in each direction if it is linked and not yet removed, and otherwise 0.
  [[nodiscard]] std::array<int, 8> neighbors(int node) const {
    const auto [i, j] = grid_.coordinates(node);
    std::array<int, 8> others{};
    for (int direction = 0; direction < 8; ++direction) {
      const int other = grid_.node(i + step_x(direction), j + step_y(direction));
      if ((grid_.terrain[node] >> direction & 1) != 0 && kept_[other] != 0) others[direction] = other;
    }
    return others;
  }

  /// Whether the node is a simple point, whose neighbours stay connected without it. Interior nodes and the
  /// tips of branches are kept.
  [[nodiscard]] bool is_removable(int node) const {
    const std::array<int, 8> others = neighbors(node);
    if (std::ranges::count(others, 0) > 6 || std::min({others[0], others[2], others[4], others[6]}) != 0)
      return false;
    std::array<int, 8> label{0, 1, 2, 3, 4, 5, 6, 7};
    auto components = 8 - std::ranges::count(others, 0);
    const auto join = [&](int one, int other, int direction) {
      if (others[one] == 0 || others[other] == 0 || (grid_.terrain[others[one]] >> direction & 1) == 0 ||
          label[one] == label[other])
        return;
      std::ranges::replace(label, int{label[other]}, int{label[one]});
      --components;
    };
    for (int axis = 0; axis < 8; axis += 2) {
      join(axis, axis + 1, (axis + 2) & 7);
      join(axis, (axis + 7) & 7, (axis + 6) & 7);
      join(axis, (axis + 2) & 7, (axis + 3) & 7);
    }
    return components == 1;
  }

  void thin(std::vector<int>& order) {
    do {
      for (const int node : order) {
        if (kept_[node] != 0 && is_removable(node)) kept_[node] = 0;
      }
    } while (std::erase_if(order, [&](int node) { return kept_[node] == 0; }) > 0);
  }

  /// Returns the node's neighbours on the skeleton, without diagonals that only cut a corner.
  [[nodiscard]] std::vector<int> skeleton_neighbors(int node) const {
    const std::array<int, 8> others = neighbors(node);
    const auto leads_on = [&](int direction, int turn) {
      return others[direction & 7] != 0 && (grid_.terrain[others[direction & 7]] >> (turn & 7) & 1) != 0;
    };
    std::vector<int> found;
    for (int direction = 0; direction < 8; ++direction) {
      if (others[direction] != 0 && (direction % 2 == 0 || !(leads_on(direction + 1, direction + 7) ||
                                                             leads_on(direction + 7, direction + 1))))
        found.push_back(others[direction]);
    }
    return found;
  }

  /// Traces the skeleton into chains between forks and tips, and then into the closed loops that have
  /// neither.
  [[nodiscard]] std::vector<std::vector<int>> chains(const std::vector<int>& nodes) const {
    std::vector<std::vector<int>> found;
    std::vector<bool> passed(kept_.size());
    for (const bool rings : {false, true}) {
      for (const int start : nodes) {
        if (passed[start] || (skeleton_neighbors(start).size() == 2) != rings) continue;
        passed[start] = true;
        for (const int first : skeleton_neighbors(start)) {
          if (passed[first]) continue;
          std::vector<int>& chain = found.emplace_back(std::vector{start, first});
          for (std::vector<int> next;
               chain.back() != start && (next = skeleton_neighbors(chain.back())).size() == 2;) {
            passed[chain.back()] = true;
            chain.push_back(next[0] == chain.end()[-2] ? next[1] : next[0]);
          }
        }
      }
    }
    return found;
  }

  /// Removes a spur: a branch that is hardly longer than the ground is wide leads only into a corner.
  void prune_spur(std::vector<int> chain) {
    if (skeleton_neighbors(chain.back()).size() == 1) std::ranges::reverse(chain);
    const double reach = length(grid_.point(chain.front()) - grid_.point(chain.back()));
    if (skeleton_neighbors(chain.front()).size() != 1 || skeleton_neighbors(chain.back()).size() < 3 ||
        reach > 1.6 * wall_distance_[chain.back()])
      return;
    chain.pop_back();
    for (const int node : chain) kept_[node] = 0;
  }

  [[nodiscard]] StreetLine line_along(const std::vector<int>& chain) const {
    Path path;
    std::vector<float> distances;
    for (const int node : chain) {
      path.push_back(grid_.point(node));
      distances.push_back(wall_distance_[node]);
    }
    std::ranges::sort(distances);
    const double width = 2 * distances[distances.size() / 4];
    const Shape simple = shape_of(*checked(line_of(path)->Simplify(std::max(grid_.cell_size(), width / 8))));
    const std::vector<LineSegment> edges = simple.edges();
    if (!edges.empty() && std::ranges::all_of(edges, [&](const LineSegment& edge) {
          return grid_.sees_far(edge.from, edge.to);
        }))
      path = simple.lines[0];
    const int lanes = width >= narrowest_road ? 1 : 0;
    return {.path = path, .name = "", .width = width, .lanes = {lanes, lanes}, .footway = true};
  }

  const Grid& grid_;
  std::vector<float> wall_distance_;
  std::vector<char> kept_;
};

}  // namespace

std::vector<StreetLine> skeleton_lines(const Grid& grid) { return Thinner(grid).skeleton(); }

}  // namespace throng
