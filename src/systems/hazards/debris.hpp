// Debris that falls during a run. People slide along it; RoutePlanning has them learn of it and go round.
#pragma once

#include "engine/run_state.hpp"
#include "routing/graph/debris.hpp"

namespace throng {

class FallenDebris final : public System {
 public:
  static constexpr const char* name = "debris";
  static bool is_used(const ScenarioSpec& scenario) { return !scenario.debris.empty(); }
  static void review_keys(KeyReview& keys) {
    keys.read({"debris.share", "debris.time"});
    keys.read_where([&debris = keys.scenario.debris](int table) { return debris[table].around.given(); },
                    {"debris.reach"}, "only debris from 'around' has one");
  }

  explicit FallenDebris(RunState& run);
  void schedule(Schedule& schedule) override;

  /// All debris of the run, fallen or not.
  [[nodiscard]] const Debris& debris() const { return debris_; }
  /// Returns an empty view until some has fallen.
  [[nodiscard]] DebrisView view(int now) const;

 private:
  Debris debris_;
  Mirror<int> pile_at_;
  Buffer<DebrisPile> piles_;
  int first_fall_;
};

/// For systems that work with and without debris.
inline DebrisView view_of(const FallenDebris* debris, int now) {
  return debris != nullptr ? debris->view(now) : DebrisView{};
}

}  // namespace throng
