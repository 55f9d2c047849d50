// The step, and its stages.
#include "behavior/arrivals.hpp"
#include "behavior/groups.hpp"
#include "engine/engine.hpp"
#include "motion/move.hpp"

namespace throng {

void Engine::step() {
  const Scene scene = this->scene();
  Halo& halo = domain_.halo();
  if (flood_.view().depths != nullptr)
    device_.run(Drown{{}, scene.crowd.agents, flood_.view(), now_}, scene.crowd.count);
  move_everyone(scene);
  gauges_.count(scene.crowd);
  if (halo.has_peers()) halo.receive(agents_);
  gatekeeper_.serve(agents_.crowd(), agents_.scratch(0), now_);
  ++now_;
  call_arrivals();
  agents_.lose_sight_of(now_ - walk_out_steps_);
  stairs_.cast_ghosts(agents_);
  agents_.sort();
  domain_.trim();
  const bool stock_is_due =
      at_full_second() || now_ == last_step_ || gatekeeper_.changes_at(now_) || flood_.changes_at(now_);
  if (survey_ && !stock_is_due) survey_->look(this->scene(), nullptr);
  device_.backend().submit();
  if (stock_is_due) take_stock();
  if (at_full_second() && !finished_) prepare_second();
}

/// Those near other ranks go first, and the rest while the halo travels. On a grid all must move together.
void Engine::move_everyone(const Scene& scene) {
  Halo& halo = domain_.halo();
  if (grid_model_) grid_model_->step(scene, agents_.scratch(0));
  gather_groups(scene);
  admit(scene);
  cars_.drive(scene, wayfinder_.legs(), flood_.view());
  if (halo.has_peers()) {
    halo.mark(agents_);
    if (!grid_model_) walk(scene, Phase::early, true);
    halo.send(agents_);
  }
  if (!grid_model_) walk(scene, Phase::walking, !halo.has_peers());
}

Scene Engine::scene() const {
  Crowd crowd = agents_.crowd();
  crowd.grid.radius = static_cast<float>(scenario_.model.neighbor_distance);
  return {crowd,
          site_.map(),
          {router_.goals(), gatekeeper_.device_status()},
          reinterpret_cast<float*>(agents_.scratch(0)),
          {stray_x_.get(), stray_y_.get()},
          static_cast<float>(world_.wall_reach),
          static_cast<float>(scenario_.model.max_speed.value_or(0)),
          static_cast<float>(scenario_.time.step),
          now_,
          salt_};
}

void Engine::gather_groups(const Scene& scene) {
  const int count = scene.crowd.count;
  if (!has_groups_) return;
  const Membership members{scene.crowd, group_heads_.get(), count, agents_.scratch(0), agents_.scratch(1)};
  device_.fill(group_heads_.get(), count, -1);
  device_.run(LinkMembers{{}, members}, count);
  device_.run(FindStrays{{}, members, scene.stray, static_cast<float>(scenario_.model.group_sight)}, count);
}

void Engine::admit(const Scene& scene) {
  if (!any_waiting_) return;
  const int count = scene.crowd.count;
  device_.run(FindRoom{{}, scene.crowd, agents_.scratch(0), scene.step}, count);
  device_.run(Admit{{}, scene.crowd, agents_.scratch(0), agents_.scratch(1)}, count);
  device_.run(Enter{{}, scene.crowd.agents, agents_.scratch(1), now_}, count);
}

/// Others are seen as they were when the step began, so each agent can go through all three stages at once.
void Engine::walk(Scene scene, int state, bool first_pass) {
  scene.walks = state;
  Chain chain(device_, scene.crowd.count);
  motion_.avoid(chain, scene);
  meet_hazards(chain, scene);
  if (first_pass && walk_out_steps_ > 0) chain.add(WalkOut{{}, scene.crowd, scene.step});
  chain.add(Move{{}, scene});
  if (world_.storeys.several()) chain.add(ChangeSheets{{}, scene, stairs_.view()});
  steer(chain, scene);
  chain.run();
}

void Engine::meet_hazards(Chain& chain, const Scene& scene) const {
  cars_.be_minded(chain, scene);
  halts_.before_move(chain, scene);
  const DebrisView debris = wayfinder_.debris(now_);
  if (flood_.view().depths != nullptr || debris.heap_at != nullptr)
    chain.add(MeetHazards{{}, scene, flood_.view(), debris});
}

/// A coarse field changes little in one step, so people read it as often as the fastest cross a cell.
void Engine::steer(Chain& chain, const Scene& scene) const {
  const double seconds = std::min(1.11 * world_.grid.cell_size() / world_.top_speed, 0.51);
  const int interval = world_.storeys.several() || scenario_.earthquake
                           ? 1
                           : std::max(1, static_cast<int>(seconds / scenario_.time.step));
  const auto patience = static_cast<float>(scenario_.model.plain() ? 0 : scenario_.routing.patience);
  router_.steer(chain, {{},
                        scene,
                        nullptr,
                        0,
                        0,
                        patience,
                        static_cast<float>(scenario_.model.cohesion),
                        world_.slow_ground,
                        (scene.now + 1) % interval == 0});
  wayfinder_.steer(chain, scene);
  if (world_.storeys.several()) chain.add(Climb{{}, scene, stairs_.view()});
  halts_.after_steering(chain, scene);
}

/// People join the sort one step before they are due, so that they can enter at that step's end.
void Engine::call_arrivals() {
  const int first = called_;
  while (called_ < std::ssize(due_) && due_[called_] <= now_ + 1) ++called_;
  if (called_ == first) return;
  agents_.append_from_device(arrivals_.get() + first, called_ - first);
  router_.welcome(scene(), agents_.count() - (called_ - first));
  any_waiting_ = true;
}

}  // namespace throng
