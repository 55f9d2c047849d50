// Fits the street graph to the ground: which pieces can be used, which street each bin is in, where routes
// end.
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

/// Roads that nobody may walk on are not on the ground, so only their ends are looked at.
void check_pieces(Graph& graph, const World& world, int threads) {
  parallel_for(graph.edges.size(), threads, [&](std::size_t k) {
    Edge& piece = graph.edges[k];
    const LineSegment edge = graph.segment(2 * static_cast<int>(k));
    const bool on_map = world.extent.holds(edge.from) && world.extent.holds(edge.to);
    if (on_map && (piece.walkable == 0 || (world.grid.anchor(edge.at(0.5)) >= 0 &&
                                           world.grid.sees_far(edge.at(0.001), edge.at(0.999)))))
      return;
    piece.walkable = piece.drivable = 0;
  });
}

void paint_streets(Graph& graph, const Grid& grid) {
  graph.bin_street.resize(static_cast<std::size_t>(grid.tile_count()) * tile_bins);
  std::vector<float> nearest(graph.bin_street.size(), HUGE_VALF);
  for (int piece = 0; piece < std::ssize(graph.edges); ++piece) {
    const LineSegment edge = graph.segment(2 * piece);
    const double reach = graph.street(2 * piece).width / 2 + 1.5 * grid.cell_size();
    const NodeRange range = grid.nodes_in(Box::around(edge).grown(reach));
    for (int j = range.south & -2; j <= range.north && graph.edges[piece].walkable != 0; j += 2) {
      for (int i = range.west & -2; i <= range.east; i += 2) {
        const Point middle = grid.point(i + 1, j + 1);
        const auto distance = static_cast<float>(length(edge.nearest_to(middle) - middle));
        const int bin = distance <= reach ? bin_of_node(grid.node(i, j)) : 0;
        if (bin < tile_bins || distance >= nearest[bin]) continue;
        nearest[bin] = distance;
        graph.bin_street[bin] = graph.edges[piece].street + 1;
      }
    }
  }
}

/// Pieces that lead into the exit. `distance` is then along the link.
void add_drive_ins(const Graph& graph, const BoxIndex& pieces, const Exit& exit, int index,
                   std::vector<Access>& accesses) {
  for (const LineSegment& outline : exit.shape.edges()) {
    for (const int piece : pieces.near(Box::around(outline))) {
      const LineSegment edge = graph.segment(2 * piece);
      const LineSegment longer{edge.at(-0.01), edge.at(1.01)};
      const double sweep = cross(edge.along(), outline.along());
      if (sweep == 0 || !longer.meets(outline)) continue;
      const double share = std::clamp(cross(outline.from - edge.from, outline.along()) / sweep, 0.0, 1.0);
      for (const int link : {2 * piece, 2 * piece + 1}) {
        accesses.push_back({graph.tail(link), index,
                            static_cast<float>((link % 2 == 0 ? share : 1 - share) * length(edge.along())),
                            link});
      }
    }
  }
}

/// Walks outwards from the exit until well past the first node of the graph.
void add_walk_ins(const Grid& grid, const std::unordered_multimap<int, int>& anchored, const Exit& exit,
                  int index, std::vector<Access>& accesses) {
  std::unordered_map<int, float> reached;
  std::priority_queue<std::pair<float, int>, std::vector<std::pair<float, int>>, std::greater<>> queue;
  for (const Seed& seed : exit.seeds) {
    if (seed.distance >= 0) queue.emplace(seed.distance, seed.node);
    if (seed.distance >= 0) continue;
    for (auto [entry, end] = anchored.equal_range(seed.node); entry != end; ++entry)
      accesses.push_back({entry->second, index, 0, -1});
  }
  for (float limit = HUGE_VALF; !queue.empty() && queue.top().first < limit;) {
    const auto [distance, node] = queue.top();
    queue.pop();
    if (!reached.try_emplace(node, distance).second || exit.region.holds(grid.point(node))) continue;
    for (auto [entry, end] = anchored.equal_range(node); entry != end; ++entry) {
      accesses.push_back({entry->second, index, distance, -1});
      limit = std::min(limit, distance + 30);
    }
    grid.for_links(node, [&, from = distance](int next, double step) {
      if (!reached.contains(next)) queue.emplace(from + static_cast<float>(step), next);
    });
  }
}

void add_accesses(Graph& graph, const World& world, int threads) {
  BoxIndex pieces(32);
  std::unordered_multimap<int, int> anchored;
  for (int piece = 0; piece < std::ssize(graph.edges); ++piece) {
    if (graph.edges[piece].drivable != 0) pieces.add(graph.segment(2 * piece), 0.5, piece);
  }
  for (int node = 0; node < std::ssize(graph.nodes); ++node) {
    const bool on_foot = std::ranges::any_of(graph.leaving(node),
                                             [&](int link) { return graph.edges[link / 2].walkable != 0; });
    if (on_foot) anchored.emplace(world.grid.anchor(graph.nodes[node]), node);
  }
  std::vector<std::vector<Access>> found(world.exits.size());
  parallel_for(found.size(), threads, [&](std::size_t k) {
    if (world.exits[k].seeds.empty()) return;
    add_drive_ins(graph, pieces, world.exits[k], static_cast<int>(k), found[k]);
    add_walk_ins(world.grid, anchored, world.exits[k], static_cast<int>(k), found[k]);
  });
  for (const std::vector<Access>& own : found)
    graph.accesses.insert(graph.accesses.end(), own.begin(), own.end());
  std::ranges::sort(graph.accesses, {},
                    [](const Access& way) { return std::tuple(way.node, way.distance, way.exit, way.link); });
}

}  // namespace

Graph build_graph(const std::vector<StreetLine>& lines, const World& world, bool for_routes, int threads) {
  Graph graph = cut_streets(lines);
  list_links(graph);
  check_pieces(graph, world, threads);
  paint_streets(graph, world.grid);
  if (for_routes) add_accesses(graph, world, threads);
  return graph;
}

}  // namespace throng
