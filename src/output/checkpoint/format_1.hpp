// The migration from format 1 of a run's checkpoint, in which the engine stored the state of all systems in
// four fixed records, and agents as PackedRows.
#pragma once

#include "engine/snapshot.hpp"
#include "io/archive.hpp"
#include "population/population.hpp"

namespace throng::format_1 {

/// Reads the start of the record "engine", up to the part that later versions share. Both of these throw
/// std::out_of_range if the bytes end too soon.
EngineState read_engine_state(Archive& record);
/// Turns the record "plans", "grid" or "survey" into records of systems. It ignores any other.
void add_system_records(const std::string& name, const std::string& bytes, const ScenarioSpec& scenario,
                        EngineState& state);
/// Completes a snapshot whose outcomes have been read.
void finish(Snapshot& snapshot, const ScenarioSpec& scenario, const Population& population);

}  // namespace throng::format_1
