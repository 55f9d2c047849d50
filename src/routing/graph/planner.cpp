// What agents learn about blockages, and the searches that routes on foot and by car share.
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
  place_waypoints();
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
  if ((request.role & Role::visitor) != 0) {
    plan_for_visitor(answer, request.stuck != 0, situation);
    return answer.leg != request.leg || answer.role != request.role ? std::optional(answer) : std::nullopt;
  }
  const bool learns = answer.blocked_set != request.blocked_set;
  const bool sees = (request.pile != 0 && (request.role & Role::official) == 0) || request.link >= 0;
  if (!learns && !sees && request.stuck == 0 && request.needs_route == 0) return std::nullopt;
  if (request.travel != TravelState::on_foot) {
    plan_drive(answer, request, situation);
  } else {
    plan_walk(answer, request, situation);
  }
  return answer;
}

}  // namespace throng
