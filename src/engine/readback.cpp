// What the host reads from the agent store: who has gone, who can still leave, and where everyone is.
#include <numeric>

#include "engine/engine.hpp"
#include "models/walk_out.hpp"

namespace throng {

/// An agent lives on the rank of its region, but its outcome on the rank that has its id.
template <class Row>
std::vector<Row> Engine::send_to_id_owners(std::vector<Row> rows) {
  if (run_.comm.size() == 1) return rows;
  std::vector<std::vector<Row>> lists(run_.comm.size());
  for (const Row& row : rows) lists[run_.population.rank_of(row.id)].push_back(row);
  return run_.comm.all_to_all_joined(std::move(lists));
}

/// Undoes the WalkOut kernel, so that someone who has left is recorded where they did so.
AgentRow Engine::without_walk_out(AgentRow row) const {
  const int strides = row.phase == Phase::gone ? std::min(run_.now - row.exit_step, walk_out_steps_) : 0;
  const auto step = static_cast<float>(run_.scenario.time.step);
  row.x -= strides * walk_out_step(row.vx, step);
  row.y -= strides * walk_out_step(row.vy, step);
  return row;
}

void Engine::collect_departures() {
  const auto [present, waiting, gone] = run_.agents.count_phases();
  for (const AgentRow& row : send_to_id_owners(run_.agents.read(present + waiting, gone)))
    run_.record_departure(without_walk_out(row));
  run_.agents.truncate(present + waiting);
  run_.waiting = waiting;
}

void Engine::count_heads() {
  HeadCount count;
  for (const std::unique_ptr<System>& system : run_.systems) system->count_heads(count);
  const std::int64_t own =
      std::accumulate(run_.remaining_in_cohort.begin(), run_.remaining_in_cohort.end(), 0);
  std::int64_t sums[2] = {own, count.trapped};
  run_.comm.all_reduce(sums, Communicator::Op::sum);
  const auto [remaining, trapped] = sums;
  can_leave_ = std::max(static_cast<int>(remaining - trapped), count.queued);
  const bool all_stuck = can_leave_ > 0 && can_leave_ <= count.stuck;
  run_.is_deadlocked = can_leave_ > 0 && can_leave_ <= count.deadlocked;
  const bool trapped_at_risk = count.hazard_spreads && remaining > can_leave_;
  const bool enough_are_out = can_leave_ <= run_.scenario.time.stop_at_share * run_.population.total();
  run_.finished =
      run_.now >= last_step_ || run_.is_deadlocked || all_stuck || (enough_are_out && !trapped_at_risk);
}

std::vector<AgentState> Engine::present() {
  std::vector<AgentState> all;
  for_own_rows([&](const std::vector<AgentRow>& rows) {
    std::vector<AgentState> shown;
    for (const AgentRow& row : rows) {
      if (row.phase == Phase::gone || row.phase == Phase::waiting) continue;
      if (std::ranges::none_of(run_.systems, [&](const auto& system) { return system->hides(row); }))
        shown.push_back(row);
    }
    shown = send_to_id_owners(std::move(shown));
    all.insert(all.end(), shown.begin(), shown.end());
  });
  std::ranges::sort(all, {}, &AgentState::id);
  return all;
}

Outcomes Engine::outcomes() {
  Outcomes outcomes = run_.outcomes;
  for_own_rows([&](std::vector<AgentRow> rows) {
    for (const AgentRow& row : send_to_id_owners(std::move(rows)))
      run_.record(without_walk_out(row), outcomes);
  });
  for (int id = run_.population.first_id; id < run_.population.end_id(); ++id) {
    if (run_.outcomes[id].status != Status::remaining || !is_withheld(id)) continue;
    AgentRow row = run_.new_agent(id);
    row.phase = Phase::waiting;
    run_.record(row, outcomes);
  }
  Communicator& comm = run_.comm;
  outcomes.hash = static_cast<std::uint64_t>(comm.all_reduced(static_cast<std::int64_t>(outcomes.hash)));
  outcomes.last_departure =
      static_cast<int>(comm.all_reduced(outcomes.last_departure, Communicator::Op::max));
  return outcomes;
}

}  // namespace throng
