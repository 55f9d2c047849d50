// The street graph, on which cars drive and people plan routes.
#pragma once
#include <span>
#include <string>

#include "world/walkable/grid.hpp"

namespace throng {

/// A street's centre line as the map gives it. Lines are connected where they share a vertex.
struct StreetLine {
  Path path;
  std::string name;
  double width = 0;
  std::array<int, 2> lanes{};  ///< The car lanes along the path and against it.
  bool footway = true;
};

/// A street runs from one junction to the next, and consists of consecutive edges.
struct Street {
  int name;  ///< An index into `Graph::names`.
  int first_edge, end_edge;
  float width, length;
  std::array<int, 2> lanes;

  /// Returns the distance between the centres of neighbouring lanes, m. On a narrow street, cars use the
  /// verge to pass.
  [[nodiscard]] double lane_width() const {
    return std::clamp(1.0 * width / std::max(lanes[0] + lanes[1], 1), 2.8, 3.5);
  }
  /// Returns the distance from the centre line to the middle of the kerbside lane, m.
  [[nodiscard]] double kerb_lane() const { return lane_width() * (lanes[0] + lanes[1] - 1) / 2; }
};

/// A straight part of a street. A link is a directed edge: link 2 e runs along edge e, and link 2 e + 1
/// against it.
struct Edge {
  std::array<int, 2> ends;
  int street;
  int junction;  ///< The junction that the edge lies in, or -1.
  int section;   ///< The section that it lies in. Streets are cut into sections a few cars long.
  int slots;     ///< How many cars fit in one lane of that section.
  int walkable, drivable;
};

/// The last part of a route, from a node of the graph to an exit.
struct ExitAccess {
  int node, exit;
  float distance;  ///< The distance from the node to the exit, m.
  int link;        ///< The link on which a car drives into the exit, or -1 on foot.
};

struct Graph {
  BigVector<Point> nodes;
  BigVector<Edge> edges;
  BigVector<Street> streets;
  BigVector<int> first_link, links;  ///< The links that leave each node, in CSR form.
  BigVector<int> bin_street;         ///< For each bin of the grid, the nearest street over it plus one, or 0.
  std::vector<ExitAccess> accesses;  ///< The accesses to all exits, sorted by node.
  std::vector<std::string> names;
  int junctions = 0;
  double widest_junction = 0;

  [[nodiscard]] int tail(int link) const { return edges[link / 2].ends[link % 2]; }
  [[nodiscard]] int head(int link) const { return tail(link ^ 1); }
  [[nodiscard]] LineSegment segment(int link) const { return {nodes[tail(link)], nodes[head(link)]}; }
  [[nodiscard]] const Street& street(int link) const { return streets[edges[link / 2].street]; }
  [[nodiscard]] int lanes(int link) const {
    return edges[link / 2].drivable != 0 ? street(link).lanes[link % 2] : 0;
  }
  [[nodiscard]] std::span<const int> leaving(int node) const {
    return {links.data() + first_link[node], links.data() + first_link[node + 1]};
  }
};

struct World;

/// Adds a shared vertex wherever lines cross, and snaps ends that fall just short onto the nearest line. A
/// GIS calls this noding.
void join_lines(std::vector<StreetLine>& lines);

/// Returns the medial axis of the walkable ground, as centre lines.
std::vector<StreetLine> skeleton_lines(const Grid& grid);

/// Cuts lines into streets, junctions, sections and edges.
Graph cut_streets(const std::vector<StreetLine>& lines);

/// The world must have its grid and exits. Accesses are found only if `for_routes` is set.
Graph build_graph(const std::vector<StreetLine>& lines, const World& world, bool for_routes, int threads);

}  // namespace throng
