// The lists of all motion models and all systems. Nothing else needs to know that one exists.
#include <fmt/format.h>

#include "engine/system.hpp"
#include "import/build_world.hpp"
#include "population/population_keys.hpp"
#include "scenario/spec/keys.hpp"
#include "systems/facilities/exit_control.hpp"
#include "systems/facilities/replay.hpp"
#include "systems/facilities/signals.hpp"
#include "systems/facilities/sources.hpp"
#include "systems/facilities/stairs.hpp"
#include "systems/hazards/debris.hpp"
#include "systems/hazards/earthquake.hpp"
#include "systems/hazards/flood.hpp"
#include "systems/measure/frame_recorder.hpp"
#include "systems/measure/measurements.hpp"
#include "systems/measure/peak_density.hpp"
#include "systems/measure/street_use.hpp"
#include "systems/measure/watchdog.hpp"
#include "systems/models/cellular.hpp"
#include "systems/models/fine_grid.hpp"
#include "systems/models/movement.hpp"
#include "systems/models/orca.hpp"
#include "systems/models/see_think_move.hpp"
#include "systems/models/social_force.hpp"
#include "systems/navigation/crowd_field.hpp"
#include "systems/navigation/field_navigation.hpp"
#include "systems/navigation/groups.hpp"
#include "systems/navigation/route_following.hpp"
#include "systems/navigation/route_planning.hpp"
#include "systems/navigation/visitors.hpp"
#include "systems/traffic/traffic.hpp"

namespace throng {
namespace {

// clang-format off
/// The first is the default.
constexpr const ModelDescriptor* all_models[] = {
    &model_of<OrcaModel>,
    &model_of<SocialForceModel>,
    &model_of<SeeThinkMoveModel>,
    &model_of<CellularModel>,
    &model_of<FineGridModel>,
};

/// Within a stage, systems run in this order, after the motion model. The order is part of every result.
constexpr const SystemDescriptor* all_systems[] = {
    &descriptor_of<Movement>,
    &descriptor_of<ExitControl>,
    &descriptor_of<FieldNavigation>,
    &descriptor_of<CrowdField>,
    &descriptor_of<Groups>,
    &descriptor_of<Sources>,
    &descriptor_of<Visitors>,
    &descriptor_of<RoutePlanning>,
    &descriptor_of<RouteFollowing>,
    &descriptor_of<Stairs>,
    &descriptor_of<Traffic>,
    &descriptor_of<Signals>,
    &descriptor_of<Earthquake>,
    &descriptor_of<Replay>,
    &descriptor_of<Flood>,
    &descriptor_of<FallenDebris>,
    &descriptor_of<Measurements>,
    &descriptor_of<PeakDensity>,
    &descriptor_of<Watchdog>,
    &descriptor_of<StreetCounter>,
    &descriptor_of<FrameRecorder>,
};
// clang-format on

/// Declares what the engine and the writers of results read, and the keys that the model has described.
void review_run_keys(KeyReview& keys) {
  keys.read({"format", "model_revision", "seed", "title", "time.step", "time.limit", "time.stop_at_share"});
  keys.read({"model", "output.trajectories", "output.maps", "output.report"});
  // A resolved scenario holds the default interval as it was rounded to whole steps.
  const OutputSpec& output = keys.scenario.output;
  const bool is_default = std::abs(output.every - OutputSpec{}.every) <= keys.scenario.time.step / 2 + 1e-9;
  keys.read_if(output.trajectories != TrajectoryFormat::none || is_default, {"output.every"},
               "output.trajectories is \"none\"");
}

}  // namespace

std::span<const ModelDescriptor* const> motion_models() { return all_models; }

std::vector<const SystemDescriptor*> systems_of(const ScenarioSpec& scenario, bool with_report) {
  std::vector<const SystemDescriptor*> used{scenario.model.descriptor->system};
  for (const SystemDescriptor* system : all_systems) {
    if (system->is_used(scenario) && (with_report || !system->only_for_report)) used.push_back(system);
  }
  return used;
}

void describe_systems(KeyVisitor& keys, ScenarioSpec& scenario) {
  for (const SystemDescriptor* system : all_systems) system->describe(keys, scenario);
}

KeyFindings review_keys(const ScenarioSpec& scenario, const World& world) {
  KeyReview keys(scenario, world);
  review_run_keys(keys);
  review_import_keys(keys);
  review_population_keys(keys);
  scenario.model.descriptor->system->review_keys(keys);
  for (const SystemDescriptor* system : all_systems) {
    keys.set_used(system->is_used(scenario));
    system->review_keys(keys);
  }
  return keys.findings();
}

void check_systems(const ScenarioSpec& scenario) {
  std::vector<const char*> unsupported;
  for (const SystemDescriptor* system : systems_of(scenario, true)) {
    if (scenario.model.on_lattice() && !system->works_on_lattice) unsupported.push_back(system->feature);
    system->check(scenario);
  }
  if (unsupported.empty()) return;
  scenario.origin.fail("the {} model has no {}. Remove that, or choose another model.", scenario.model.name,
                       fmt::join(unsupported, "; no "));
}

}  // namespace throng
