// Joins the people who have made no way into jams, and finds which of those jams still move.
#pragma once

#include <unordered_map>

#include "measure/activity.hpp"
#include "world/levels/levels.hpp"

namespace throng {

/// One person, as the watchdog sampled them.
struct Sighting {
  int id, x, y;
  Activity activity;
  int since;  ///< The step from which they have stayed near one place.
};

/// The connected components of people on a coarse grid in space. People on foot and people in cars form
/// separate jams.
class Jams {
 public:
  Jams(const Levels& levels, const std::vector<Sighting>& held);

  [[nodiscard]] int count() const { return count_; }
  [[nodiscard]] int jam_of(const Sighting& held) const { return wide_.at(key_of(held, wide_side, true)); }
  /// Takes someone who makes way or waits by design, and sets the flag of each jam that they may be holding
  /// up.
  void excuse_round(const Sighting& other, std::vector<std::int64_t>& excused) const;

 private:
  /// The sides of the cells, m. Someone who passes counts within a wide cell of a jam of their own kind, and
  /// anyone counts within a narrow one.
  static constexpr double wide_side = 8, narrow_side = 2;

  [[nodiscard]] std::int64_t key_of(const Sighting& person, double side, bool by_mode) const;
  template <class Visit>
  void for_adjacent(std::int64_t key, Visit visit) const;

  const Levels& levels_;
  int count_ = 0;
  std::unordered_map<std::int64_t, int> wide_;  ///< The jam in each cell.
  /// The jams in and round each cell, so that one look-up serves for each person of a whole city.
  std::unordered_multimap<std::int64_t, int> round_wide_, round_narrow_;
};

}  // namespace throng
