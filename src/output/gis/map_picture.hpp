#pragma once

#include <filesystem>

#include "population/population.hpp"

namespace throng {

/// A PNG, north up: walkable ground white, exits green, ground with no way out red, people blue.
void draw_map(const World& world, const Population& population, const std::filesystem::path& path);

}  // namespace throng
