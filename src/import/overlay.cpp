// From strokes to the rings of the walkable ground.
#include <map>

#include "import/sources.hpp"
#include "parallel/parallel_for.hpp"
#include "world/walkable/blocks.hpp"

namespace throng {
namespace {

/// Polygons that were drawn edge to edge rarely match to the last bit. Cracks up to this wide are filled, m.
constexpr double crack = 0.001;

struct Painted {
  const OGRGeometry* geometry;
  Box box;
  bool drawn_as_polygon;
};

using Coats = std::array<std::vector<Painted>, coat_count>;

void widen_lines(std::vector<Stroke>& strokes, int threads) {
  parallel_for(strokes.size(), threads, [&](std::size_t index) {
    const QuietGdal quiet;
    Stroke& stroke = strokes[index];
    if (stroke.width > 0)
      stroke.geometry = checked(stroke.geometry->Buffer(stroke.width / 2, stroke.width > 0.5 ? 2 : 1));
  });
}

Geom paint_coat(const std::vector<Painted>& strokes, const Box& frame, bool fill_cracks) {
  const Geom window = polygon_of(frame);
  std::vector<Geom> pieces;
  for (const Painted& stroke : strokes) {
    const bool whole = frame.holds(stroke.box.low) && frame.holds(stroke.box.high);
    pieces.push_back(checked(whole ? stroke.geometry->clone() : stroke.geometry->Intersection(window.get())));
  }
  Geom coat = union_of(std::move(pieces));
  if (!fill_cracks || std::ranges::count(strokes, true, &Painted::drawn_as_polygon) < 2) return coat;
  const Geom grown = checked(coat->Buffer(crack / 2, 1));
  const Geom closed = checked(grown->Buffer(-crack / 2, 1));
  return checked(closed->SimplifyPreserveTopology(crack / 2));
}

Geom only_polygons(Geom geometry) {
  if (geometry->getGeometryType() == wkbPolygon || geometry->getGeometryType() == wkbMultiPolygon)
    return geometry;
  std::vector<Geom> parts;
  parts.push_back(std::move(geometry));
  return union_of(std::move(parts));
}

void paint(Block& block, const Coats& coats, const OGRGeometry* clip) {
  const QuietGdal quiet;
  Geom ground;
  for (int coat = 0; coat < coat_count; ++coat) {
    const bool adds = coat % 2 == 0;
    if (coats[coat].empty() || (!adds && !ground)) continue;
    Geom next = paint_coat(coats[coat], block.frame, coat == static_cast<int>(Coat::ground));
    if (next->IsEmpty() != 0) continue;
    if (ground) next = checked(adds ? ground->Union(next.get()) : ground->Difference(next.get()));
    ground = only_polygons(std::move(next));
  }
  if (ground && clip != nullptr) ground = checked(ground->Intersection(clip));
  if (!ground) return;
  Shape shape = shape_of(*ground);
  block.area = shape.area();
  for (Path& ring : shape.rings) {
    std::ranges::transform(ring, ring.begin(), snapped);
    ring.erase(std::unique(ring.begin(), ring.end()), ring.end());
    if (ring.size() >= 3) block.rings.push_back(std::move(ring));
  }
}

}  // namespace

std::vector<Block> paint_blocks(Sources& sources, double margin, int threads) {
  std::map<std::pair<int, int>, Coats> touched;  // by row, then column
  const Box reach = sources.extent.grown(margin);
  for (int coat = 0; coat < coat_count; ++coat) {
    std::vector<Stroke>& strokes = sources.drawing.coats[coat];
    std::erase_if(strokes, [&](const Stroke& stroke) {
      return !bounds_of(*stroke.geometry).grown(stroke.width).overlaps(reach);
    });
    widen_lines(strokes, threads);
    for (const Stroke& stroke : strokes) {
      const Box box = bounds_of(*stroke.geometry);
      if (box.empty()) continue;
      const auto first = [&](double low, double limit) {
        return static_cast<int>(std::max(low - margin, limit) / block_side);
      };
      const auto last = [&](double high, double limit) {
        return static_cast<int>(std::min(high + margin, limit) / block_side);
      };
      for (int row = first(box.low.y, reach.low.y); row <= last(box.high.y, reach.high.y); ++row) {
        for (int column = first(box.low.x, reach.low.x); column <= last(box.high.x, reach.high.x); ++column) {
          if (coat % 2 == 0 || touched.contains({row, column}))
            touched[{row, column}][coat].push_back({stroke.geometry.get(), box, stroke.width == 0});
        }
      }
    }
  }
  std::vector<Block> blocks;
  std::vector<const Coats*> coats;
  for (const auto& [place, strokes] : touched) {
    const Point low{place.second * block_side, place.first * block_side};
    Block& block = blocks.emplace_back();
    block.core = {low, low + Point{block_side, block_side}};
    block.frame = block.core.grown(margin);
    coats.push_back(&strokes);
  }
  parallel_for(blocks.size(), threads,
               [&](std::size_t index) { paint(blocks[index], *coats[index], sources.clip.get()); });
  std::erase_if(blocks, [](const Block& block) { return block.rings.empty(); });
  return blocks;
}

}  // namespace throng
