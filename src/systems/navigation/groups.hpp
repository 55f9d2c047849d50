// Social groups. Each member steers towards the centre of the members in sight, and takes their goal.
#pragma once

#include "engine/run_state.hpp"

namespace throng {

class Groups final : public System {
 public:
  static constexpr const char* name = "groups";
  static bool is_used(const ScenarioSpec& scenario);
  static void review_keys(KeyReview& keys) {
    keys.read({"population.groups", "model.cohesion", "model.group_sight"}, "nobody is in a group");
  }
  static void require(const RunInputs& inputs, Requirements& requirements);

  using System::System;
  void schedule(Schedule& schedule) override;
  void set_up_agent(AgentRow& row, const Person& person) const override;

 private:
  void reserve();
  void find_strays();

  Buffer<int> heads_;  ///< As in Membership.
  Buffer<float> offset_x_, offset_y_;
};

}  // namespace throng
