// The see-think-move model, in which people turn aside from whoever is in a zone ahead of them.
#pragma once

#include "systems/models/motion_model.hpp"

namespace throng {

class SeeThinkMoveModel final : public MotionModel {
 public:
  static constexpr const char* name = "see-think-move";
  static void describe_model(KeyVisitor& keys, ModelSpec& model);
  static void review_keys(KeyReview& keys) { keys.read({"population.forcing"}); }
  static ModelTraits traits(const ModelSpec& /*model*/) { return {.default_step = 0.2, .revision = 2}; }
  static void require(const RunInputs& inputs, Requirements& requirements);

  explicit SeeThinkMoveModel(RunState& run);
  void schedule(Schedule& schedule) override;
  void set_up_agent(AgentRow& row, const Person& person) const override;

 private:
  Buffer<float> forcing_;  ///< Per population.
};

}  // namespace throng
