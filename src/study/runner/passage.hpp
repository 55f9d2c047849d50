// How a crowd passes a line, measured from tracks. Measured and simulated crowds go through this same code.
#pragma once

#include <array>

#include "import/tracks.hpp"

namespace throng {

/// Flow, density and speed, in the order of `passage_names`.
using Passage = std::array<double, 3>;
constexpr std::array<const char*, 3> passage_names = {"flow", "density", "speed"};

/// Each person counts at their first crossing of `line`, in either direction. The flow is taken from the 10th
/// to the 90th percentile of those times, and the density and the speed are means in `area` over that span.
/// Whatever there is nobody to measure for is 0. `area` may be empty, and `ground` is the size of its
/// walkable part.
Passage measure_passage(const Tracks& tracks, const LineSegment& line, const Shape& area, double ground);

}  // namespace throng
