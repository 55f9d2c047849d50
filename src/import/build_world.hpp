// Imports the files of a scenario into a World.
#pragma once

#include "world/world.hpp"

namespace throng {

World build_world(const ScenarioSpec& scenario, int threads);
/// This is a collective call. Rank 0 builds the World, and the ranks of each node share one copy of its large
/// arrays.
World build_world(const ScenarioSpec& scenario, int threads, Communicator& comm);

class KeyReview;
/// Declares the keys that `build_world` reads.
void review_import_keys(KeyReview& keys);

/// Returns a cache key: scenarios with equal keys have the same World.
std::string world_key(const ScenarioSpec& scenario);

}  // namespace throng
