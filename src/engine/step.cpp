// The step, and its stages.
#include "engine/engine.hpp"
#include "facilities/admission.hpp"
#include "models/move.hpp"
#include "navigation/groups.hpp"

namespace throng {

void Engine::step() {
  const StepContext context = this->context();
  Halo& halo = domain_.halo();
  if (flood_.view().depths != nullptr)
    device_.run(Drown{{}, context.crowd.agents, flood_.view(), now_}, context.crowd.count);
  move_everyone(context);
  gauges_.count(context.crowd);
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
  if (survey_ && !stock_is_due) survey_->look(this->context(), nullptr);
  device_.backend().submit();
  if (stock_is_due) take_stock();
  if (at_full_second() && !finished_) prepare_second();
}

/// Those near other ranks go first, and the rest while the halo travels. On a grid all must move together.
void Engine::move_everyone(const StepContext& context) {
  Halo& halo = domain_.halo();
  if (grid_model_) grid_model_->step(context, agents_.scratch(0));
  gather_groups(context);
  admit(context);
  cars_.drive(context, wayfinder_.legs(), flood_.view());
  if (halo.has_peers()) {
    halo.mark(agents_);
    if (!grid_model_) walk(context, Phase::early, true);
    halo.send(agents_);
  }
  if (!grid_model_) walk(context, Phase::walking, !halo.has_peers());
}

StepContext Engine::context() const {
  Crowd crowd = agents_.crowd();
  crowd.grid.radius = static_cast<float>(scenario_.model.neighbor_distance);
  return {crowd,
          environment_.map(),
          {router_.goals(), gatekeeper_.device_status()},
          reinterpret_cast<float*>(agents_.scratch(0)),
          {stray_x_.get(), stray_y_.get()},
          static_cast<float>(world_.wall_reach),
          static_cast<float>(scenario_.model.max_speed.value_or(0)),
          static_cast<float>(scenario_.time.step),
          now_,
          salt_};
}

void Engine::gather_groups(const StepContext& context) {
  const int count = context.crowd.count;
  if (!has_groups_) return;
  const Membership members{context.crowd, group_heads_.get(), count, agents_.scratch(0), agents_.scratch(1)};
  device_.fill(group_heads_.get(), count, -1);
  device_.run(LinkMembers{{}, members}, count);
  device_.run(FindStrays{{}, members, context.stray, static_cast<float>(scenario_.model.group_sight)}, count);
}

void Engine::admit(const StepContext& context) {
  if (!any_waiting_) return;
  const int count = context.crowd.count;
  device_.run(FindRoom{{}, context.crowd, agents_.scratch(0), context.step}, count);
  device_.run(Admit{{}, context.crowd, agents_.scratch(0), agents_.scratch(1)}, count);
  device_.run(Enter{{}, context.crowd.agents, agents_.scratch(1), now_}, count);
}

/// Others are seen as they were when the step began, so each agent can go through all three stages at once.
void Engine::walk(StepContext context, int state, bool first_pass) {
  context.walks = state;
  Chain chain(device_, context.crowd.count);
  motion_.avoid(chain, context);
  meet_hazards(chain, context);
  if (first_pass && walk_out_steps_ > 0) chain.add(WalkOut{{}, context.crowd, context.step});
  chain.add(Move{{}, context});
  if (world_.levels.several()) chain.add(ChangeLevel{{}, context, stairs_.view()});
  steer(chain, context);
  chain.run();
}

void Engine::meet_hazards(Chain& chain, const StepContext& context) const {
  cars_.be_minded(chain, context);
  halts_.before_move(chain, context);
  const DebrisView debris = wayfinder_.debris(now_);
  if (flood_.view().depths != nullptr || debris.pile_at != nullptr)
    chain.add(MeetHazards{{}, context, flood_.view(), debris});
}

/// A coarse field changes little in one step, so people read it as often as the fastest cross a cell.
void Engine::steer(Chain& chain, const StepContext& context) const {
  const double seconds = std::min(1.11 * world_.grid.cell_size() / world_.top_speed, 0.51);
  const int interval = world_.levels.several() || scenario_.earthquake
                           ? 1
                           : std::max(1, static_cast<int>(seconds / scenario_.time.step));
  const auto patience = static_cast<float>(scenario_.model.plain() ? 0 : scenario_.routing.patience);
  router_.steer(chain, {{},
                        context,
                        nullptr,
                        0,
                        0,
                        patience,
                        static_cast<float>(scenario_.model.cohesion),
                        world_.slow_ground,
                        (context.now + 1) % interval == 0});
  wayfinder_.steer(chain, context);
  if (world_.levels.several()) chain.add(Climb{{}, context, stairs_.view()});
  halts_.after_steering(chain, context);
}

/// People join the sort one step before they are due, so that they can enter at that step's end.
void Engine::call_arrivals() {
  const int first = called_;
  while (called_ < std::ssize(due_) && due_[called_] <= now_ + 1) ++called_;
  if (called_ == first) return;
  agents_.append_from_device(arrivals_.get() + first, called_ - first);
  router_.welcome(context(), agents_.count() - (called_ - first));
  any_waiting_ = true;
}

}  // namespace throng
