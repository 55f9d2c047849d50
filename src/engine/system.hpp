// A system is one feature of the simulation. It declares its keys and what it requires, adds tasks to the
// schedule, and saves its own record in checkpoints. docs/dev/add-a-system.md has a worked example.
#pragma once

#include <memory>

#include "engine/outcomes.hpp"
#include "engine/requirements.hpp"
#include "engine/schedule.hpp"
#include "io/archive.hpp"
#include "world/key_review.hpp"

namespace throng {

class KeyVisitor;
class RunState;

/// What systems report to the head count, which decides when a run is finished.
struct HeadCount {
  std::int64_t trapped = 0;     ///< Summed over the ranks, this gives the people who cannot leave.
  int queued = 0;               ///< People on all ranks whom an exit is sure to let through.
  std::int64_t deadlocked = 0;  ///< People on all ranks who block each other for good.
  std::int64_t stuck =
      0;  ///< People on all ranks who have long made no way, with nothing to come that may free them.
  bool hazard_spreads = false;  ///< Whether trapped people may yet become casualties.
};

/// A derived class must have `static constexpr const char* name`, which checkpoints store, and
/// `static bool is_used(const ScenarioSpec&)`. It may hide any of the static members below.
class System {
 public:
  /// The version of the system's record in a checkpoint, or 0 if it has none.
  static constexpr std::uint32_t record_version = 0;
  /// Lattice models have no WalkStages. A scenario that combines one with a system that needs them is
  /// refused.
  static constexpr bool works_on_lattice = false;
  /// What that refusal calls the feature, in the scenario's terms. Null stands for `name`.
  static constexpr const char* feature = nullptr;
  /// Whether the system is left out of runs that write neither a report nor maps.
  static constexpr bool only_for_report = false;
  /// Whether it can make casualties. Only then do the results have columns and a table for them.
  static constexpr bool makes_casualties = false;
  /// Declares its tables of the scenario. Their values belong in `ScenarioSpec::settings`.
  static void describe(KeyVisitor& /*keys*/, ScenarioSpec& /*scenario*/) {}
  /// Fails if its keys disagree with each other.
  static void check(const ScenarioSpec& /*scenario*/) {}
  /// Declares the keys that it reads, its own included, and warns of values for which it does not hold. A key
  /// that the user sets and nothing declares is a warning.
  static void review_keys(KeyReview& /*keys*/) {}
  static void require(const RunInputs& /*inputs*/, Requirements& /*requirements*/) {}

  explicit System(RunState& run) : run_(run) {}
  System(const System&) = delete;
  System& operator=(const System&) = delete;
  virtual ~System() = default;

  /// Adds its tasks. All systems exist by now, so `RunState::find` works from here on.
  virtual void schedule(Schedule& schedule) = 0;
  /// Sets its columns in a new agent.
  virtual void set_up_agent(AgentRow& /*row*/, const Person& /*person*/) const {}
  /// Whether it keeps one of this rank's people on the host, away from the agent store.
  [[nodiscard]] virtual bool withholds(int /*id*/) const { return false; }
  /// Whether an agent is left out of trajectories.
  [[nodiscard]] virtual bool hides(const AgentRow& /*row*/) const { return false; }
  /// Returns the most copies that it adds in Stage::copy_agents to so many agents. Called once a second.
  virtual int plan_copies(int /*agents*/) { return 0; }
  virtual void count_heads(HeadCount& /*count*/) const {}
  /// Amends the outcome of someone who has not gone.
  virtual void judge(const AgentRow& /*row*/, Outcome& /*outcome*/) const {}

  /// Collective. The checkpoint keeps what rank 0 writes.
  virtual void save(Archive& /*record*/) {}
  /// Every rank reads the whole record. Throws std::out_of_range if it does not fit the run.
  virtual void restore(Archive& /*record*/, std::uint32_t /*version*/) {}

 protected:
  RunState& run_;  // NOLINT(*-non-private-member-variables-in-classes)
};

/// The static members of a System, as data.
struct SystemDescriptor {
  const char* name;
  const char* feature;
  std::uint32_t record_version;
  bool works_on_lattice, only_for_report, makes_casualties;
  void (*describe)(KeyVisitor&, ScenarioSpec&);
  void (*check)(const ScenarioSpec&);
  void (*review_keys)(KeyReview&);
  bool (*is_used)(const ScenarioSpec&);
  void (*require)(const RunInputs&, Requirements&);
  std::unique_ptr<System> (*make)(RunState&);
};

template <class S>
inline constexpr SystemDescriptor descriptor_of{
    .name = S::name,
    .feature = S::feature != nullptr ? S::feature : S::name,
    .record_version = S::record_version,
    .works_on_lattice = S::works_on_lattice,
    .only_for_report = S::only_for_report,
    .makes_casualties = S::makes_casualties,
    .describe = &S::describe,
    .check = &S::check,
    .review_keys = &S::review_keys,
    .is_used = &S::is_used,
    .require = &S::require,
    .make = [](RunState& run) -> std::unique_ptr<System> { return std::make_unique<S>(run); }};

/// The systems that a scenario uses, in their order. systems/registry.cpp defines this, so that the engine
/// names none of them.
std::vector<const SystemDescriptor*> systems_of(const ScenarioSpec& scenario, bool with_report);
bool uses_system(const ScenarioSpec& scenario, const std::string& name);
bool can_have_casualties(const ScenarioSpec& scenario);

}  // namespace throng
