// What agents learn about blockages, and the planner's routes on foot.
#include "routing/graph/planner.hpp"

#include <numeric>

#include "population/drivers.hpp"

namespace throng {
namespace {

/// Turns the streets' scores into factors on their lengths, as in algorithm 5.2 of Aguilar Melgar (2015),
/// lines 9 to 11.
std::vector<float> factors_for(const RouteSpec& route, const std::vector<double>& scores, double from,
                               double to) {
  from = route.from.value_or(from);
  to = std::max(route.to.value_or(to), from + 1e-9);
  std::vector<float> factors(scores.size());
  std::ranges::transform(scores, factors.begin(), [&](double score) {
    return static_cast<float>(1 - (1 - route.factor) * std::clamp((score - from) / (to - from), 0.0, 1.0));
  });
  return factors;
}

}  // namespace

std::vector<char> exits_of(const Goal& goal, const std::vector<int>& exit_status) {
  std::vector<char> exits(exit_status.size());
  for (int exit = goal.first_exit; exit < goal.end_exit; ++exit)
    exits[exit] = static_cast<char>(exit_status[exit] <= goal.admits);
  return exits;
}

Planner::Planner(const ScenarioSpec& scenario, const World& world, const Population& population,
                 const BoxIndex& edges, const Debris& debris, Communicator& comm)
    : scenario_(scenario),
      world_(world),
      graph_(world.graph),
      edge_index_(edges),
      debris_(debris),
      astar_(graph_, debris_),
      pool_(world, debris_, scenario.traffic.side == DrivingSide::left) {
  weigh_streets(population, comm);
}

void Planner::weigh_streets(const Population& population, Communicator& comm) {
  std::vector<std::int64_t> counts(graph_.streets.size() + 1);
  for (const Person& person : population.people)
    ++counts[graph_.bin_street[bin_of_node(
        world_.grid.nearest_node({to_metres(person.x), to_metres(person.y)}))]];
  comm.all_reduce(counts, Communicator::Op::sum);
  cumulative_residents_.assign(counts.begin() + 1, counts.end());
  for (const PopulationSpec& people : scenario_.populations) {
    std::vector<float>& factors = factors_.emplace_back();
    if (!people.route || people.route->prefer == StreetPreference::none || cumulative_residents_.empty())
      continue;
    std::vector<double> scores;
    for (const Street& street : graph_.streets) scores.push_back(street.width);
    const bool busy = people.route->prefer == StreetPreference::busy;
    if (busy) scores = astar_.loads(std::vector<char>(world_.exits.size(), 1), cumulative_residents_);
    factors = busy ? factors_for(*people.route, scores, 0, std::ranges::max(scores) / 4)
                   : factors_for(*people.route, scores, 4, 10);
  }
  std::inclusive_scan(
      cumulative_residents_.begin(), cumulative_residents_.end(), cumulative_residents_.begin(),
      [](double sum, double more) { return sum + more + 0.01; }, 0.0);
}

PlannerState Planner::state() const {
  PlannerState state{pool_.legs(), {}};
  for (int blocked_set = 0; blocked_set < blocked_sets_.size(); ++blocked_set)
    state.blocked_sets.push_back(blocked_sets_[blocked_set]);
  return state;
}

void Planner::restore(const PlannerState& state) {
  pool_.restore(state.legs);
  for (const std::vector<int>& known : state.blocked_sets) blocked_sets_.with(0, known);
}

/// Returns the blocked edges that an agent has heard of or seen. An agent who sees a pile learns of every
/// edge that it blocks.
std::vector<int> Planner::learnt_edges(const RouteRequest& request, int now) const {
  std::vector<int> learnt = blocked_sets_[request.heard_set];
  const auto is_blocked = [&](int edge) {
    return std::min({debris_.blockage(on_foot, 2 * edge).from, debris_.blockage(by_car, 2 * edge).from,
                     debris_.blockage(by_car, 2 * edge + 1).from}) <= now;
  };
  int pile = request.pile;
  if (request.link >= 0) {
    learnt.push_back(request.link / 2);
    const Blockage blockage = debris_.blockage(on_foot, request.link);
    if (blockage.from <= now)
      pile = debris_.pile_at[world_.grid.nearest_node(graph_.segment(request.link).at(blockage.first))];
  }
  std::ranges::copy_if(debris_.touched[pile], std::back_inserter(learnt), is_blocked);
  return learnt;
}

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
    if (is_clear_line(world_.grid, debris_, at, graph_.nodes[node], now))
      starts.push_back({node, -1, static_cast<float>(distance)});
  }
  return starts;
}

/// Returns the nearest node for a mode, or -1. For a car it must be a junction, because a car can turn only
/// there.
int Planner::node_near(Point point, Mode mode) const {
  const auto distance = [&](int link) {
    const Edge& edge = graph_.edges[link / 2];
    const bool serves = mode == on_foot ? edge.walkable != 0
                                        : edge.drivable != 0 && graph_.leaving(graph_.tail(link)).size() != 2;
    return serves ? length(graph_.nodes[graph_.tail(link)] - point) : HUGE_VAL;
  };
  const int edge = edge_index_.nearest(
      point, 1000, [&](int found) { return std::min(distance(2 * found), distance(2 * found + 1)); });
  return edge < 0 ? -1 : graph_.tail(std::min(2 * edge, 2 * edge + 1, [&](int one, int other) {
    return distance(one) < distance(other);
  }));
}

