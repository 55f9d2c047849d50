// The street graph: what people remember of the town, and what cars drive on.
#pragma once
#include <span>
#include <string>

#include "world/walkable/grid.hpp"

namespace throng {

/// A centre line as the map gives it. Lines meet where they share a point.
struct StreetLine {
  Path path;
  std::string name;
  double width = 0;
  std::array<int, 2> lanes{};  ///< For cars, along the path and against it.
  bool footway = true;
};

/// From junction to junction.
struct Street {
  int name;  ///< Index into the graph's names.
  int first_edge, end_edge;
  float width, length;
  std::array<int, 2> lanes;

  /// Between the centres of neighbouring lanes. On a narrow street cars pass each other on the verge.
  [[nodiscard]] double lane_width() const {
    return std::clamp(1.0 * width / std::max(lanes[0] + lanes[1], 1), 2.8, 3.5);
  }
  /// From the centre line to the middle of the lane by the kerb.
  [[nodiscard]] double kerb_lane() const { return lane_width() * (lanes[0] + lanes[1] - 1) / 2; }
};

/// A straight part of a street. Link 2 p runs along piece p, and link 2 p + 1 against it.
struct Edge {
  std::array<int, 2> ends;
  int street;
  int junction;  ///< The one that it lies in, or -1.
  int section;   ///< Between junctions, streets are cut into sections of a few cars' length.
  int slots;     ///< Cars in a lane of that section.
  int walkable, drivable;
};

/// The end of a route.
struct Access {
  int node, exit;
  float distance;  ///< From the node, on foot.
  int link;        ///< On which a car can drive in, or -1.
};

struct Graph {
  BigVector<Point> nodes;
  BigVector<Edge> edges;
  BigVector<Street> streets;
  BigVector<int> first_link, links;  ///< Those that leave each node.
  BigVector<int> bin_street;         ///< Per bin of the grid: the nearest street that covers it, plus one.
  std::vector<Access> accesses;      ///< By node.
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

/// Adds a point wherever lines cross, and moves ends that fall just short onto the line that they mean.
void join_lines(std::vector<StreetLine>& lines);

/// The skeleton of the walkable ground.
std::vector<StreetLine> thin_ground(const Grid& grid);

/// Cuts lines into streets, junctions, sections and pieces.
Graph cut_streets(const std::vector<StreetLine>& lines);

/// For a world that has its grid and exits. Only a graph `for_routes` has accesses.
Graph build_graph(const std::vector<StreetLine>& lines, const World& world, bool for_routes, int threads);

}  // namespace throng
