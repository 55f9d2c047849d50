// An exit's seeds are the nodes in sight of a part of its outline that a body can reach.
#include "world/walkable/exits.hpp"

#include <set>

#include "field/directions.hpp"
#include "world/walkable/blocks.hpp"

namespace throng {
namespace {

/// Nodes within this many cells of an exit get their exact distance, which the grid would overestimate.
constexpr double seed_reach = 3.5;

/// Returns, as short segments, the parts of an edge that are at least `radius` from any wall.
std::vector<LineSegment> reachable_parts(const LineSegment& edge, const Grid& grid, double radius) {
  const double spacing = std::clamp(grid.cell_size() / 8, 0.01, 0.1);
  const int samples = static_cast<int>(length(edge.along()) / spacing) + 2;
  const int longest = static_cast<int>(4 * grid.cell_size() / spacing);
  std::vector<LineSegment> parts;
  int run = 0;
  for (int k = 0; k <= samples; ++k) {
    const Point point = edge.at(static_cast<double>(k) / samples);
    if (grid.clearance(point, true) < radius) {
      run = 0;
      continue;
    }
    if (run == 0) parts.push_back({point, point});
    if (run == longest) parts.push_back({parts.back().to, point});
    run = run % longest + 1;
    parts.back().to = point;
  }
  return parts;
}

/// A seed whose line of sight has not been tested yet.
struct SeedCandidate {
  Seed seed;
  Point to_exit;
};

/// Adds a candidate at each node near the part.
void seed_part(const LineSegment& part, const Grid& grid, std::vector<SeedCandidate>& candidates) {
  const double reach = seed_reach * grid.cell_size();

  grid.for_nodes_in(Box::around(part).grown(reach), [&](int node, Point point) {
    const Point to_exit = part.nearest_to(point) - point;
    if (length(to_exit) > reach) return;

    // The direction is not normalised, so that interpolating between nodes on both sides of a line points
    // exactly at it.
    const Vec2<float> direction{static_cast<float>(to_exit.x / reach), static_cast<float>(to_exit.y / reach)};
    const double speed_factor = terrain_byte(grid.terrain[node], Terrain::speed_factor) / 255.0;
    candidates.push_back(
        {{node, static_cast<float>(length(to_exit) / speed_factor), pack_direction(direction)}, to_exit});
  });
}

/// Moves each node's nearest candidate that is in sight to the seeds. Testing them in that order spares most
/// tests along a finely divided outline.
void keep_nearest_in_sight(std::vector<SeedCandidate>& candidates, const Exit& exit, int index,
                           const Grid& grid, std::vector<Seed>& seeds) {
  std::ranges::stable_sort(candidates, {}, [](const SeedCandidate& candidate) {
    return std::pair(candidate.seed.node, candidate.seed.distance);
  });
  int settled = -1;
  for (const auto& [seed, to_exit] : candidates) {
    if (seed.node == settled) continue;
    const Point point = grid.point(seed.node);
    const bool is_inside = exit.region.holds(point);
    if (!is_inside && !grid.sees(point, point + to_exit, index)) continue;
    settled = seed.node;
    if (!is_inside) seeds.push_back(seed);
  }
  candidates.clear();
}

void keep_nearest(std::vector<Seed>& seeds) {
  std::ranges::stable_sort(seeds, {}, [](const Seed& seed) { return std::pair(seed.node, seed.distance); });
  seeds.erase(std::ranges::unique(seeds, {}, &Seed::node).begin(), seeds.end());
}

/// On a coarse grid, a far node may see the exit through a gap that the nodes in between do not. The field
/// would have a local minimum there, so a far seed is kept only if the next node towards the exit is.
void drop_isolated_seeds(std::vector<Seed>& seeds, const Grid& grid) {
  const auto cells_to_go = [](const Seed& seed) {
    return length(unpack_direction<float>(seed.direction)) * seed_reach;
  };
  std::ranges::stable_sort(seeds, {}, cells_to_go);
  std::set<int> kept;
  for (const Seed& seed : seeds) {
    const Vec2<float> to_exit = unit(unpack_direction<float>(seed.direction));
    const auto [i, j] = grid.coordinates(seed.node);
    if (cells_to_go(seed) <= 1.5 ||
        kept.contains(grid.node(i + round_to_int(to_exit.x), j + round_to_int(to_exit.y))))
      kept.insert(seed.node);
  }
  std::erase_if(seeds, [&](const Seed& seed) { return !kept.contains(seed.node); });
  keep_nearest(seeds);
}

}  // namespace

std::vector<Seed> seed_exit(Exit& exit, int index, const Grid& grid, double radius) {
  constexpr std::size_t batch = 1 << 15;
  std::vector<Seed> seeds;
  std::vector<SeedCandidate> candidates;
  const Box map{{0, 0}, grid.point(grid.tiles_across * tile_side, grid.tiles_up * tile_side)};
  for (const LineSegment& edge : exit.shape.edges()) {
    const auto [from, to] = clip_to(edge, map);
    if (from >= to) continue;
    for (const LineSegment& part : reachable_parts({edge.at(from), edge.at(to)}, grid, radius)) {
      seed_part(part, grid, candidates);
      if (candidates.size() > batch) keep_nearest_in_sight(candidates, exit, index, grid, seeds);
    }
  }
  keep_nearest_in_sight(candidates, exit, index, grid, seeds);
  keep_nearest(seeds);
  if (grid.cell_size() >= 0.5) drop_isolated_seeds(seeds, grid);
  for (const Seed& seed : seeds) exit.components.push_back(grid.component(seed.node));
  std::ranges::sort(exit.components);
  exit.components.erase(std::ranges::unique(exit.components).begin(), exit.components.end());
  grid.for_nodes_in(exit.region.bounds(), [&](int node, Point point) {
    if (exit.region.holds(point)) seeds.push_back({node, inside_exit, inside_exit_word + index});
  });
  return seeds;
}

std::vector<Seed> merge_seeds(const World& world, const std::vector<std::pair<int, int>>& targets,
                              std::span<const float> waits) {
  std::vector<Seed> seeds;
  for (const auto& [exit, component] : targets) {
    for (Seed seed : world.exits[exit].seeds) {
      if (seed.distance >= 0 && !waits.empty()) seed.distance += waits[exit];
      if (world.grid.component(seed.node) == component) seeds.push_back(seed);
    }
  }
  if (targets.size() > 1) keep_nearest(seeds);
  return seeds;
}

std::vector<float> exit_distance_bounds(const World& world) {
  const Grid& grid = world.grid;
  std::vector<float> bounds(grid.tile_count());
  if (world.levels.is_multilevel()) return bounds;
  std::vector<int> tiles_away(grid.directory.size(), 1 << 30);
  for (const Exit& exit : world.exits) {
    for (const Seed& seed : exit.seeds) tiles_away[grid.directory_indices[seed.node / tile_nodes]] = 0;
  }
  // This is a two-pass chessboard distance transform. Wrapping round the end of a row only lowers the bound.
  const int across = grid.tiles_across;
  for (int sweep = 0; sweep < 2; ++sweep) {
    for (int k = across + 1; k < std::ssize(tiles_away); ++k) {
      tiles_away[k] =
          std::min(tiles_away[k], 1 + std::min({tiles_away[k - 1], tiles_away[k - across - 1],
                                                tiles_away[k - across], tiles_away[k - across + 1]}));
    }
    std::ranges::reverse(tiles_away);
  }
  for (int tile = 1; tile < grid.tile_count(); ++tile)
    bounds[tile] =
        static_cast<float>((tiles_away[grid.directory_indices[tile]] - 1.1) * tile_side * grid.cell_size());
  return bounds;
}

}  // namespace throng