RoutePreferences Planner::preferences_of(const RouteAnswer& answer, int now) const {
  const std::vector<float>& factors = factors_[answer.population];
  const std::optional<RouteSpec>& spec = people_of(answer).route;
  return {.factors = factors.empty() ? nullptr : &factors,
          .known = &blocked_sets_[answer.blocked_set],
          .penalised = nullptr,
          .limit = spec ? spec->limit.value_or(HUGE_VAL) : HUGE_VAL,
          .now = now};
}

/// Draws one of several alternative routes. They are found by the penalty method, in which each search
/// penalises the edges of the earlier routes.
std::optional<GraphRoute> Planner::among_alternatives(const RouteAnswer& answer, Mode mode,
                                                      const std::vector<RouteStart>& starts,
                                                      const std::vector<char>& exits,
                                                      RoutePreferences preferences) {
  const std::optional<RouteSpec>& spec = people_of(answer).route;
  std::vector<int> taken;
  std::optional<GraphRoute> route = astar_.to_exits(exits, mode, starts, preferences);
  preferences.penalised = &taken;
  for (auto k = draw(scenario_.seed, answer.id, 0, Purpose::alternative).below(spec ? spec->alternatives : 1);
       k > 0 && route; --k) {
    for (const int link : route->links) taken.push_back(link / 2);
    std::ranges::sort(taken);
    route = astar_.to_exits(exits, mode, starts, preferences);
  }
  return route;
}

/// The scenario's waypoints apply only to the first plan. An agent who has met a blockage heads straight for
/// an exit.
std::optional<GraphRoute> Planner::find_route(const RouteAnswer& answer, Mode mode,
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
    const int node = node_near(point, mode);
    if (node < 0)
      people_of(answer).origin.fail("there is no street within 1 km of the way-point {}. Move it.",
                                    world_.describe(point));
    const std::optional<GraphRoute> part = astar_.to_node(node, mode, from, preferences);
    if (!part) continue;
    extend(*part);
    from = {{node, -1, 0}};
  }
  const std::optional<GraphRoute> rest = among_alternatives(
      answer, mode, from, exits_of(situation.goals[answer.goal], situation.exit_status), preferences);
  if (!rest) return std::nullopt;
  extend(*rest);
  return whole;
}

bool Planner::escape(RouteAnswer& answer, int goal, const Situation& situation) {
  const auto fallen = std::ranges::count_if(
      debris_.piles, [&](const DebrisPile& pile) { return pile.falls <= situation.now; });
  const std::pair key{exits_of(situation.goals[goal], situation.exit_status), fallen};
  if (escapes_.size() > 8 && !escapes_.contains(key)) escapes_.clear();
  answer.leg = pool_.walk(escapes_.try_emplace(key, world_, debris_, key.first, situation.now)
                              .first->second.path_from(position_of(answer)));
  if (answer.leg != 0) answer.goal = goal;
  return answer.leg != 0;
}

/// Plans on the street graph if the agent's knowledge gives a route. Otherwise it plans over the grid, first
/// to the agent's own exits and then to any. If that fails too, the agent is trapped.
void Planner::plan_walk(RouteAnswer& answer, bool by_memory, bool first_plan, const Situation& situation) {
  answer.role &= ~Role::stranded;
  const int any_exit = static_cast<int>(situation.goals.size()) - 2;
  if (by_memory && answer.goal != any_exit) {
    const std::optional<GraphRoute> route = find_route(
        answer, on_foot, starts_on_foot(position_of(answer), situation.now), first_plan, situation);
    answer.leg = route ? pool_.walk(*route) : 0;
    if (route || (first_plan && answer.blocked_set == 0)) return;
  }
  if (!escape(answer, answer.goal, situation) && !escape(answer, any_exit, situation))
    answer.role |= Role::stranded;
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

std::optional<RouteAnswer> Planner::answer(const RouteRequest& request, const Situation& situation) {
  RouteAnswer answer{
      .id = request.id,
      .x = request.x,
      .y = request.y,
      .heading = request.heading,
      .goal = request.goal,
      .population = request.population,
      .role = request.role & ~Role::unplanned,
      .leg = request.leg,
      .blocked_set = blocked_sets_.with(request.blocked_set, learnt_edges(request, situation.now)),
      .car_state = request.car_state,
      .leaves_car = 0};
  const bool learns = answer.blocked_set != request.blocked_set;
  const bool sees = (request.pile != 0 && (request.role & Role::official) == 0) || request.link >= 0;
  if (!learns && !sees && request.stuck == 0 && request.needs_route == 0) return std::nullopt;
  if (request.travel != TravelState::on_foot) {
    plan_drive(answer, request, situation);
  } else if ((answer.role & Role::official) == 0) {
    const bool first_plan = (request.role & Role::unplanned) != 0 && request.blocked_set == 0;
    plan_walk(answer, request.stuck == 0 && (learns || !sees), first_plan, situation);
  } else if (situation.now < step_at(people_of(answer).patrol, scenario_.time.step)) {
    plan_patrol(answer, situation);
  } else {
    answer.role &= ~Role::official;
    answer.goal = request.patrol_goal;
    plan_walk(answer, true, true, situation);
  }
  return answer;
}

}  // namespace throng
