#include "engine/motion.hpp"

namespace throng {
namespace {

float single(double value) { return static_cast<float>(value); }

template <int K>
void run_orca(Device& device, const ModelSpec& model, const Scene& scene) {
  const OrcaParameters orca{static_cast<int>(model.max_neighbors), single(model.time_horizon),
                            single(model.wall_time_horizon)};
  if (model.plain()) return device.run(PlainOrca<K>{{}, scene, orca}, scene.crowd.count);
  device.run(PedestrianOrca<K>{{}, scene, orca, {0.5f, 1}}, scene.crowd.count);
}

}  // namespace

void avoid(Device& device, const ModelSpec& model, const Scene& scene) {
  if (model.max_neighbors <= few_neighbors) return run_orca<few_neighbors>(device, model, scene);
  run_orca<many_neighbors>(device, model, scene);
}

}  // namespace throng
