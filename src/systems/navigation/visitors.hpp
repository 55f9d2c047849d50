// Visitors and explorers, who do not know the map and choose a heading by sight once a second.
#pragma once

#include "engine/run_state.hpp"

namespace throng {

class Visitors final : public System {
 public:
  static constexpr const char* name = "visitors";
  static constexpr const char* feature = "visitors or explorers (a population's 'kind')";
  static bool is_used(const ScenarioSpec& scenario) { return scenario.has_strangers(); }
  static void review_keys(KeyReview& keys) {
    keys.read({"visibility.distance", "visibility.darkness"}, "nobody is a visitor or an explorer");
  }
  static void require(const RunInputs& inputs, Requirements& requirements);

  explicit Visitors(RunState& run);
  void schedule(Schedule& schedule) override;
  void set_up_agent(AgentRow& row, const Person& person) const override;

 private:
  void choose_headings();

  /// As in Wander.
  Buffer<std::int64_t> guides_;
  Buffer<float> to_exit_;
  Buffer<int> high_ground_;
};

}  // namespace throng
