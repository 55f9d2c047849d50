#include "systems/navigation/visitors.hpp"

#include "navigation/visitors.hpp"
#include "systems/facilities/stairs.hpp"
#include "systems/hazards/debris.hpp"
#include "systems/navigation/field_navigation.hpp"
#include "systems/shared_columns.hpp"
#include "world/walkable/exits.hpp"

namespace throng {
namespace {

/// The words of a Trail: the places that the visitor has been to last.
constexpr Column<int> trail_columns[3] = {{"trail_0", 0}, {"trail_1", 0}, {"trail_2", 0}};

/// High ground can be made out from this many times as far as people can.
constexpr double high_ground_range = 40;

}  // namespace

/// Each tile has one guide, so the halo must hold the whole of every tile in sight.
void Visitors::require(const RunInputs& inputs, Requirements& requirements) {
  requirements.columns.add(role_column);
  requirements.columns.add(visitor_heading_column);
  for (const Column<int>& column : trail_columns) requirements.columns.add(column);
  requirements.need_halo_width(inputs.scenario.visibility.sight() +
                               1.5 * (tile_side + 2) * inputs.world.grid.cell_size());
}

Visitors::Visitors(RunState& run)
    : System(run),
      guides_(run.device, run.world.grid.tile_count()),
      to_exit_(run.device, exit_distance_bounds(run.world)) {
  std::vector<int> words;
  for (const Point point : run.world.high_ground)
    words.insert(words.end(), {to_fixed(point.x), to_fixed(point.y)});
  high_ground_ = Buffer<int>(run.device, words);
}

void Visitors::set_up_agent(AgentRow& row, const Person& person) const {
  const PopulationSpec& people = run_.scenario.populations[person.population];
  if (!people.is_stranger() || !run_.population.is_on_ground(person)) return;
  add_role(run_.agents.columns(), row,
           Role::visitor | (people.kind == PopulationKind::explorer ? Role::explorer : 0));
}

void Visitors::schedule(Schedule& schedule) {
  schedule.add(Stage::update_routes, [this] { choose_headings(); });
}

void Visitors::choose_headings() {
  const AgentStore& agents = run_.agents;
  const Stairs* stairs = run_.find<Stairs>();
  const Perception perception{.context = run_.context(),
                              .legs = nullptr,
                              .debris = view_of(run_.find<FallenDebris>(), run_.now),
                              .sight = static_cast<float>(run_.scenario.visibility.sight())};
  run_.device.fill(guides_.get(), run_.world.grid.tile_count(), no_guide);
  run_.device.run(
      PickGuides{.context = perception.context, .role = agents[role_column], .guides = guides_.get()},
      agents.count());
  run_.device.run(
      SteerVisitors{.perception = perception,
                    .role = agents[role_column],
                    .visitor_heading = agents[visitor_heading_column],
                    .trail = {agents[trail_columns[0]], agents[trail_columns[1]], agents[trail_columns[2]]},
                    .fields = run_.find<FieldNavigation>()->upload_page_table(),
                    .guides = guides_.get(),
                    .to_exit = to_exit_.get(),
                    .high_ground = high_ground_.get(),
                    .high_ground_count = static_cast<int>(run_.world.high_ground.size()),
                    .levels = stairs != nullptr ? stairs->view() : LevelsView{},
                    .high_ground_sight = static_cast<float>(high_ground_range * perception.sight),
                    .seed = run_.seed()},
      agents.count());
}

}  // namespace throng
