#include "world/walkable/tiling.hpp"

#include <array>
#include <bitset>
#include <numbers>
#include <numeric>

#include "io/limits.hpp"
#include "parallel/parallel_for.hpp"

namespace throng {
namespace {

/// A node nearer to a wall than this could be on either side of it, m.
constexpr double least_clearance = 0.005;
/// An upper bound on a kernel's rounding error in a distance, m.
constexpr double kernel_error = 0.01;

struct TileDraft {
  int directory_index = 0;
  std::bitset<tile_nodes> inside;
  std::vector<int> walls;  ///< The indexes of the block's walls that are within reach of this tile.
};

/// One tile's part of the bit arrays `walled` and `crossed`.
struct CellBits {
  int* walled;
  int* crossed;
};

/// Rasterises one block. A tile belongs to the block whose core contains its centre.
class BlockTiler {
 public:
  BlockTiler(const Block& block, const Grid& grid, const TilingRules& rules)
      : block_(block),
        grid_(grid),
        rules_(rules),
        side_(grid.cell_size() * tile_side),
        reach_(std::max({rules.bin_reach, rules.clearance_reach, 1.5 * grid.cell_size()})) {
    const Box ground = Shape{block.rings, {}, {}}.bounds();
    const auto from = [&](double core, double low) {
      return std::max(first_centre_from(core), tile_at(low));
    };
    const auto to = [&](double core, double high) {
      return std::min(first_centre_from(core) - 1, tile_at(high));
    };
    tiles_ = {from(block.core.low.x, ground.low.x), from(block.core.low.y, ground.low.y),
              to(block.core.high.x, ground.high.x), to(block.core.high.y, ground.high.y)};
  }

  /// Returns the tiles that have any walkable ground.
  [[nodiscard]] std::vector<TileDraft> draft() const {
    if (tiles_.east < tiles_.west || tiles_.north < tiles_.south) return {};
    std::vector<TileDraft> drafts(index_of(tiles_.east, tiles_.north) + 1);
    std::vector<char> walled(drafts.size());
    mark_inside(drafts);
    for (std::size_t number = 0; number < block_.walls.size(); ++number) {
      const Wall& wall = block_.walls[number];
      const Box box = Box::around(wall.edge).grown(reach_);
      for (int row = std::max(tiles_.south, tile_at(box.low.y));
           row <= std::min(tiles_.north, tile_at(box.high.y)); ++row) {
        for (int column = std::max(tiles_.west, tile_at(box.low.x));
             column <= std::min(tiles_.east, tile_at(box.high.x)); ++column) {
          const Box tile = cells_from(column * tile_side, row * tile_side, tile_side);
          if (!touches(wall.edge, tile.grown(reach_))) continue;
          drafts[index_of(column, row)].walls.push_back(static_cast<int>(number));
          if ((wall.kind & Segment::door) != 0 && touches(wall.edge, tile)) walled[index_of(column, row)] = 1;
        }
      }
    }
    std::vector<TileDraft> kept;
    for (int row = tiles_.south; row <= tiles_.north; ++row) {
      for (int column = tiles_.west; column <= tiles_.east; ++column) {
        TileDraft& tile = drafts[index_of(column, row)];
        tile.directory_index = row * grid_.tiles_across + column;
        if (tile.inside.any() || walled[index_of(column, row)] != 0) kept.push_back(std::move(tile));
      }
    }
    return kept;
  }

  void write_terrain(const TileDraft& tile, int* terrain) const {
    std::array<double, tile_nodes> squared;
    squared.fill(1e6);
    std::fill_n(terrain, tile_nodes, 255 << Terrain::links | 255 << Terrain::speed_factor);
    const auto [west, south] = corner_of(tile);
    for (const int number : tile.walls) {
      const Wall& wall = block_.walls[number];
      if ((wall.kind & Segment::door) == 0) continue;
      const NodeRange near = grid_.nodes_in(Box::around(wall.edge).grown(reach_));
      for (int j = std::max(near.south, south); j <= std::min(near.north, south + tile_side - 1); ++j) {
        for (int i = std::max(near.west, west); i <= std::min(near.east, west + tile_side - 1); ++i) {
          const int node = (j - south) * tile_side + i - west;
          if (tile.inside[node]) apply_wall(wall, i, j, squared[node], terrain[node]);
        }
      }
    }
    for (int node = 0; node < tile_nodes; ++node) {
      const double clearance = std::sqrt(squared[node]);
      const int centimetres = clearance > rules_.clearance_reach
                                  ? 255
                                  : std::clamp(round_to_int(static_cast<float>(clearance * 100)), 1, 255);
      terrain[node] = tile.inside[node] && clearance >= least_clearance
                          ? terrain[node] | centimetres << Terrain::clearance
                          : 0;
    }
  }

