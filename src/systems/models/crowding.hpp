// The keys and the state of the rules in models/crowding.hpp, which both fitted models share.
#pragma once

#include "engine/run_state.hpp"
#include "models/crowding.hpp"

namespace throng {

/// The members are described with their keys.
struct CrowdingSpec {
  double time_gap, body_scale, merge_angle, closing_length, closing_time, closing_body, closing_time_gap,
      opposed_body, opposed_time_gap, keep_right, overtake, pass_behind;
};

/// The second includes the first.
void describe_time_gap(KeyVisitor& keys, CrowdingSpec& crowding);
void describe_crowding(KeyVisitor& keys, CrowdingSpec& crowding);

/// A model that follows the rules holds one of these.
class CrowdingBehavior {
 public:
  /// Warns of bodies that are smaller than those to which the rules were fitted.
  static void review_keys(KeyReview& keys);
  static void require(Requirements& requirements);

  /// Adds the tasks that keep the agents' intents up to date.
  void schedule(RunState& run, Schedule& schedule, const CrowdingSpec& spec);
  /// The result holds until the agents are sorted.
  [[nodiscard]] Crowding view(const AgentStore& agents) const;

 private:
  CrowdingRules rules_{};
  Buffer<int> intents_;
};

}  // namespace throng
