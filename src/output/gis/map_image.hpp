#pragma once

#include <filesystem>

#include "population/population.hpp"

namespace throng {

/// Draws a north-up PNG: walkable ground is white, exits green, ground with no way out orange, and people
/// blue.
void draw_map(const World& world, const Population& population, const std::filesystem::path& path);

}  // namespace throng