  /// Appends each bin's walls to `listed`, writes their number to `counts`, and marks the cells that they
  /// reach.
  void list_bins(const TileDraft& tile, int* counts, CellBits bits, std::vector<int>& listed) const {
    const auto [west, south] = corner_of(tile);
    std::vector<int> in_row;
    for (int bin = 0; bin < tile_bins; ++bin) {
      const int i = bin % bin_side * 2;
      const int j = bin / bin_side * 2;
      if (i == 0)
        keep_near(tile.walls, {grid_.point(west, south + j), grid_.point(west + tile_side, south + j + 2)},
                  in_row);
      const Box box = cells_from(west + i, south + j, 2);
      const std::size_t before = listed.size();
      for (const int number : in_row) {
        const LineSegment& edge = block_.walls[number].edge;
        if (!within_reach(edge, box)) continue;
        listed.push_back(number);
        for (int k = 0; k < 4; ++k) mark_cell(edge, west + i + k % 2, south + j + k / 2, bits);
      }
      counts[bin] = static_cast<int>(listed.size() - before);
    }
  }

 private:
  /// Tests a segment against a box by the separating axis theorem.
  static bool touches(const LineSegment& edge, const Box& box) {
    if (!Box::around(edge).overlaps(box)) return false;
    const Point half = box.size() * 0.5;
    return std::abs(cross(edge.along(), box.centre() - edge.from)) <=
           std::abs(edge.along().x) * half.y + std::abs(edge.along().y) * half.x;
  }
  void keep_near(const std::vector<int>& walls, const Box& box, std::vector<int>& kept) const {
    kept.clear();
    for (const int number : walls) {
      if (touches(block_.walls[number].edge, box.grown(rules_.bin_reach + kernel_error)))
        kept.push_back(number);
    }
  }
  /// The distance test rounds off the corners of the expanded box.
  [[nodiscard]] bool within_reach(const LineSegment& edge, const Box& box) const {
    return touches(edge, box.grown(rules_.bin_reach)) &&
           length(edge.nearest_to(box.centre()) - box.centre()) <= rules_.bin_reach + length(box.size()) / 2;
  }
  void mark_cell(const LineSegment& edge, int i, int j, CellBits bits) const {
    const int cell = j % tile_side * tile_side + i % tile_side;
    if ((bits.walled[cell / 8] >> cell % 8 * 4 & 15) != 15)
      bits.walled[cell / 8] |= quarters_near(edge, grid_.point(i, j)) << cell % 8 * 4;
    // The kernels' `meets` lets a segment overshoot its ends slightly.
    const double slack = kernel_error + 2e-5 * (std::abs(edge.along().x) + std::abs(edge.along().y));
    if (touches(edge, cells_from(i, j, 1).grown(slack))) bits.crossed[cell / 32] |= 1 << cell % 32;
  }
  /// Returns a bit for each quarter of the cell north-east of `node`, set if the edge is within reach of it.
  [[nodiscard]] int quarters_near(const LineSegment& edge, Point node) const {
    const double half = grid_.cell_size() / 2;
    const double reach = rules_.bin_reach + half * std::numbers::sqrt2 / 2 + kernel_error;
    // Most cells are wholly within reach or beyond it. A quarter's centre is 0.707 `half` from the cell's.
    const Point middle = node + Point{half, half};
    const double beyond = length(edge.nearest_to(middle) - middle) - reach;
    if (std::abs(beyond) > 0.71 * half) return beyond < 0 ? 15 : 0;
    int bits = 0;
    for (int k = 0; k < 4; ++k) {
      const Point centre = node + Point{k % 2 + 0.5, k < 2 ? 0.5 : 1.5} * half;
      const Point gap = edge.nearest_to(centre) - centre;
      bits |= static_cast<int>(dot(gap, gap) <= reach * reach) << k;
    }
    return bits;
  }
  [[nodiscard]] int tile_at(double metres) const {
    return static_cast<int>(std::floor((metres - grid_.point(0, 0).x) / side_));
  }
  [[nodiscard]] int first_centre_from(double metres) const { return tile_at(metres + side_ / 2); }
  [[nodiscard]] std::size_t index_of(int column, int row) const {
    return static_cast<std::size_t>(row - tiles_.south) * (tiles_.east - tiles_.west + 1) + column -
           tiles_.west;
  }
  [[nodiscard]] Box cells_from(int i, int j, int cells) const {
    return {grid_.point(i, j), grid_.point(i + cells, j + cells)};
  }
  [[nodiscard]] std::pair<int, int> corner_of(const TileDraft& tile) const {
    return {tile.directory_index % grid_.tiles_across * tile_side,
            tile.directory_index / grid_.tiles_across * tile_side};
  }

