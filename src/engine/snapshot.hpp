// The state of a run at a full second, as a checkpoint holds it.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "engine/outcomes.hpp"
#include "runtime/column_set.hpp"

namespace throng {

struct SystemRecord {
  std::string name;
  std::uint32_t version;
  std::string bytes;
};

/// The part that is the same on all ranks.
struct EngineState {
  int now = 0;
  int last_departure = 0;
  std::uint64_t hash = 0;  ///< Of those who have gone.
  std::vector<SystemRecord> systems;
};

/// What one rank resumes from.
struct Snapshot {
  std::filesystem::path file;  ///< For error messages.
  EngineState state;
  std::vector<Outcome> outcomes;  ///< Of this rank's people.
  std::vector<AgentRow> rows;     ///< Any share of the agents.
};

/// Throws the InputError for a damaged checkpoint.
[[noreturn]] void refuse_checkpoint(const std::filesystem::path& file, const std::string& damage);
/// Throws the InputError for a column, a system or a record that a later Throng has stored.
[[noreturn]] void refuse_unknown(const std::filesystem::path& file, const char* kind,
                                 const std::string& name);
/// Throws an InputError if a record is of a later version than the `latest` that this Throng reads.
void expect_record_version(const std::filesystem::path& file, const std::string& record,
                           std::uint32_t version, std::uint32_t latest);

}  // namespace throng
