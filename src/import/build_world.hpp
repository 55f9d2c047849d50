// Imports the files of a scenario into a World.
#pragma once

#include "world/world.hpp"

namespace throng {

World build_world(const ScenarioSpec& scenario, int threads);
/// Rank 0 builds it, and the ranks of each node share one copy of its large arrays.
World build_world(const ScenarioSpec& scenario, int threads, Communicator& comm);

/// The same for scenarios whose worlds are the same.
std::string world_key(const ScenarioSpec& scenario);

}  // namespace throng
