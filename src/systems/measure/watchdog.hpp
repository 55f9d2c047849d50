// Finds people and cars who want to move but have made no way for long, and tells when nothing can change any
// more. It works on the host from a sample now and then, and has no column, so it costs a step nothing.
#pragma once

#include <map>

#include "engine/run_state.hpp"
#include "systems/measure/jams.hpp"

namespace throng {

/// A jam that did not move, on one floor. Checkpoints hold these words in this order.
struct Standstill {
  int first_person = 0,
      since = 0;  ///< The id of the one who stood longest, and the step from which they did.
  int first_seen = 0, last_seen = 0;  ///< The steps between which nobody near it made way.
  int people = 0, cars = 0;           ///< The most that it held.
  int x = 0, y = 0;
  int is_confirmed = 0;  ///< Whether it has lasted long enough to be reported.
};

class Watchdog final : public System {
 public:
  static constexpr const char* name = "watchdog";
  static constexpr std::uint32_t record_version = 1;
  static constexpr bool works_on_lattice = true;
  static bool is_used(const ScenarioSpec& /*scenario*/) { return true; }

  explicit Watchdog(RunState& run);
  void schedule(Schedule& schedule) override;
  void count_heads(HeadCount& count) const override { count.stuck += stuck_for_good_; }
  void save(Archive& record) override;
  void restore(Archive& record, std::uint32_t version) override;

  /// The confirmed standstills, the largest first. All ranks have the same.
  [[nodiscard]] std::vector<Standstill> standstills() const;
  [[nodiscard]] bool has_ended(const Standstill& standstill) const {
    return standstill.last_seen < last_sample_;
  }

 private:
  std::vector<Sighting> sample();
  void update_anchors(std::vector<Sighting>& people);
  std::vector<std::vector<Sighting>> unmoving_jams(const std::vector<Sighting>& people, int least_steps);
  const Standstill& note(const std::vector<Sighting>& jam, int confirming_steps);
  void inspect();
  void name_deadlock();

  const Schedule* schedule_ = nullptr;
  int interval_;          ///< The steps between samples.
  int held_steps_;        ///< After this many near one place, someone is held.
  int confirming_steps_;  ///< A jam of such people is reported once it has not moved for this many more.
  int final_steps_;       ///< After this many in all, it is stuck for good unless something is yet to happen.
  std::vector<std::uint32_t> anchors_;                     ///< An Anchor for each of this rank's people.
  std::map<std::pair<int, int>, Standstill> standstills_;  ///< By `since` and `first_person`.
  int last_sample_ = 0;
  std::int64_t stuck_for_good_ = 0;  ///< People on all ranks.
};

}  // namespace throng
