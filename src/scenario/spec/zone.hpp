// An area on one floor that a scenario table refers to, such as a crossing or a hazard.
#pragma once

#include <string>

#include "io/geometry.hpp"

namespace throng {

/// The name of the floor that [map] describes.
constexpr const char* ground_floor = "ground";

/// Declare it with `KeyVisitor::zone`. The import then finds it, reads it, projects it and moves it onto its
/// level, and `World::shape_of` returns the result. A zone without an area is an input error.
struct Zone {
  Origin origin;  ///< The table that declares it.
  Geometry area;
  std::string floor = ground_floor;
};

}  // namespace throng
