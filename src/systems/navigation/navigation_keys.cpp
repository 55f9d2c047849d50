// The keys that floor fields and planned routes read.
#include "population/placement.hpp"
#include "population/population_keys.hpp"
#include "systems/navigation/field_navigation.hpp"
#include "systems/navigation/route_planning.hpp"

namespace throng {
namespace {

/// Whether anyone may be bound for some of the exits and not for others.
bool has_chosen_exits(const KeyReview& keys) {
  const auto is_chosen = [](const std::string& rule) { return rule != "nearest" && rule != "quickest"; };
  const auto lists_chosen = [&](const SpawnArea& area) {
    return std::ranges::any_of(area.exit_names, [&](const auto& name) { return is_chosen(name.first); });
  };
  return keys.world.exits.size() > 1 &&
         (std::ranges::any_of(keys.scenario.populations, is_chosen, &PopulationSpec::exit) ||
          std::ranges::any_of(keys.world.spawn_areas, lists_chosen));
}

}  // namespace

void FieldNavigation::review_keys(KeyReview& keys) {
  const ScenarioSpec& scenario = keys.scenario;
  if (scenario.model.on_lattice()) return;
  keys.read({"routing.wall_distance", "routing.wall_cost"});
  keys.read_if(!scenario.model.traits().follows_field_exactly, {"routing.patience"},
               "under these rules people never try other directions");
  const bool quickest = anyone_chooses_by(keys, "quickest");
  keys.read_if(quickest, {"routing.refresh"}, "no population has exit = \"quickest\"");
  keys.read_if(quickest && keys.world.exits.size() > 1, {"routing.switch_gain", "routing.switch_time"},
               quickest ? "there is only one exit" : "no population has exit = \"quickest\"");
  const bool needs_whole_fields =
      scenario.has_strangers() || !scenario.debris.empty() || keys.world.levels.is_multilevel();
  keys.read_if(has_chosen_exits(keys) && !needs_whole_fields, {"routing.field_memory"},
               needs_whole_fields ? "visitors, explorers, debris and floors need whole floor fields"
                                  : "nobody is bound for a particular one of several exits");
}

void RoutePlanning::review_keys(KeyReview& keys) {
  const ScenarioSpec& scenario = keys.scenario;
  keys.read({"population.patrol", "population.route.prefer", "population.route.alternatives",
             "population.route.via"});
  for (const SpawnArea& area : keys.world.spawn_areas) {
    for (const Point point : area.via) {
      if (!nearest_ground(keys.world, point, keys.world.body_radius, 2))
        keys.warn(
            fmt::format("the waypoint {} is not on ground from which an exit can be reached. People pass the "
                        "nearest street instead.",
                        keys.world.describe(point)));
    }
  }
  const auto route = [&](int table) { return scenario.populations[table].route.value_or(RouteSpec{}); };
  keys.read_where([route](int table) { return route(table).prefer != StreetPreference::none; },
                  {"population.route.factor", "population.route.from", "population.route.to"},
                  "route.prefer is \"short\"");
  keys.read_where(
      [route](int table) {
        return route(table).prefer != StreetPreference::none || route(table).alternatives > 1;
      },
      {"population.route.limit"}, "route.prefer is \"short\"");
  keys.read_if(scenario.has_kind(PopulationKind::official) || !scenario.debris.empty(),
               {"visibility.distance", "visibility.darkness"}, "there are no officials or debris to be seen");
}

}  // namespace throng
