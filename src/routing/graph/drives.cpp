// The planner's routes for cars.
#include "population/drivers.hpp"
#include "population/placement.hpp"
#include "routing/graph/planner.hpp"
#include "traffic/junctions.hpp"

namespace throng {
namespace {

/// A new plan moves an agent by at most this distance, m. The halo is wide enough for that.
constexpr double max_relocation = 60;

void move_to(RouteAnswer& answer, Point point) {
  answer.x = to_fixed(point.x);
  answer.y = to_fixed(point.y);
}

}  // namespace

/// Returns the nearest junction of roads, or -1. A car can turn only there.
int Planner::junction_near(Point point) const {
  const auto distance = [&](int link) {
    const Edge& edge = graph_.edges[link / 2];
    const bool serves = edge.drivable != 0 && graph_.leaving(graph_.tail(link)).size() != 2;
    return serves ? length(graph_.nodes[graph_.tail(link)] - point) : HUGE_VAL;
  };
  const int edge = edge_index_.nearest(
      point, 1000, [&](int found) { return std::min(distance(2 * found), distance(2 * found + 1)); });
  return edge < 0 ? -1 : graph_.tail(std::min(2 * edge, 2 * edge + 1, [&](int one, int other) {
    return distance(one) < distance(other);
  }));
}

/// The scenario's waypoints apply only to the first plan. A driver who has met a blockage heads straight for
/// an exit.
std::optional<GraphRoute> Planner::find_drive(const RouteAnswer& answer,
                                              const std::vector<RouteStart>& starts, bool first_plan,
                                              const Situation& situation) {
  const RoutePreferences preferences = preferences_of(answer, situation.now);
  std::optional<GraphRoute> whole;
  std::vector<RouteStart> from = starts;
  const auto extend = [&](const GraphRoute& more) {
    if (!whole) whole = GraphRoute{.start = more.start, .links = {}, .driven = 0, .access = nullptr};
    whole->links.insert(whole->links.end(), more.links.begin(), more.links.end());
    whole->driven += more.driven;
    whole->access = more.access;
  };
  for (const Point point : first_plan ? world_.spawn_areas[answer.population].via : Path()) {
    const int node = junction_near(point);
    if (node < 0)
      people_of(answer).origin.fail("there is no street within 1 km of the way-point {}. Move it.",
                                    world_.describe(point));
    const std::optional<GraphRoute> part = astar_.to_node(node, by_car, from, preferences);
    if (!part) continue;
    extend(*part);
    from = {{node, -1, 0}};
  }
  const std::optional<GraphRoute> rest = among_alternatives(
      answer, by_car, from, exits_of(situation.goals[answer.goal], situation.exit_status), preferences);
  if (!rest) return std::nullopt;
  extend(*rest);
  return whole;
}

/// Returns the access to an exit on the part of its own link that a car has yet to drive, or null.
const ExitAccess* Planner::access_ahead(const RouteStart& start, const std::vector<char>& exits) const {
  const double done = length(graph_.segment(start.link).along()) - start.distance;
  for (const ExitAccess& access :
       std::ranges::equal_range(graph_.accesses, graph_.tail(start.link), {}, &ExitAccess::node)) {
    if (access.link == start.link && exits[access.exit] != 0 && access.distance >= done) return &access;
  }
  return nullptr;
}

/// Plans on from a car's present leg. A car that is in a junction, or has begun to reserve one, keeps its
/// path through it and plans from beyond.
bool Planner::continue_drive(RouteAnswer& answer, const Situation& situation) {
  const std::vector<Leg>& legs = pool_.legs();
  const bool committed = (answer.car_state >> CarState::reservation_shift & 3) != Reservation::none ||
                         legs[answer.leg].road_part < 0;
  const int last = committed ? junction_legs_from(legs.data(), answer.leg).beyond : answer.leg;
  std::vector<int> links;
  for (int leg = answer.leg; last != 0; leg = legs[leg].next) {
    if (legs[leg].blocked_from <= situation.now || legs[leg].exit >= 0) return false;
    links.push_back(legs[leg].link);
    if (leg == last) break;
  }
  if (links.empty()) return false;
  const std::optional<GraphRoute> route =
      find_drive(answer, {{graph_.head(links.back()), links.back(), 0}}, false, situation);
  if (!route || (route->driven > 0 && route->links[0] == (links.back() ^ 1))) return false;
  links.insert(links.end(), route->links.begin(),
               route->links.begin() + static_cast<std::ptrdiff_t>(route->driven));
  answer.leg = pool_.drive(links, route->access, true);
  return true;
}

/// Parks the car at the kerb of the nearest road, and plans from there in the better direction.
bool Planner::set_out(RouteAnswer& answer, bool first_plan, const Situation& situation) {
  const int edge = nearest_road(graph_, edge_index_, position_of(answer), max_relocation);
  if (edge < 0) return false;
  const Point position = graph_.segment(2 * edge).nearest_to(position_of(answer));
  const bool knows = std::ranges::binary_search(blocked_sets_[answer.blocked_set], edge);
  const auto is_past_block = [&](int link) {
    return length(position - graph_.segment(link).from) >
           debris_.blockage(by_car, link).last * length(graph_.segment(link).along());
  };
  std::vector<RouteStart> starts;
  std::optional<GraphRoute> route;
  for (const int link : {2 * edge, 2 * edge + 1}) {
    if (graph_.lanes(link) == 0 ||
        (knows && debris_.blockage(by_car, link).from <= situation.now && !is_past_block(link)))
      continue;
    starts.push_back(
        {graph_.head(link), link, static_cast<float>(length(graph_.segment(link).to - position))});
    const ExitAccess* access =
        access_ahead(starts.back(), exits_of(situation.goals[answer.goal], situation.exit_status));
    if (access != nullptr)
      route = GraphRoute{.start = starts.back(), .links = {}, .driven = 0, .access = access};
  }
  const bool arrives_here = route.has_value();
  if (!route) route = find_drive(answer, starts, first_plan, situation);
  if (!route) return false;
  const int link = route->start.link;
  route->links.resize(route->driven);
  if (!arrives_here) route->links.insert(route->links.begin(), link);
  answer.leg = pool_.drive(route->links, route->access, is_past_block(link));
  const Point along = graph_.segment(link).along();
  const Leg& leg = pool_.legs()[answer.leg];
  const Point end{to_metres(leg.x), to_metres(leg.y)};
  const Point start = pool_.in_lane(link, position);
  move_to(answer, dot(end - start, along) > 0 ? start : end);
  answer.heading =
      pack_direction(unit(Vec2<float>{static_cast<float>(along.x), static_cast<float>(along.y)}));
  answer.role = 0;
  answer.car_state = CarState::parked;
  return true;
}

/// Lets the occupants out on the nearest walkable ground. If there is none nearby, they stay in the car.
void Planner::alight(RouteAnswer& answer) const {
  const Point at = position_of(answer);
  const std::optional<Point> position = nearest_ground(world_, at, world_.body_radius, max_relocation);
  if (!position) return;
  move_to(answer, *position);
  answer.leaves_car = 1;
  answer.leg = answer.heading = 0;
  answer.car_state = 0;
  answer.role = answer.blocked_set != 0 ? Role::unplanned : 0;
}

/// A car turns round only from a standstill. One that must turn will stop before the blockage, and request a
/// route again.
void Planner::plan_drive(RouteAnswer& answer, const RouteRequest& request, const Situation& situation) {
  const bool on_road = (request.car_state & CarState::parked) == 0;
  if (on_road && (request.role & Role::unplanned) != 0) return alight(answer);
  if (on_road && (continue_drive(answer, situation) || request.travel == TravelState::moving_car)) return;
  if (!set_out(answer, request.leg == 0, situation)) alight(answer);
}

}  // namespace throng
