// Those who do not simply follow a floor field: people with a route of their own, visitors, and officials.
#pragma once
#include "navigation/visitors.hpp"
#include "routing/graph/planner.hpp"
#include "runtime/agent_store.hpp"
#include "systems/navigation/field_navigation.hpp"

namespace throng {

class Wayfinder {
 public:
  /// Collective.
  Wayfinder(Device& device, Communicator& comm, const ScenarioSpec& scenario, const World& world,
            const Population& population, const LevelsView& stairs);

  static bool is_needed(const ScenarioSpec& scenario) {
    return scenario.needs_graph() || scenario.has_strangers();
  }
  /// How far off people are followed, m.
  static double sight(const ScenarioSpec& scenario, const World& world);

  /// Gives a new agent its part.
  void cast(AgentRow& row, const Person& person, const CarTrip& car_trip, const Router& router) const;

  /// Once a second: everyone looks around, and those who need a route get one. Collective.
  void update(AgentStore& agents, const StepContext& context, const Router& router,
              const std::vector<int>& exit_status, bool exits_changed);
  /// Adds the kernel that turns people along their routes.
  void steer(Chain& chain, const StepContext& context) const;

  [[nodiscard]] const Leg* legs() const { return legs_.get(); }
  /// Null until some has fallen.
  [[nodiscard]] DebrisView debris(int now) const;
  [[nodiscard]] const Debris* all_debris() const { return planner_ ? &planner_->debris() : nullptr; }
  /// As of the last update: how many of this rank's agents know that they are trapped, and all officials.
  [[nodiscard]] int stranded() const { return stranded_; }
  [[nodiscard]] const std::vector<Official>& officials() const { return officials_; }

  [[nodiscard]] PlannerState state() const { return planner_ ? planner_->state() : PlannerState{}; }
  void restore(const PlannerState& state, int stranded);

 private:
  void upload_plans();
  void list_officials(const StepContext& context);
  void wander(const Senses& senses);
  void answer(AgentStore& agents, std::vector<Request> requests, const Situation& situation);

  Device& device_;
  Communicator& comm_;
  const ScenarioSpec& scenario_;
  const World& world_;
  LevelsView stairs_;
  bool needed_;
  std::optional<Planner> planner_;
  std::optional<Mirror<int>> heap_at_;
  int first_fall_ = never_step, stranded_ = 0;
  std::size_t legs_uploaded_ = 0, legs_room_ = 0;
  std::vector<Official> officials_;
  std::vector<int> sizes_of_minds_;
  Buffer<Leg> legs_;
  Buffer<DebrisPile> heaps_;
  Buffer<const int*> fields_;
  Buffer<Official> device_officials_;
  Buffer<int> mind_sizes_, patrol_ends_, high_ground_, counts_;
  Buffer<std::int64_t> guides_;
  Buffer<float> to_exit_;
  Buffer<Request> requests_;
  Buffer<Answer> answers_;
};

}  // namespace throng
