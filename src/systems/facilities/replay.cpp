#include "systems/facilities/replay.hpp"

#include "facilities/replay.hpp"

namespace throng {
namespace {

constexpr Column<float> entry_speed_column{"entry_speed", 0};
/// Heads come closer than bodies may, so short waits at the entry are part of any replay, s.
constexpr double tolerated_wait = 2;

}  // namespace

bool Replay::is_used(const ScenarioSpec& scenario) {
  return !scenario.model.on_lattice() &&
         std::ranges::any_of(scenario.populations,
                             [](const PopulationSpec& people) { return people.tracks.given(); });
}

void Replay::require(const RunInputs& /*inputs*/, Requirements& requirements) {
  requirements.columns.add(entry_speed_column);
}

void Replay::schedule(Schedule& schedule) {
  schedule.add(WalkStage::limit_heading, [this](const WalkPass& pass) {
    pass.chain.add(EnterWalking{.context = pass.context, .entry_speed = run_.agents[entry_speed_column]});
  });
}

/// Someone who has a delay stands first, and so starts from rest.
void Replay::set_up_agent(AgentRow& row, const Person& person) const {
  if (!run_.scenario.populations[person.population].tracks.given() || person.start > person.arrival) return;
  run_.agents.columns().set(row, entry_speed_column,
                            run_.population.given_start(run_.world, row.id).entry_speed);
}

void warn_of_late_entries(const RunInputs& inputs, const Outcomes& outcomes, int end, Communicator& comm,
                          std::vector<std::string>& warnings) {
  const auto& [scenario, world, population] = inputs;
  for (int index = 0; index < std::ssize(scenario.populations); ++index) {
    if (!scenario.populations[index].tracks.given()) continue;
    std::int64_t late = 0;
    std::int64_t longest = 0;
    for (auto [id, last] = population.ids_in(index); id < last; ++id) {
      if (!population.is_on_ground(population[id])) continue;
      const int wait = (outcomes[id].entered ? outcomes[id].start : end) - population[id].start;
      late += static_cast<int>(wait * scenario.time.step > tolerated_wait);
      longest = std::max<std::int64_t>(longest, wait);
    }
    late = comm.all_reduced(late);
    longest = comm.all_reduced(longest, Communicator::Op::max);
    if (late == 0) continue;
    warnings.push_back(fmt::format(
        "{} of population '{}' waited over {} s, and up to {:.1f} s, for room where their tracks begin. The "
        "simulated crowd reaches back to the entry.",
        late, scenario.populations[index].name, tolerated_wait,
        static_cast<double>(longest) * scenario.time.step));
  }
}

}  // namespace throng
