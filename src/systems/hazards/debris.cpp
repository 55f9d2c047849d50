#include "systems/hazards/debris.hpp"

namespace throng {

FallenDebris::FallenDebris(RunState& run)
    : System(run),
      debris_(run.scenario, run.world, run.environment.edge_index()),
      pile_at_(run.device, debris_.pile_at),
      piles_(run.device, debris_.piles),
      first_fall_(std::ranges::min(debris_.piles, {}, &DebrisPile::falls).falls) {}

DebrisView FallenDebris::view(int now) const {
  return now >= first_fall_ ? DebrisView{.pile_at = pile_at_.get(), .piles = piles_.get()} : DebrisView{};
}

void FallenDebris::schedule(Schedule& schedule) {
  schedule.add(WalkStage::limit_velocity, [this](const WalkPass& pass) {
    if (run_.now >= first_fall_)
      pass.chain.add(SlideAlongDebris{.context = pass.context, .debris = view(run_.now)});
  });
}

}  // namespace throng
