#pragma once

#include <filesystem>

#include "population/roster.hpp"

namespace throng {

/// A PNG, north up: walkable ground white, exits green, ground with no way out red, people blue.
void draw_map(const World& world, const Roster& roster, const std::filesystem::path& path);

}  // namespace throng