  /// Lowers the node's squared clearance to the wall's, and removes the links that cross the wall.
  void apply_wall(const Wall& wall, int i, int j, double& squared, int& terrain) const {
    const Point node = grid_.point(i, j);
    const Point gap = wall.edge.nearest_to(node) - node;
    // A door does not reduce the clearance, but a node that lies in it is not walkable.
    if (wall.kind == Segment::solid || length(gap) < least_clearance)
      squared = std::min(squared, dot(gap, gap));
    if (dot(gap, gap) > 2.01 * grid_.cell_size() * grid_.cell_size()) return;
    for (int direction = 0; direction < 8; ++direction) {
      const LineSegment link{node, grid_.point(i + step_x(direction), j + step_y(direction))};
      if (dot(link.along(), gap) > 0 && link.meets(wall.edge)) terrain &= ~(1 << direction);
    }
  }

  /// Marks the nodes inside the rings, by a scan-line fill with the even-odd rule.
  void mark_inside(std::vector<TileDraft>& drafts) const {
    const int south = tiles_.south * tile_side;
    std::vector<std::vector<double>> crossings(static_cast<std::size_t>(tiles_.north + 1) * tile_side -
                                               south);
    for (const LineSegment& edge : Shape{block_.rings, {}, {}}.edges()) {
      const NodeRange rows = grid_.nodes_in(Box::around(edge));
      for (int j = std::max(rows.south, south); j <= std::min(rows.north, (tiles_.north + 1) * tile_side - 1);
           ++j) {
        const double y = grid_.point(0, j).y;
        if ((edge.from.y > y) != (edge.to.y > y))
          crossings[j - south].push_back(edge.at((y - edge.from.y) / edge.along().y).x);
      }
    }
    for (int row = 0; row < static_cast<int>(crossings.size()); ++row) {
      std::ranges::sort(crossings[row]);
      for (std::size_t k = 0; k + 1 < crossings[row].size(); k += 2) {
        const NodeRange run = grid_.nodes_in({{crossings[row][k], 0}, {crossings[row][k + 1], 0}});
        for (int i = std::max(run.west, tiles_.west * tile_side);
             i <= std::min(run.east, (tiles_.east + 1) * tile_side - 1); ++i) {
          drafts[index_of(i / tile_side, tiles_.south + row / tile_side)].inside.set(
              row % tile_side * tile_side + i % tile_side);
        }
      }
    }
  }

