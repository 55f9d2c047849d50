#include "routing/fields/landmarks.hpp"

#include <numeric>
#include <set>

#include "parallel/parallel_for.hpp"
#include "world/walkable/tiling.hpp"

namespace throng {
namespace {

/// No patch is farther than this from a landmark, in steps between adjacent patches.
constexpr int landmark_spacing = 4;

class LandmarkPlacer {
 public:
  explicit LandmarkPlacer(const World& world)
      : world_(world),
        grid_(world.grid),
        neighbors_(patch_neighbors(grid_)),
        sizes_(neighbors_.size()),
        steps_(neighbors_.size(), landmark_spacing + 1),
        owners_(neighbors_.size(), -1) {}

  LandmarkLayout place(int threads) {
    layout_.centres.resize(neighbors_.size());
    parallel_for(grid_.tile_count(), threads,
                 [&](std::size_t tile) { find_centres(static_cast<int>(tile)); });
    // The largest patches come first. They are squares and wide streets, which routes pass through anyway.
    std::vector<int> order(neighbors_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, std::greater(), [&](int patch) { return sizes_[patch]; });
    for (const int patch : order) {
      if (sizes_[patch] > 0 && owners_[patch] < 0) add_landmark(patch);
    }
    find_adjacent_regions();
    for (int landmark = 0; landmark < std::ssize(layout_.patches); ++landmark) cover({landmark});
    for (const Exit& exit : world_.exits) {
      std::set<int> regions;
      for (const Seed& seed : exit.seeds) regions.insert(owners_[grid_.patch(seed.node)]);
      regions.erase(-1);
      cover(regions);
    }
    return std::move(layout_);
  }

 private:
  /// A patch's centre is its node with the most clearance, and among equals the nearest to the middle of the
  /// tile.
  void find_centres(int tile) {
    const auto score = [&](int node) {
      const int i = node % tile_side - tile_side / 2;
      const int j = node % tile_nodes / tile_side - tile_side / 2;
      return std::pair(terrain_byte(grid_.terrain[node], Terrain::clearance), -i * i - j * j);
    };
    for (int node = tile * tile_nodes; node < (tile + 1) * tile_nodes; ++node) {
      if (!grid_.walkable(node) || !world_.reachable(node)) continue;
      int& centre = layout_.centres[grid_.patch(node)];
      if (sizes_[grid_.patch(node)]++ == 0 || score(node) > score(centre)) centre = node;
    }
  }

  void add_landmark(int patch) {
    const int landmark = static_cast<int>(layout_.patches.size());
    layout_.patches.push_back(patch);
    steps_[patch] = 0;
    std::vector<int> queue{patch};
    for (std::size_t next = 0; next < queue.size(); ++next) {
      const int here = queue[next];
      owners_[here] = landmark;
      for (const int there : neighbors_[here]) {
        if (steps_[here] + 1 >= steps_[there]) continue;
        steps_[there] = steps_[here] + 1;
        queue.push_back(there);
      }
    }
  }

  void find_adjacent_regions() {
    members_.resize(layout_.patches.size());
    adjacent_.resize(layout_.patches.size());
    for (int patch = 0; patch < std::ssize(owners_); ++patch) {
      const int owner = owners_[patch];
      if (owner < 0) continue;
      members_[owner].push_back(layout_.centres[patch] / tile_nodes);
      adjacent_[owner].insert(owner);
      for (const int other : neighbors_[patch]) adjacent_[owner].insert(owners_[other]);
    }
  }

  void cover(const std::set<int>& regions) {
    std::set<int> near;
    for (const int region : regions) near.insert(adjacent_[region].begin(), adjacent_[region].end());
    std::vector<int>& tiles = layout_.tiles.emplace_back();
    for (const int region : near) tiles.insert(tiles.end(), members_[region].begin(), members_[region].end());
    std::ranges::sort(tiles);
    tiles.erase(std::ranges::unique(tiles).begin(), tiles.end());
  }

  const World& world_;
  const Grid& grid_;
  std::vector<std::vector<int>> neighbors_;
  /// For each patch: its node count, its distance from a landmark, and that landmark.
  std::vector<int> sizes_, steps_, owners_;
  std::vector<std::vector<int>> members_;  ///< For each landmark, the tiles of its Voronoi region.
  std::vector<std::set<int>> adjacent_;    ///< For each landmark, the adjacent regions and its own.
  LandmarkLayout layout_;
};

}  // namespace

LandmarkLayout place_landmarks(const World& world, int threads) {
  return LandmarkPlacer(world).place(threads);
}

}  // namespace throng
