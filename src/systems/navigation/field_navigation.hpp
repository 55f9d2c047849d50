// Decides which exits each cohort makes for, and keeps the floor fields that lead there. All who share a
// destination share one field, however many exits it has.
#pragma once

#include <limits>
#include <map>
#include "engine/run_state.hpp"
#include "navigation/landmarks.hpp"
#include "systems/navigation/exit_waits.hpp"

namespace throng {

class ExitControl;

class FieldNavigation final : public System {
 public:
  static constexpr const char* name = "floor fields";
  static constexpr std::uint32_t record_version = 2;
  static constexpr bool works_on_lattice = true;
  static bool is_used(const ScenarioSpec& /*scenario*/) { return true; }
  static void review_keys(KeyReview& keys);
  static void require(const RunInputs& inputs, Requirements& requirements);
  /// Estimates the memory that the fields for these cohorts take.
  static std::size_t bytes_needed(const ScenarioSpec& scenario, const World& world,
                                  const std::vector<Cohort>& cohorts);

  explicit FieldNavigation(RunState& run);
  void schedule(Schedule& schedule) override;
  void set_up_agent(AgentRow& row, const Person& person) const override {
    row.goal = first_goal_[person.cohort];
  }
  void count_heads(HeadCount& count) const override;
  void judge(const AgentRow& row, Outcome& outcome) const override;
  void save(Archive& record) override;
  void restore(Archive& record, std::uint32_t version) override;

  /// After the cohorts' goals come two that have no field: one with every exit, and one with none.
  [[nodiscard]] const std::vector<Goal>& goals() const { return goals_; }
  [[nodiscard]] int goal_without_exits() const { return static_cast<int>(goals_.size()) - 1; }
  /// Returns the address of each field's pages, on the device. It is null for a hierarchical route.
  const int* const* upload_page_table();
  /// The fields from `first` to `end`, as the kernels Steer and FollowLandmarks read them.
  struct WholeFields {
    int first, end;
    const int* directions;
  };
  struct LandmarkRoutes {
    int first, end;
    LandmarkView view;
    const float* cost_to_go;
  };
  [[nodiscard]] std::vector<WholeFields> whole_fields() const;
  [[nodiscard]] std::optional<LandmarkRoutes> landmark_routes() const;
  /// Lets the new agents, from index `first` on, choose among their exits.
  void choose_first_exits(int first) { reconsider_exits(first, 0); }

 private:
  static constexpr int not_stranded = std::numeric_limits<int>::max();

  /// The fields with the numbers from `first` on.
  struct FieldSet {
    int first = 0, count = 0;
    std::shared_ptr<Fields> fields{};
    bool borrowed = false;  ///< Whether `fields` belongs to the Environment.
  };

  void number_fields();
  void colour_exits(int colours);
  [[nodiscard]] const FieldSet* coloured_set(ExitChoice choice) const;

  void update();
  void resume();
  void assign_goals();
  void assign_cohort(int cohort, std::vector<Targets>& targets);
  std::vector<int> set_targets(FieldSet& set, const std::vector<Targets>& targets, bool may_borrow);
  void solve_hierarchical_routes(const std::vector<Targets>& targets);
  void update_congestion();
  void solve_quickest();
  void reconsider_exits(int first, float chance);
  void steer(const WalkPass& pass, bool every_step) const;

  const ScenarioSpec& scenario_;
  const World& world_;
  const std::vector<Cohort>& cohorts_;
  const ExitControl* exits_ = nullptr;
  FieldSet whole_;         ///< One field over the whole map for each destination.
  FieldSet hierarchical_;  ///< Destinations that the HierarchicalField serves instead. They have no `fields`.
  /// For these two choices the exits are coloured, and each colour has a field that people can switch to.
  FieldSet together_, quickest_;
  std::vector<int> exit_colour_;
  std::map<std::pair<int, int>, int> field_of_;  ///< By the range of exits.
  std::vector<int> first_goal_;                  ///< Per cohort.
  std::vector<int> stranded_since_;              ///< Per cohort, the step since which it has had no exit.
  bool any_stranded_ = false;
  std::vector<Goal> goals_;
  std::vector<Targets> route_targets_;
  const HierarchicalField* hierarchical_field_ = nullptr;
  int refresh_steps_ = 0, next_refresh_ = 0;
  ExitWaits exit_waits_;
  std::vector<float> waits_;  ///< As ExitWaits last measured them.
  Buffer<Goal> device_goals_;
  Buffer<int> delay_;     ///< Per node, the cost that congestion adds for the quickest choice.
  Buffer<float> onward_;  ///< As in FollowLandmarks.
  Buffer<const int*> direction_fields_;
};

}  // namespace throng
