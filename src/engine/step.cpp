// The time step. engine/schedule.hpp says what each stage is for.
#include "core/random.hpp"
#include "engine/engine.hpp"

namespace throng {

void Engine::step() {
  assert(!run_.finished);
  Halo& halo = run_.domain.halo();
  schedule_.run(Stage::expose);
  schedule_.run(Stage::move_together);
  schedule_.run(Stage::perceive);
  schedule_.run(Stage::enter);
  schedule_.run(Stage::drive);
  walk_and_send_halo();
  schedule_.run(Stage::measure);
  if (halo.has_peers()) halo.receive();
  schedule_.run(Stage::serve_queues);
  ++run_.now;
  schedule_.run(Stage::arrive);
  schedule_.run(Stage::copy_agents);
  sort_agents();
  const bool syncs = run_.at_full_second() || schedule_.syncs_at(run_.now);
  if (!syncs) schedule_.run(Stage::observe);
  run_.device.backend().submit();
  if (syncs) sync_with_host();
  if (run_.at_full_second() && !run_.finished) prepare_second();
}

/// The steps at which this runs depend only on the scenario, so watching a run cannot change its result.
void Engine::sync_with_host() {
  collect_departures();
  schedule_.run(Stage::update_hazards);
  schedule_.run(Stage::update_exits);
  schedule_.run(Stage::update_routes);
  schedule_.run(Stage::collect);
  count_heads();
  schedule_.run(Stage::record);
}

void Engine::prepare_second() {
  if (run_.domain.rebalance(run_.steps_per_second)) run_.waiting = run_.agents.count_phases().waiting;
  run_.salt = static_cast<int>(
      draw(run_.seed(), 0, run_.now / run_.steps_per_second, Purpose::sidestep).bits[0] >> 1);
  run_.arrivals.clear();
  schedule_.run(Stage::plan_arrivals);
  int copies = 0;
  run_.domain.reserve_second(run_.arrivals, [&](int agents) {
    for (const std::unique_ptr<System>& system : run_.systems) copies += system->plan_copies(agents);
    return copies;
  });
  // A checkpoint and a repartition keep no copies, so every second starts by making them anew.
  if (copies > 0) {
    schedule_.run(Stage::copy_agents);
    sort_agents();
  }
  schedule_.run(Stage::reserve);
}

/// Communication overlaps computation: the agents near a border walk first, and the rest while the halo
/// travels.
void Engine::walk_and_send_halo() {
  Halo& halo = run_.domain.halo();
  if (halo.has_peers()) {
    halo.mark();
    walk(Phase::early, true);
    halo.send();
  }
  walk(Phase::walking, !halo.has_peers());
}

void Engine::walk(int phase, bool is_first_pass) {
  if (!schedule_.walks()) return;
  const Scratch clearance = run_.agents.borrow<float>("wall clearance");
  StepContext context = run_.context();
  context.clearance = clearance.get();
  context.moving_phase = phase;
  Chain chain(run_.device, context.crowd.count);
  schedule_.run_from(WalkStage::choose_velocity,
                     {.chain = chain, .context = context, .is_first = is_first_pass});
}

void Engine::sort_agents() {
  run_.agents.retire_up_to(run_.now - walk_out_steps_);
  run_.agents.sort();
  run_.domain.trim();
}

}  // namespace throng
