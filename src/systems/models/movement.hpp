// Moves people at the velocity that the motion model chose, as far as walls allow, and through exits.
#pragma once

#include "engine/run_state.hpp"
#include "models/move.hpp"
#include "models/walk_out.hpp"

namespace throng {

class Movement final : public System {
 public:
  static constexpr const char* name = "movement";
  static bool is_used(const ScenarioSpec& scenario) { return !scenario.model.on_lattice(); }
  static void review_keys(KeyReview& keys);

  using System::System;
  void schedule(Schedule& schedule) override {
    const bool walks_out = run_.steps(run_.scenario.model.walk_out) > 0;
    schedule.add(WalkStage::move, [walks_out](const WalkPass& pass) {
      if (walks_out && pass.is_first)
        pass.chain.add(WalkOut{.crowd = pass.context.crowd, .step = pass.context.step});
      pass.chain.add(Move{.context = pass.context});
    });
  }
};

}  // namespace throng
