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
  int exit = no_exit;
  int since = 0;  ///< The step of leaving, of being trapped, or of becoming a casualty.
  Status status = Status::remaining;
  bool entered = false;  ///< Whether they have been on the map.
  std::int16_t unused = 0;
};

struct Outcomes {
  std::vector<Outcome> people;  ///< Of this rank's people, from `first_id` on.
  int first_id = 0;
  /// The sum of the hashes of the agents' last rows. A sum does not depend on the order of its terms.
  std::uint64_t hash = 0;
  int last_departure = 0;  ///< The last step at which someone left or became a casualty.

  [[nodiscard]] Outcome& operator[](int id) { return people[id - first_id]; }
  [[nodiscard]] const Outcome& operator[](int id) const { return people[id - first_id]; }
};

}  // namespace throng
