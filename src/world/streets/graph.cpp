// Fits the street graph to the walkable ground: finds the usable edges, the street over each bin, and the
// accesses to the exits.
#include "world/streets/graph.hpp"

#include <numeric>
#include <queue>
#include <unordered_map>

#include "geometry/box_index.hpp"
#include "parallel/parallel_for.hpp"
#include "world/world.hpp"

namespace throng {
namespace {

void list_links(Graph& graph) {
  graph.first_link.resize(graph.nodes.size() + 1);
  for (int link = 0; link < 2 * std::ssize(graph.edges); ++link) ++graph.first_link[graph.tail(link)];
  std::inclusive_scan(graph.first_link.begin(), graph.first_link.end(), graph.first_link.begin());
  graph.links.resize(2 * graph.edges.size());
  for (int link = static_cast<int>(graph.links.size()) - 1; link >= 0; --link)
    graph.links[--graph.first_link[graph.tail(link)]] = link;
}

/// Closes edges that leave the map or cross a wall. Roads for cars alone are not on the walkable ground, so
/// only their ends are checked.
void close_unusable_edges(Graph& graph, const World& world, int threads) {
  parallel_for(graph.edges.size(), threads, [&](std::size_t k) {
    Edge& edge = graph.edges[k];
    const LineSegment segment = graph.segment(2 * static_cast<int>(k));
    const bool on_map = world.extent.holds(segment.from) && world.extent.holds(segment.to);
    if (on_map && (edge.walkable == 0 || (world.grid.nearest_visible_node(segment.at(0.5)) >= 0 &&
                                          world.grid.sees_far(segment.at(0.001), segment.at(0.999)))))
      return;
    edge.walkable = edge.drivable = 0;
  });
}

void rasterise_streets(Graph& graph, const Grid& grid) {
  graph.bin_street.resize(static_cast<std::size_t>(grid.tile_count()) * tile_bins);
  std::vector<float> nearest(graph.bin_street.size(), HUGE_VALF);
  for (int edge = 0; edge < std::ssize(graph.edges); ++edge) {
    const LineSegment segment = graph.segment(2 * edge);
    const double reach = graph.street(2 * edge).width / 2 + 1.5 * grid.cell_size();
    const NodeRange range = grid.nodes_in(Box::around(segment).grown(reach));
    for (int j = range.south & -2; j <= range.north && graph.edges[edge].walkable != 0; j += 2) {
      for (int i = range.west & -2; i <= range.east; i += 2) {
        const Point middle = grid.point(i + 1, j + 1);
        const auto distance = static_cast<float>(length(segment.nearest_to(middle) - middle));
        const int bin = distance <= reach ? bin_of_node(grid.node(i, j)) : 0;
        if (bin < tile_bins || distance >= nearest[bin]) continue;
        nearest[bin] = distance;
        graph.bin_street[bin] = graph.edges[edge].street + 1;
      }
    }
  }
}

/// Adds an access for each link that crosses the exit's outline. Its distance is measured along the link.
void add_car_accesses(const Graph& graph, const BoxIndex& edge_index, const Exit& exit, int index,
                      std::vector<ExitAccess>& accesses) {
  for (const LineSegment& outline : exit.shape.edges()) {
    for (const int edge : edge_index.near(Box::around(outline))) {
      const LineSegment segment = graph.segment(2 * edge);
      const LineSegment longer{segment.at(-0.01), segment.at(1.01)};
      const double determinant = cross(segment.along(), outline.along());
      if (determinant == 0 || !longer.meets(outline)) continue;
      const double share =
          std::clamp(cross(outline.from - segment.from, outline.along()) / determinant, 0.0, 1.0);
      for (const int link : {2 * edge, 2 * edge + 1}) {
        accesses.push_back({graph.tail(link), index,
                            static_cast<float>((link % 2 == 0 ? share : 1 - share) * length(segment.along())),
                            link});
      }
    }
  }
}

/// Runs Dijkstra's algorithm on the grid from the exit, until 30 m past the first graph node. `graph_nodes`
/// maps grid nodes to the graph nodes at them.
void add_foot_accesses(const Grid& grid, const std::unordered_multimap<int, int>& graph_nodes,
                       const Exit& exit, int index, std::vector<ExitAccess>& accesses) {
  std::unordered_map<int, float> reached;
  std::priority_queue<std::pair<float, int>, std::vector<std::pair<float, int>>, std::greater<>> queue;
  for (const Seed& seed : exit.seeds) {
    if (seed.distance >= 0) queue.emplace(seed.distance, seed.node);
    if (seed.distance >= 0) continue;
    for (auto [entry, end] = graph_nodes.equal_range(seed.node); entry != end; ++entry)
      accesses.push_back({entry->second, index, 0, -1});
  }
  for (float limit = HUGE_VALF; !queue.empty() && queue.top().first < limit;) {
    const auto [distance, node] = queue.top();
    queue.pop();
    if (!reached.try_emplace(node, distance).second || exit.region.holds(grid.point(node))) continue;
    for (auto [entry, end] = graph_nodes.equal_range(node); entry != end; ++entry) {
      accesses.push_back({entry->second, index, distance, -1});
      limit = std::min(limit, distance + 30);
    }
    grid.for_links(node, [&, from = distance](int next, double step) {
      if (!reached.contains(next)) queue.emplace(from + static_cast<float>(step), next);
    });
  }
}

void add_accesses(Graph& graph, const World& world, int threads) {
  BoxIndex edge_index(32);
  std::unordered_multimap<int, int> graph_nodes;
  for (int edge = 0; edge < std::ssize(graph.edges); ++edge) {
    if (graph.edges[edge].drivable != 0) edge_index.add(graph.segment(2 * edge), 0.5, edge);
  }
  for (int node = 0; node < std::ssize(graph.nodes); ++node) {
    const bool on_foot = std::ranges::any_of(graph.leaving(node),
                                             [&](int link) { return graph.edges[link / 2].walkable != 0; });
    if (on_foot) graph_nodes.emplace(world.grid.nearest_visible_node(graph.nodes[node]), node);
  }
  std::vector<std::vector<ExitAccess>> found(world.exits.size());
  parallel_for(found.size(), threads, [&](std::size_t k) {
    if (world.exits[k].seeds.empty()) return;
    add_car_accesses(graph, edge_index, world.exits[k], static_cast<int>(k), found[k]);
    add_foot_accesses(world.grid, graph_nodes, world.exits[k], static_cast<int>(k), found[k]);
  });
  for (const std::vector<ExitAccess>& own : found)
    graph.accesses.insert(graph.accesses.end(), own.begin(), own.end());
  std::ranges::sort(graph.accesses, {}, [](const ExitAccess& access) {
    return std::tuple(access.node, access.distance, access.exit, access.link);
  });
}

}  // namespace

Graph build_graph(const std::vector<StreetLine>& lines, const World& world, bool for_routes, int threads) {
  Graph graph = cut_streets(lines);
  list_links(graph);
  close_unusable_edges(graph, world, threads);
  rasterise_streets(graph, world.grid);
  if (for_routes) add_accesses(graph, world, threads);
  return graph;
}

}  // namespace throng
