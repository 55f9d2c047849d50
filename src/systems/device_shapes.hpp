// Polygons and lines on the device, for kernels that test agents against them.
#pragma once

#include <algorithm>

#include "core/polygon.hpp"
#include "geometry/fixed_point.hpp"
#include "geometry/shape.hpp"
#include "runtime/device.hpp"

namespace throng {

class DeviceShapes {
 public:
  /// Each shape's bounding box is grown by `margin` metres.
  DeviceShapes(Device& device, const std::vector<Shape>& shapes, double margin)
      : count_(static_cast<int>(shapes.size())) {
    // The limits keep differences between coordinates within an int.
    const auto fixed = [](double metres) { return to_fixed(std::clamp(metres, -1000.0, 261000.0)); };
    std::vector<FixedShape> ranges;
    std::vector<FixedSegment> edges;
    for (const Shape& shape : shapes) {
      const Box box = shape.bounds().grown(margin);
      const auto first = static_cast<int>(edges.size());
      for (const LineSegment& edge : shape.edges())
        edges.push_back({fixed(edge.from.x), fixed(edge.from.y), fixed(edge.to.x), fixed(edge.to.y)});
      ranges.push_back({.bounds = {fixed(box.low.x), fixed(box.low.y), fixed(box.high.x), fixed(box.high.y)},
                        .first_edge = first,
                        .end_edge = static_cast<int>(edges.size()),
                        .is_area = int{!shape.rings.empty()}});
    }
    shapes_ = Buffer<FixedShape>(device, ranges);
    edges_ = Buffer<FixedSegment>(device, edges);
  }

  [[nodiscard]] ShapesView view() const {
    return {.shapes = shapes_.get(), .edges = edges_.get(), .count = count_};
  }

 private:
  int count_;
  Buffer<FixedShape> shapes_;
  Buffer<FixedSegment> edges_;
};

}  // namespace throng
