// The planner's routes on foot.
#include <ranges>

#include "population/placement.hpp"
#include "routing/graph/planner.hpp"

namespace throng {
namespace {

Point waypoint_of(const Leg& leg) { return {to_metres(leg.x), to_metres(leg.y)}; }

double length_of(const GraphRoute& route, const Graph& graph) {
  double metres = route.start.distance;
  for (const int link : route.links) metres += length(graph.segment(link).along());
  return metres;
}

int any_exit(const Situation& situation) { return static_cast<int>(situation.goals.size()) - 2; }

}  // namespace

std::vector<RouteStart> Planner::starts_on_foot(Point at, int now) const {
  constexpr std::size_t most_tried = 16;
  constexpr std::size_t enough = 4;
  std::vector<std::pair<double, int>> near;
  for (const int edge : edge_index_.near(Box{at, at}.grown(30))) {
    for (const int node : graph_.edges[edge].ends) {
      if (graph_.edges[edge].walkable != 0) near.emplace_back(length(graph_.nodes[node] - at), node);
    }
  }
  std::ranges::sort(near);
  near.erase(std::unique(near.begin(), near.end()), near.end());
  std::vector<RouteStart> starts;
  for (std::size_t k = 0; k < std::min(near.size(), most_tried) && starts.size() < enough; ++k) {
    const auto [distance, node] = near[k];
    if (!ground(now).covers(graph_.nodes[node]) && ground(now).is_clear_line(at, graph_.nodes[node]))
      starts.push_back({node, -1, static_cast<float>(distance)});
  }
  return starts;
}

/// A waypoint that has no room for a body moves to the nearest ground that has, or else to the nearest
/// street.
void Planner::place_waypoints() {
  for (std::size_t population = 0; population < scenario_.populations.size(); ++population) {
    Path& placed = waypoints_.emplace_back();
    for (const Point point : world_.spawn_areas[population].via) {
      const auto on_edge = [&](int edge) { return graph_.segment(2 * edge).nearest_to(point); };
      const int edge = edge_index_.nearest(point, 1000, [&](int found) {
        return graph_.edges[found].walkable != 0 ? length(on_edge(found) - point) : HUGE_VAL;
      });
      const std::optional<Point> near = nearest_ground(world_, point, world_.body_radius, 5);
      if (!near && edge < 0)
        scenario_.populations[population].origin.fail(
            "there is no street within 1 km of the way-point {}. Move it.", world_.describe(point));
      placed.push_back(near ? *near : on_edge(edge));
    }
  }
}

/// Returns those of the scenario's waypoints that the agent's route has yet to pass.
Path Planner::waypoints_ahead(const RouteAnswer& answer) const {
  const Path& via = waypoints_[answer.population];
  Path ahead;
  for (int leg = via.empty() ? 0 : answer.leg; leg != 0; leg = legs()[leg].next) {
    const auto found = std::ranges::find_if(
        via, [&](Point point) { return length(point - waypoint_of(legs()[leg])) < 1e-3; });
    if (found != via.end()) ahead.push_back(*found);
  }
  return ahead;
}

/// Returns the route to the node from which the waypoint is best reached.
std::optional<GraphRoute> Planner::route_towards(Point from, Point waypoint,
                                                 const RoutePreferences& preferences) {
  const std::vector<RouteStart> starts = starts_on_foot(from, preferences.now);
  std::optional<GraphRoute> best;
  double least = HUGE_VAL;
  for (const RouteStart& end : starts_on_foot(waypoint, preferences.now)) {
    std::optional<GraphRoute> route = astar_.to_node(end.node, on_foot, starts, preferences);
    if (!route || length_of(*route, graph_) + end.distance >= least) continue;
    least = length_of(*route, graph_) + end.distance;
    best = std::move(route);
  }
  return best;
}

/// Plans through the waypoints, and then to an exit. The way to a waypoint is straight if it is in sight, and
/// else by the streets, or over the grid where no street leads there. One that cannot be reached is left out.
/// Returns false if the agent knows of no street to an exit; their route then ends at the last waypoint.
bool Planner::plan_by_memory(RouteAnswer& answer, const Path& waypoints, const Situation& situation) {
  struct Stage {
    std::optional<GraphRoute> by_streets;
    Path over_ground;  ///< It ends with the waypoint.
    Point from;
  };
  const RoutePreferences preferences = preferences_of(answer, situation.now);
  const OpenGround open = ground(situation.now);
  std::vector<Stage> stages;
  Point at = position_of(answer);
  for (const Point waypoint : waypoints) {
    const std::optional<GraphRoute> route =
        open.is_clear_line(at, waypoint) ? std::nullopt : route_towards(at, waypoint, preferences);
    const Point from =
        route ? graph_.nodes[route->links.empty() ? route->start.node : graph_.head(route->links.back())]
              : at;
    Path rest = open.detour(from, waypoint);
    if (rest.empty()) continue;
    stages.push_back({.by_streets = route, .over_ground = std::move(rest), .from = from});
    at = waypoint;
  }
  const std::optional<GraphRoute> last =
      among_alternatives(answer, on_foot, starts_on_foot(at, situation.now),
                         exits_of(situation.goals[answer.goal], situation.exit_status), preferences);
  // From a waypoint, the floor field leads more directly than the streets, unless they were chosen for a
  // reason.
  const std::optional<RouteSpec>& spec = people_of(answer).route;
  const bool has_reason =
      preferences.factors != nullptr || answer.blocked_set != 0 || (spec && spec->alternatives > 1);
  answer.leg = last && (stages.empty() || has_reason) ? pool_.walk(*last) : 0;
  for (Stage& stage : stages | std::views::reverse) {
    answer.leg = pool_.pass(stage.over_ground.back(), stage.from, answer.leg);
    stage.over_ground.pop_back();
    answer.leg = pool_.walk(stage.over_ground, answer.leg);
    if (stage.by_streets) answer.leg = pool_.walk(*stage.by_streets, answer.leg);
  }
  return last.has_value();
}

/// Leads an agent round whatever stands between them and the next open waypoint of their route.
bool Planner::rejoin_route(RouteAnswer& answer, int now) {
  int leg = answer.leg;
  while (leg != 0 && ground(now).covers(waypoint_of(legs()[leg]))) leg = legs()[leg].next;
  if (leg == 0 || legs()[leg].blocked_from <= now) return false;
  const int next = legs()[leg].next;
  const Path path = ground(now).detour(position_of(answer), waypoint_of(legs()[leg]));
  if (!path.empty()) answer.leg = pool_.walk(path, next);
  return !path.empty();
}

const EscapeMap& Planner::escape_map(int goal, const Situation& situation) {
  const auto fallen = std::ranges::count_if(
      debris_.piles, [&](const DebrisPile& pile) { return pile.falls <= situation.now; });
  const std::pair key{exits_of(situation.goals[goal], situation.exit_status), fallen};
  if (escapes_.size() > 8 && !escapes_.contains(key)) escapes_.clear();
  return escapes_.try_emplace(key, world_, debris_, key.first, situation.now).first->second;
}

/// Plans over the grid, first to the agent's own exits and then to any. If both fail, the agent is trapped.
void Planner::escape_or_give_up(RouteAnswer& answer, const Situation& situation) {
  for (const int goal : {answer.goal, any_exit(situation)}) {
    answer.leg = pool_.walk(escape_map(goal, situation).path_from(position_of(answer)));
    if (answer.leg == 0) continue;
    answer.goal = goal;
    return;
  }
  answer.role |= Role::stranded;
}

/// A visitor stops searching if debris has cut them off from their exits. One who keeps coming up against
/// debris, or whose exit is just behind it, finds the way past it and then searches on.
void Planner::plan_for_visitor(RouteAnswer& answer, bool is_stuck, const Situation& situation) {
  constexpr double close_by = 10;
  constexpr double past_debris = 30;
  const Point at = position_of(answer);
  const EscapeMap& map = escape_map(answer.goal, situation);
  if (!map.has_path_from(at)) {
    answer.role &= ~(Role::visitor | Role::explorer | Role::sees_exit);
    escape_or_give_up(answer, situation);
  } else if (is_stuck || map.has_path_from(at, close_by)) {
    answer.leg = pool_.walk(map.path_from(at, past_debris));
  } else if (!rejoin_route(answer, situation.now)) {
    answer.leg = 0;
  }
}

/// An official draws a few streets, weighted by their residents, and goes to the nearest that is out of
/// earshot.
void Planner::plan_patrol(RouteAnswer& answer, const Situation& situation) {
  const Point at = position_of(answer);
  std::pair<double, int> best{HUGE_VAL, -1};
  for (int attempt = 0; attempt < 4 && !cumulative_residents_.empty(); ++attempt) {
    const double pick = draw(scenario_.seed, answer.id, situation.now, Purpose::patrol).uniform(attempt) *
                        cumulative_residents_.back();
    const Street& street =
        graph_.streets[std::ranges::upper_bound(cumulative_residents_, pick) - cumulative_residents_.begin()];
    const int node = graph_.edges[(street.first_edge + street.end_edge) / 2].ends[0];
    const double distance = length(graph_.nodes[node] - at);
    best = std::min(best, {distance < earshot ? 1e6 - distance : distance, node});
  }
  const std::optional<GraphRoute> route =
      best.second < 0 ? std::nullopt
                      : astar_.to_node(best.second, on_foot, starts_on_foot(at, situation.now),
                                       preferences_of(answer, situation.now));
  answer.leg = route ? pool_.walk(*route) : 0;
}

/// An agent who is merely held up keeps their route. One who has learnt something plans on the street graph
/// if that gives a route, and skips the waypoints that are left.
void Planner::plan_walk(RouteAnswer& answer, const RouteRequest& request, const Situation& situation) {
  const bool is_official = (answer.role & Role::official) != 0;
  const bool learns = answer.blocked_set != request.blocked_set;
  const bool sees = (request.pile != 0 && !is_official) || request.link >= 0;
  if (!learns && !sees && request.needs_route == 0 && rejoin_route(answer, situation.now)) return;
  if (is_official && situation.now < step_at(people_of(answer).patrol, scenario_.time.step))
    return plan_patrol(answer, situation);
  if (is_official) answer.goal = request.patrol_goal;
  answer.role &= ~(Role::official | Role::stranded);
  const bool sets_out = is_official || ((request.role & Role::unplanned) != 0 && request.blocked_set == 0);
  if ((sets_out || (request.stuck == 0 && (learns || !sees))) && answer.goal != any_exit(situation)) {
    const Path waypoints = sets_out ? waypoints_[answer.population]
                           : learns ? Path()
                                    : waypoints_ahead(answer);
    // Someone who sets out with no news of debris can always follow the floor field.
    if (plan_by_memory(answer, waypoints, situation) || answer.leg != 0 ||
        (sets_out && answer.blocked_set == 0))
      return;
  }
  escape_or_give_up(answer, situation);
}

}  // namespace throng
