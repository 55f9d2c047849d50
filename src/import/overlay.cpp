// Polygon overlay: unites and subtracts the layers of the stack, block by block, to give the rings of the
// walkable ground.
#include <map>

#include "import/imported_map.hpp"
#include "parallel/parallel_for.hpp"
#include "world/walkable/blocks.hpp"

namespace throng {
namespace {

/// Adjacent polygons rarely match to the last bit, so slivers up to this wide are closed, m.
constexpr double sliver_width = 0.001;

struct OverlayItem {
  const OGRGeometry* geometry;
  Box box;
  bool is_polygon;
};

using OverlayLayers = std::array<std::vector<OverlayItem>, map_layer_count>;

void buffer_lines(std::vector<LayerItem>& items, int threads) {
  parallel_for(items.size(), threads, [&](std::size_t index) {
    const QuietGdal quiet;
    LayerItem& item = items[index];
    if (item.width > 0)
      item.geometry = checked(item.geometry->Buffer(item.width / 2, item.width > 0.5 ? 2 : 1));
  });
}

Geom dissolve(const std::vector<OverlayItem>& items, const Box& frame, bool close_slivers) {
  const Geom window = polygon_of(frame);
  std::vector<Geom> parts;
  for (const OverlayItem& item : items) {
    const bool whole = frame.holds(item.box.low) && frame.holds(item.box.high);
    parts.push_back(checked(whole ? item.geometry->clone() : item.geometry->Intersection(window.get())));
  }
  Geom united = union_of(std::move(parts));
  if (!close_slivers || std::ranges::count(items, true, &OverlayItem::is_polygon) < 2) return united;
  const Geom grown = checked(united->Buffer(sliver_width / 2, 1));
  const Geom closed = checked(grown->Buffer(-sliver_width / 2, 1));
  return checked(closed->SimplifyPreserveTopology(sliver_width / 2));
}

Geom only_polygons(Geom geometry) {
  if (geometry->getGeometryType() == wkbPolygon || geometry->getGeometryType() == wkbMultiPolygon)
    return geometry;
  std::vector<Geom> parts;
  parts.push_back(std::move(geometry));
  return union_of(std::move(parts));
}

void find_measure_ground(Block& block, const OGRGeometry& ground, const std::vector<Shape>& measures) {
  Geom core;
  for (const Shape& measure : measures) {
    const bool is_near = !measure.rings.empty() && measure.bounds().overlaps(block.core);
    if (is_near && !core)
      core = only_polygons(
          checked(only_polygons(Geom(ground.clone()))->Intersection(polygon_of(block.core).get())));
    block.measure_ground.push_back(is_near ? area_within(*core, measure) : 0);
  }
}

void overlay(Block& block, const OverlayLayers& layers, const OGRGeometry* clip,
             const std::vector<Shape>& measures) {
  const QuietGdal quiet;
  Geom ground;
  for (int layer = 0; layer < map_layer_count; ++layer) {
    const bool adds = layer % 2 == 0;
    if (layers[layer].empty() || (!adds && !ground)) continue;
    Geom next = dissolve(layers[layer], block.frame, layer == static_cast<int>(MapLayer::ground));
    if (next->IsEmpty() != 0) continue;
    if (ground) next = checked(adds ? ground->Union(next.get()) : ground->Difference(next.get()));
    ground = only_polygons(std::move(next));
  }
  if (ground && clip != nullptr) ground = checked(ground->Intersection(clip));
  if (!ground) return;
  find_measure_ground(block, *ground, measures);
  Shape shape = shape_of(*ground);
  block.area = shape.area();
  for (Path& ring : shape.rings) {
    std::ranges::transform(ring, ring.begin(), snapped);
    ring.erase(std::unique(ring.begin(), ring.end()), ring.end());
    if (ring.size() >= 3) block.rings.push_back(std::move(ring));
  }
}

}  // namespace

std::vector<Block> overlay_blocks(ImportedMap& imported, const std::vector<Shape>& measures, double margin,
                                  int threads) {
  std::map<std::pair<int, int>, OverlayLayers> touched;  // The key is the block's row and column.
  const Box reach = imported.extent.grown(margin);
  for (int layer = 0; layer < map_layer_count; ++layer) {
    std::vector<LayerItem>& items = imported.stack.layers[layer];
    std::erase_if(items, [&](const LayerItem& item) {
      return !bounds_of(*item.geometry).grown(item.width).overlaps(reach);
    });
    buffer_lines(items, threads);
    for (const LayerItem& item : items) {
      const Box box = bounds_of(*item.geometry);
      if (box.empty()) continue;
      const auto first = [&](double low, double limit) {
        return static_cast<int>(std::max(low - margin, limit) / block_side);
      };
      const auto last = [&](double high, double limit) {
        return static_cast<int>(std::min(high + margin, limit) / block_side);
      };
      for (int row = first(box.low.y, reach.low.y); row <= last(box.high.y, reach.high.y); ++row) {
        for (int column = first(box.low.x, reach.low.x); column <= last(box.high.x, reach.high.x); ++column) {
          if (layer % 2 == 0 || touched.contains({row, column}))
            touched[{row, column}][layer].push_back({item.geometry.get(), box, item.width == 0});
        }
      }
    }
  }
  std::vector<Block> blocks;
  std::vector<const OverlayLayers*> layers;
  for (const auto& [row_and_column, items] : touched) {
    const Point low{row_and_column.second * block_side, row_and_column.first * block_side};
    Block& block = blocks.emplace_back();
    block.core = {low, low + Point{block_side, block_side}};
    block.frame = block.core.grown(margin);
    layers.push_back(&items);
  }
  parallel_for(blocks.size(), threads, [&](std::size_t index) {
    overlay(blocks[index], *layers[index], imported.clip.get(), measures);
  });
  std::erase_if(blocks, [](const Block& block) { return block.rings.empty(); });
  return blocks;
}

}  // namespace throng
