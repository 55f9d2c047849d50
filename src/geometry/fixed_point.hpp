// Conversions between metres and the fixed-point coordinates that kernels use.
#pragma once

#include <cmath>

#include "core/vec2.hpp"
#include "geometry/shape.hpp"

namespace throng {

inline int to_fixed(double metres) { return static_cast<int>(std::lround(metres * units_per_metre)); }
inline double to_metres(int fixed) { return fixed / static_cast<double>(units_per_metre); }
/// Rounds a point to the fixed-point grid.
inline Point snapped(Point point) { return {to_metres(to_fixed(point.x)), to_metres(to_fixed(point.y))}; }

}  // namespace throng
