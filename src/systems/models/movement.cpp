#include "systems/models/movement.hpp"

namespace throng {

/// In shorter steps, the rounding of positions is a notable part of a slow person's stride.
constexpr double shortest_valid_step = 0.01;

void Movement::review_keys(KeyReview& keys) {
  keys.read({"population.speed", "population.radius"});
  const double step = keys.scenario.time.step;
  const double longest = keys.scenario.model.traits().longest_step;
  if (step >= shortest_valid_step && step <= longest) return;
  keys.warn(fmt::format("time.step is {} s, and the {} model holds for steps from {} to {} s. {}", step,
                        keys.scenario.model.name, shortest_valid_step, longest,
                        step > longest ? "With longer ones people react late, and doors pass too few people."
                                       : "With shorter ones, the rounding of positions changes speeds."));
}

}  // namespace throng
