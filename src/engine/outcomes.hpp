// What has become of each person.
#pragma once

#include <cstdint>
#include <vector>

#include "core/columns.hpp"

namespace throng {

enum class Status : std::uint8_t { remaining, evacuated, trapped, casualty };

/// Checkpoints hold these words in this order: add to the end.
struct Outcome {
  int x = 0, y = 0;  ///< The last position, fixed point.
  int start = 0;     ///< The step at which they started to walk, or will.
  int exit = -1;
  int since = 0;  ///< The step of leaving, of being trapped, or of being caught by the water.
  Status status = Status::remaining;
  bool entered = false;  ///< Whether they have been on the map.
  std::int16_t unused = 0;
};

struct Outcomes {
  std::vector<Outcome> people;  ///< Of this rank's people, from `first_id` on.
  int first_id = 0;
  /// The sum of a hash of each agent's columns. A sum, so that it does not matter who is added when.
  std::uint64_t hash = 0;
  int last_departure = 0;  ///< Or the last casualty.

  /// Once for each agent, with its final state.
  void record(const AgentRow& row);
};

}  // namespace throng
