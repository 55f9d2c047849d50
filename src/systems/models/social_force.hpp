// The social force model (Helbing and Molnar, 1995), either fitted to pedestrians or as Almeida (2023) has
// it.
#pragma once

#include "systems/models/crowding.hpp"
#include "systems/models/motion_model.hpp"

namespace throng {

class SocialForceModel final : public MotionModel {
 public:
  static constexpr const char* name = "social-force";
  static void describe_model(KeyVisitor& keys, ModelSpec& model);
  static void review_keys(KeyReview& keys);
  static ModelTraits traits(const ModelSpec& model);
  static void check(const ScenarioSpec& scenario);

  static void require(const RunInputs& inputs, Requirements& requirements);

  using MotionModel::MotionModel;
  void schedule(Schedule& schedule) override;

 private:
  CrowdingBehavior crowding_;
};

}  // namespace throng
