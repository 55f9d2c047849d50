#include "systems/facilities/stairs.hpp"

#include "facilities/stairs.hpp"
#include "population/population_keys.hpp"
#include "systems/shared_columns.hpp"

namespace throng {
namespace {

/// 1 if the agent entered its flight at the bottom, and so goes up.
constexpr Column<int> climbs_column{"climbs", 0};

PortalLine line_of(const Portal& portal, const Levels& levels) {
  const Point start = portal.edge.from + levels.shift(portal.from);
  const double width = length(portal.edge.along());
  const Point along = portal.edge.along() * (1 / width);
  return {.x = to_fixed(start.x),
          .y = to_fixed(start.y),
          .along_x = static_cast<float>(along.x),
          .along_y = static_cast<float>(along.y),
          .width = static_cast<float>(width),
          .shift = (portal.to - portal.from) * to_fixed(levels.pitch),
          .climbs = int{portal.climbs}};
}

}  // namespace

void Stairs::review_keys(KeyReview& keys) {
  for (const StairSpec& stair : keys.scenario.stairs) {
    warn_of_running(keys, fmt::format("'speed_up' of stair '{}'", stair.name), stair.speed_up);
    warn_of_running(keys, fmt::format("'speed_down' of stair '{}'", stair.name), stair.speed_down);
  }
}

void Stairs::require(const RunInputs& /*inputs*/, Requirements& requirements) {
  requirements.columns.add(climbs_column);
}

Stairs::Stairs(RunState& run) : System(run), counts_(run.device, std::vector<int>(2)) {
  constexpr double highest_density = 40;  // Per m2. Under see-think-move people may overlap.
  const Levels& levels = run.world.levels;
  const double reach = run.requirements.search_radius;
  std::vector<LevelView> views;
  std::vector<PortalLine> lines;
  for (int number = 0; number < std::ssize(levels.levels); ++number) {
    const Level& level = levels.levels[number];
    views.push_back({.first_portal = static_cast<int>(lines.size()),
                     .speed_up = static_cast<float>(level.speed_up),
                     .speed_down = static_cast<float>(level.speed_down)});
    for (const Portal& portal : std::ranges::equal_range(levels.portals, number, {}, &Portal::from)) {
      lines.push_back(line_of(portal, levels));
      most_images_ += static_cast<int>(highest_density * reach * (length(portal.edge.along()) + reach));
    }
  }
  views.push_back({.first_portal = static_cast<int>(lines.size()), .speed_up = 0, .speed_down = 0});
  levels_ = Buffer<LevelView>(run.device, views);
  portals_ = Buffer<PortalLine>(run.device, lines);
  view_ = {.levels = levels_.get(),
           .portals = portals_.get(),
           .count = static_cast<int>(levels.levels.size()),
           .south = to_fixed(levels.south),
           .pitch = to_fixed(levels.pitch)};
}

void Stairs::schedule(Schedule& schedule) {
  schedule.add(WalkStage::change_level, [this](const WalkPass& pass) {
    const AgentStore& agents = run_.agents;
    pass.chain.add(ChangeLevel{.context = pass.context,
                               .levels = view_,
                               .climbs = agents[climbs_column],
                               .role = agents[role_column],
                               .visitor_heading = agents[visitor_heading_column]});
  });
  schedule.add(WalkStage::limit_heading, [this](const WalkPass& pass) {
    pass.chain.add(Climb{.context = pass.context, .levels = view_, .climbs = run_.agents[climbs_column]});
  });
  schedule.add(Stage::copy_agents, [this] { copy_portal_images(); });
}

int Stairs::plan_copies(int agents) {
  if (run_.device.download(counts_.get(), 2)[1] != 0)
    throw std::runtime_error(
        "too many people are at the ends of stairs at once. Lower model.neighbor_distance.");
  return image_slots_ = std::min(most_images_, 2 * agents + 64);
}

void Stairs::copy_portal_images() {
  if (image_slots_ == 0) return;
  AgentStore& agents = run_.agents;
  const int first = agents.grow(image_slots_);
  run_.device.fill(counts_.get(), 1, 0);
  run_.device.run(FillRows{.row = agents.empty_row(), .table = agents.table(), .first = first}, image_slots_);
  run_.device.run(CopyPortalImages{.table = agents.table(),
                                   .group = agents[group_column],
                                   .levels = view_,
                                   .reach = static_cast<float>(run_.requirements.search_radius),
                                   .first = first,
                                   .slots = image_slots_,
                                   .counts = counts_.get()},
                  first);
}

}  // namespace throng
