// Decides which exits each cohort makes for, and keeps the floor fields that lead there.
// All who share a destination share its field, whatever the number of exits in it.
#pragma once

#include <map>

#include "engine/field_builder.hpp"
#include "motion/scene.hpp"
#include "population/roster.hpp"

namespace throng {

class Router {
 public:
  static constexpr int not_stranded = std::numeric_limits<int>::max();

  Router(Device& device, const ScenarioSpec& scenario, const World& world, const std::vector<Cohort>& cohorts,
         const MapView& map);

  /// About what the fields for these cohorts take.
  static std::size_t bytes_needed(const World& world, const std::vector<Cohort>& cohorts);

  /// The goal that a cohort's members start with.
  [[nodiscard]] int goal_of(int cohort) const { return first_goal_[cohort]; }
  /// The step since which a cohort has had no exit left.
  [[nodiscard]] int stranded_since(int cohort) const { return stranded_since_[cohort]; }
  [[nodiscard]] const Goal* goals() const { return device_goals_.get(); }
  [[nodiscard]] const int* pages() const { return pages_.get(); }

  /// Once a second, and whenever an exit's status has `changed`.
  void update(const Scene& scene, const std::vector<int>& exit_status, bool changed);

 private:
  /// Pairs of an exit and a component from which it is used.
  using Targets = std::vector<std::pair<int, int>>;

  struct Field {
    Targets targets;
    std::vector<Seed> seeds;  ///< Kept only for fields that are refreshed.
    bool solved = false;
  };

  void colour_exits();
  void plan(const std::vector<int>& exit_status, int now);
  void plan_cohort(int cohort, const std::vector<int>& exit_status, int now, std::vector<Targets>& targets);
  void follow_crowd(const Scene& scene);
  [[nodiscard]] int* pages_of(int field) const;

  Device& device_;
  const ScenarioSpec& scenario_;
  const World& world_;
  const std::vector<Cohort>& cohorts_;
  FieldBuilder builder_;

  int colours_ = 0;  ///< The first fields are those of the quickest choice.
  std::vector<int> exit_colour_;
  std::map<Destination, int> field_of_;
  std::vector<Field> fields_;
  std::vector<int> first_goal_, stranded_since_;
  std::vector<Goal> goals_;
  int refresh_steps_ = 0, next_refresh_ = 0;

  Buffer<Goal> device_goals_;
  Buffer<int> pages_, alternatives_, density_;
  Buffer<float> distances_;
};

}  // namespace throng
