// Decides which exits each cohort makes for, and keeps the floor fields that lead there.
// All who share a destination share its field, whatever the number of exits in it.
#pragma once

#include <limits>
#include <map>

#include "engine/environment.hpp"
#include "population/population.hpp"

namespace throng {

/// What a checkpoint keeps of the routes. The fields follow from it.
struct RouterState {
  std::vector<int> stranded_since;  ///< Per cohort.
  int next_refresh = 0;
  std::vector<int> delay;  ///< Per node; empty without the quickest choice.
};

class Router {
 public:
  static constexpr int not_stranded = std::numeric_limits<int>::max();

  Router(Device& device, Environment& environment, const ScenarioSpec& scenario,
         const std::vector<Cohort>& cohorts);

  /// About what the fields for these cohorts take.
  static std::size_t bytes_needed(const ScenarioSpec& scenario, const World& world,
                                  const std::vector<Cohort>& cohorts);

  /// The goal that a cohort's members start with.
  [[nodiscard]] int goal_of(int cohort) const { return first_goal_[cohort]; }
  /// The step since which a cohort has had no exit left.
  [[nodiscard]] int stranded_since(int cohort) const { return stranded_since_[cohort]; }
  [[nodiscard]] const Goal* goals() const { return device_goals_.get(); }

  [[nodiscard]] const std::vector<Goal>& host_goals() const { return goals_; }
  /// Has no exit. The goal before it has any, and no field.
  [[nodiscard]] int no_goal() const { return static_cast<int>(goals_.size()) - 1; }
  /// Of each field, on the device.  Null for a route by beacons.
  [[nodiscard]] std::vector<const int*> field_pages() const;

  /// Once a second, and whenever an exit's status has `changed`. Collective.
  void update(const StepContext& context, const std::vector<int>& exit_status, bool changed);
  /// Lets the agents from `first` on, who are new, choose among their exits.
  void welcome(const StepContext& context, int first) { reconsider(context, first, 0); }
  /// Adds a launch like `steer` for each kind of field.
  void steer(Chain& chain, Steer steer) const;

  [[nodiscard]] RouterState state();
  void restore(const RouterState& state, const std::vector<int>& exit_status, int now);

 private:
  /// The fields with the numbers from `first` on.
  struct Family {
    int first = 0, count = 0;
    std::shared_ptr<Fields> fields;
    bool borrowed = false;
  };

  void number_fields();
  void colour_exits(int colours);
  [[nodiscard]] const Family* colours_of(Choice choice) const;
  void plan(const std::vector<int>& exit_status, int now);
  void plan_cohort(int cohort, const std::vector<int>& exit_status, int now, std::vector<Targets>& targets);
  std::vector<int> aim(Family& family, const std::vector<Targets>& targets, bool may_borrow);
  void find_routes(const std::vector<Targets>& targets);
  void follow_crowd(const StepContext& context);
  void give_berth(const StepContext& context);
  void reconsider(const StepContext& context, int first, float chance);

  Device& device_;
  Environment& environment_;
  const ScenarioSpec& scenario_;
  const World& world_;
  const std::vector<Cohort>& cohorts_;
  Family whole_, together_, quickest_, routes_;  ///< The last go by beacons, and have no fields of their own.
  std::vector<int> exit_colour_;
  std::map<std::pair<int, int>, int> field_of_;  ///< By the range of exits.
  std::vector<int> first_goal_, stranded_since_;
  std::vector<Goal> goals_;
  std::vector<Targets> route_targets_;
  const HierarchicalField* hierarchical_field_ = nullptr;
  int refresh_steps_ = 0, next_refresh_ = 0;
  Buffer<Goal> device_goals_;
  Buffer<int> delay_;
  Buffer<float> onward_;
};

}  // namespace throng
