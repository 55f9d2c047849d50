// ORCA (van den Berg and others, 2011), either as published or with rules that are fitted to pedestrians.
#pragma once

#include "systems/models/crowding.hpp"
#include "systems/models/motion_model.hpp"

namespace throng {

class OrcaModel final : public MotionModel {
 public:
  static constexpr const char* name = "orca";
  static void describe_model(KeyVisitor& keys, ModelSpec& model);
  static void review_keys(KeyReview& keys);
  static ModelTraits traits(const ModelSpec& model);

  static void require(const RunInputs& inputs, Requirements& requirements);

  using MotionModel::MotionModel;
  void schedule(Schedule& schedule) override;

 private:
  /// A kernel keeps up to K neighbours in registers, so each of these takes the least K that will do.
  template <int K>
  void schedule_plain(Schedule& schedule);
  template <int K>
  void schedule_pedestrian(Schedule& schedule);
  void schedule_anticipating(Schedule& schedule);

  CrowdingBehavior crowding_;
  Buffer<int> backlog_;  ///< Its size, and then its agents: see PlainOrca. Only a GPU has one.
};

}  // namespace throng