  const Block& block_;
  const Grid& grid_;
  const TilingRules& rules_;
  double side_, reach_;
  NodeRange tiles_{};
};

Segment pack(const Wall& wall) {
  const Point along = wall.edge.along();
  const double squared = dot(along, along);
  const Point before = wall.before * (1 / std::max(length(wall.before), 1e-9));
  const auto single = [](double value) { return static_cast<float>(value); };
  return {.x = to_fixed(wall.edge.from.x),
          .y = to_fixed(wall.edge.from.y),
          .along_x = single(along.x),
          .along_y = single(along.y),
          .before_x = single(before.x),
          .before_y = single(before.y),
          .inverse_square = single(squared > 0 ? 1 / squared : 0),
          .kind = wall.kind};
}

Grid empty_grid(const std::vector<Block>& blocks, const Box& extent, const TilingRules& rules) {
  Grid grid;
  grid.cell = to_fixed(rules.cell);
  const double side = grid.cell_size() * tile_side;
  double area = 0;
  for (const Block& block : blocks) area += block.area;
  if (area / (rules.cell * rules.cell) > most_cells ||
      (extent.high.x / side) * (extent.high.y / side) > most_directory_entries) {
    rules.origin.fail(
        "{:.1f} km2 of ground is too much for cells of {} m. Raise 'cell', or cut the map with 'bbox'.",
        area / 1e6, rules.cell);
  }
  grid.tiles_across = static_cast<int>(extent.high.x / side) + 3;
  grid.tiles_up = static_cast<int>(extent.high.y / side) + 3;
  grid.directory.resize(static_cast<std::size_t>(grid.tiles_across) * grid.tiles_up);
  grid.directory_indices = {0};
  return grid;
}

}  // namespace

Grid build_tiles(const std::vector<Block>& blocks, const Box& extent, const TilingRules& rules, int threads) {
  Grid grid = empty_grid(blocks, extent, rules);
  std::vector<std::vector<TileDraft>> drafts(blocks.size());
  parallel_for(blocks.size(), threads,
               [&](std::size_t k) { drafts[k] = BlockTiler(blocks[k], grid, rules).draft(); });
  for (const auto& block : drafts) {
    for (const TileDraft& tile : block) {
      grid.directory[tile.directory_index] = grid.tile_count();
      grid.directory_indices.push_back(tile.directory_index);
    }
  }
  if (grid.tile_count() > most_tiles)
    rules.origin.fail(
        "the map needs {} tiles, and {:.0f} is the most. Raise 'cell', or cut the map with 'bbox'.",
        grid.tile_count(), most_tiles);
  expect_memory(9.7 * grid.node_count(), rules.origin, "this map",
                "Raise 'cell', or cut the map with 'bbox'.");
  grid.terrain.resize(grid.node_count());
  grid.walled.resize(grid.node_count() / 8);
  grid.crossed.resize(grid.node_count() / 32);
  // The padding lets kernels read four entries at once.
  grid.bin_start.resize(static_cast<std::size_t>(grid.tile_count()) * tile_bins + 4);
  std::vector<std::vector<int>> listed(blocks.size());
  parallel_for(blocks.size(), threads, [&](std::size_t k) {
    const BlockTiler tiler(blocks[k], grid, rules);
    for (const TileDraft& tile : drafts[k]) {
      const auto index = static_cast<std::size_t>(grid.directory[tile.directory_index]);
      tiler.write_terrain(tile, &grid.terrain[index * tile_nodes]);
      tiler.list_bins(tile, &grid.bin_start[index * tile_bins],
                      {&grid.walled[index * tile_nodes / 8], &grid.crossed[index * tile_nodes / 32]},
                      listed[k]);
    }
  });
  std::exclusive_scan(grid.bin_start.begin(), grid.bin_start.end(), grid.bin_start.begin(), 0);
  grid.bin_segments.reserve(grid.bin_start.back() + 1);
  std::size_t walls = 0;
  for (const Block& block : blocks) walls += block.walls.size();
  grid.segments.reserve(walls);
  for (std::size_t k = 0; k < blocks.size(); ++k) {
    for (const int number : listed[k])
      grid.bin_segments.push_back(static_cast<int>(grid.segments.size()) + number);
    for (const Wall& wall : blocks[k].walls) grid.segments.push_back(pack(wall));
  }
  grid.bin_segments.push_back(0);  // Inactive SIMD lanes read entry 0, so it must exist.
  return grid;
}

}  // namespace throng
