// Routes over the street graph, for cars, officials, and people with a preference or with news of debris.
// Once a second agents request routes on the device, and the Planner answers on the host.
#pragma once

#include "engine/run_state.hpp"
#include "routing/graph/planner.hpp"

namespace throng {

class RoutePlanning final : public System {
 public:
  static constexpr const char* name = "planned routes";
  static constexpr const char* feature =
      "street graph, which officials (a population's 'kind'), 'route', 'drive' and [[debris]] need";
  static constexpr std::uint32_t record_version = 1;
  static bool is_used(const ScenarioSpec& scenario) { return scenario.needs_graph(); }
  static void review_keys(KeyReview& keys);
  static void require(const RunInputs& inputs, Requirements& requirements);

  explicit RoutePlanning(RunState& run);
  void schedule(Schedule& schedule) override;
  void set_up_agent(AgentRow& row, const Person& person) const override;
  void count_heads(HeadCount& count) const override { count.trapped += stranded_; }
  void judge(const AgentRow& row, Outcome& outcome) const override;
  void save(Archive& record) override;
  void restore(Archive& record, std::uint32_t version) override;

  /// The legs of all routes, on the device. The address changes as they grow.
  [[nodiscard]] const Leg* legs() const { return legs_.get(); }

 private:
  void update();
  void list_officials();
  std::vector<RouteRequest> collect_requests();
  void answer(std::vector<RouteRequest> requests);
  void upload_plans();

  Debris no_debris_;
  std::unique_ptr<Planner> planner_;
  int official_goal_ = 0;
  int stranded_ = 0;                 ///< This rank's agents who know that they are trapped.
  std::vector<Official> officials_;  ///< Of all ranks.
  std::vector<int> set_sizes_;       ///< Of each blocked-edge set.
  std::size_t legs_uploaded_ = 0, legs_capacity_ = 0;
  Buffer<Leg> legs_;
  Buffer<Official> device_officials_;
  Buffer<int> device_set_sizes_, patrol_ends_, counts_;
  Buffer<RouteRequest> requests_;
  Buffer<RouteAnswer> answers_;
};

}  // namespace throng
