// What people learn, and their routes on foot.
#include "routing/graph/planner.hpp"

#include <numeric>

#include "population/drivers.hpp"

namespace throng {
namespace {

/// Algorithm 5.2 of Aguilar Melgar (2015), lines 9 to 11.
std::vector<float> factors_for(const RouteSpec& route, const std::vector<double>& merits, double from,
                               double to) {
  from = route.from.value_or(from);
  to = std::max(route.to.value_or(to), from + 1e-9);
  std::vector<float> factors(merits.size());
  std::ranges::transform(merits, factors.begin(), [&](double merit) {
    return static_cast<float>(1 - (1 - route.factor) * std::clamp((merit - from) / (to - from), 0.0, 1.0));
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
                 const BoxIndex& edges, const Debris& debris, Communicator& comm) : scenario_(scenario),
      world_(world),
      graph_(world.graph),
      pieces_(edges), debris_(debris),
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
  homes_.assign(counts.begin() + 1, counts.end());
  for (const PopulationSpec& people : scenario_.populations) {
    std::vector<float>& factors = factors_.emplace_back();
    if (!people.route || people.route->prefer == StreetPreference::none || homes_.empty()) continue;
    std::vector<double> merits;
    for (const Street& street : graph_.streets) merits.push_back(street.width);
    const bool busy = people.route->prefer == StreetPreference::busy;
    if (busy) merits = astar_.loads(std::vector<char>(world_.exits.size(), 1), homes_);
    factors = busy ? factors_for(*people.route, merits, 0, std::ranges::max(merits) / 4)
                   : factors_for(*people.route, merits, 4, 10);
  }
  std::inclusive_scan(
      homes_.begin(), homes_.end(), homes_.begin(), [](double sum, double more) { return sum + more + 0.01; },
      0.0);
}

PlannerState Planner::state() const {
  PlannerState state{pool_.legs(), {}};
  for (int blocked_set = 0; blocked_set < blocked_sets_.size(); ++blocked_set) state.blocked_sets.push_back(blocked_sets_[blocked_set]);
  return state;
}

void Planner::restore(const PlannerState& state) {
  pool_.restore(state.legs);
  for (const std::vector<int>& known : state.blocked_sets) blocked_sets_.with(0, known);
}

/// Whoever sees a heap sees all that it blocks.
std::vector<int> Planner::news_in(const Request& request, int now) const {
  std::vector<int> news = blocked_sets_[request.told];
  const auto is_blocked = [&](int piece) {
    return std::min({debris_.blockage(on_foot, 2 * piece).from, debris_.blockage(by_car, 2 * piece).from,
                     debris_.blockage(by_car, 2 * piece + 1).from}) <= now;
  };
  int pile = request.pile;
  if (request.link >= 0) {
    news.push_back(request.link / 2);
    const Blockage blockage = debris_.blockage(on_foot, request.link);
    if (blockage.from <= now)
      pile = debris_.pile_at[world_.grid.nearest_node(graph_.segment(request.link).at(blockage.first))];
  }
  std::ranges::copy_if(debris_.touched[pile], std::back_inserter(news), is_blocked);
  return news;
}

std::vector<Outset> Planner::outsets_on_foot(Point at, int now) const {
  constexpr std::size_t most_tried = 16;
  constexpr std::size_t enough = 4;
  std::vector<std::pair<double, int>> near;
  for (const int piece : pieces_.near(Box{at, at}.grown(30))) {
    for (const int node : graph_.edges[piece].ends) {
      if (graph_.edges[piece].walkable != 0) near.emplace_back(length(graph_.nodes[node] - at), node);
    }
  }
  std::ranges::sort(near);
  near.erase(std::unique(near.begin(), near.end()), near.end());
  std::vector<Outset> outsets;
  for (std::size_t k = 0; k < std::min(near.size(), most_tried) && outsets.size() < enough; ++k) {
    const auto [distance, node] = near[k];
    if (is_free_way(world_.grid, debris_, at, graph_.nodes[node], now))
      outsets.push_back({node, -1, static_cast<float>(distance)});
  }
  return outsets;
}

/// A car can turn only in a junction.
int Planner::node_near(Point point, Mode mode) const {
  const auto distance = [&](int link) {
    const Edge& piece = graph_.edges[link / 2];
    const bool serves = mode == on_foot
                            ? piece.walkable != 0
                            : piece.drivable != 0 && graph_.leaving(graph_.tail(link)).size() != 2;
    return serves ? length(graph_.nodes[graph_.tail(link)] - point) : HUGE_VAL;
  };
  const int piece = pieces_.nearest(
      point, 1000, [&](int found) { return std::min(distance(2 * found), distance(2 * found + 1)); });
  return piece < 0 ? -1 : graph_.tail(std::min(2 * piece, 2 * piece + 1, [&](int one, int other) {
    return distance(one) < distance(other);
  }));
}

RoutePreferences Planner::preferences_of(const Answer& answer, int now) const {
  const std::vector<float>& factors = factors_[answer.population];
  const std::optional<RouteSpec>& route = people_of(answer).route;
  return {factors.empty() ? nullptr : &factors, &blocked_sets_[answer.blocked_set], nullptr,
          route ? route->limit.value_or(HUGE_VAL) : HUGE_VAL, now};
}

/// Each route shuns the streets of those before it.
std::optional<Way> Planner::among_alternatives(const Answer& answer, Mode mode,
                                               const std::vector<Outset>& outsets,
                                               const std::vector<char>& exits, RoutePreferences preferences) {
  const std::optional<RouteSpec>& route = people_of(answer).route;
  std::vector<int> taken;
  std::optional<Way> way = astar_.to_exits(exits, mode, outsets, preferences);
  preferences.shunned = &taken;
  for (auto k =
           draw(scenario_.seed, answer.id, 0, Purpose::alternative).below(route ? route->alternatives : 1);
       k > 0 && way; --k) {
    for (const int link : way->links) taken.push_back(link / 2);
    std::ranges::sort(taken);
    way = astar_.to_exits(exits, mode, outsets, preferences);
  }
  return way;
}

/// Way-points count only for the first plan: whoever has met a block makes straight for an exit.
std::optional<Way> Planner::find_way(const Answer& answer, Mode mode, const std::vector<Outset>& outsets,
                                     bool first_plan, const Situation& situation) {
  const RoutePreferences preferences = preferences_of(answer, situation.now);
  std::optional<Way> whole;
  std::vector<Outset> from = outsets;
  const auto extend = [&](const Way& more) {
    if (!whole) whole = Way{more.outset, {}, 0, nullptr};
    whole->links.insert(whole->links.end(), more.links.begin(), more.links.end());
    whole->driven += more.driven;
    whole->access = more.access;
  };
  for (const Point point :
       first_plan ? world_.spawn_areas[answer.population].via : Path()) {
    const int node = node_near(point, mode);
    if (node < 0)
      people_of(answer)
          .origin.fail("there is no street within 1 km of the way-point {}. Move it.",
                       world_.describe(point));
    const std::optional<Way> part = astar_.to_node(node, mode, from, preferences);
    if (!part) continue;
    extend(*part);
    from = {{node, -1, 0}};
  }
  const std::optional<Way> rest = among_alternatives(
      answer, mode, from, exits_of(situation.goals[answer.goal], situation.exit_status), preferences);
  if (!rest) return std::nullopt;
  extend(*rest);
  return whole;
}

bool Planner::escape(Answer& answer, int goal, const Situation& situation) {
  const auto fallen = std::ranges::count_if(
      debris_.piles, [&](const DebrisPile& pile) { return pile.falls <= situation.now; });
  const std::pair key{exits_of(situation.goals[goal], situation.exit_status), fallen};
  if (escapes_.size() > 8 && !escapes_.contains(key)) escapes_.clear();
  answer.leg = pool_.walk(escapes_.try_emplace(key, world_, debris_, key.first, situation.now)
                              .first->second.way_from(position_of(answer)));
  if (answer.leg != 0) answer.goal = goal;
  return answer.leg != 0;
}

/// By memory if that has a way; else over the ground, to their own exits or to any; else they are trapped.
void Planner::plan_walk(Answer& answer, bool by_memory, bool first_plan, const Situation& situation) {
  answer.role &= ~Role::stranded;
  const int any_exit = static_cast<int>(situation.goals.size()) - 2;
  if (by_memory && answer.goal != any_exit) {
    const std::optional<Way> way =
        find_way(answer, on_foot, outsets_on_foot(position_of(answer), situation.now), first_plan, situation);
    answer.leg = way ? pool_.walk(*way) : 0;
    if (way || (first_plan && answer.blocked_set == 0)) return;
  }
  if (!escape(answer, answer.goal, situation) && !escape(answer, any_exit, situation))
    answer.role |= Role::stranded;
}

/// Of a few streets, drawn by how many live in them, they go to the nearest that is out of earshot.
void Planner::plan_patrol(Answer& answer, const Situation& situation) {
  const Point at = position_of(answer);
  std::pair<double, int> best{HUGE_VAL, -1};
  for (int attempt = 0; attempt < 4 && !homes_.empty(); ++attempt) {
    const double ticket =
        draw(scenario_.seed, answer.id, situation.now, Purpose::patrol).uniform(attempt) * homes_.back();
    const Street& street = graph_.streets[std::ranges::upper_bound(homes_, ticket) - homes_.begin()];
    const int node = graph_.edges[(street.first_edge + street.end_edge) / 2].ends[0];
    const double distance = length(graph_.nodes[node] - at);
    best = std::min(best, {distance < earshot ? 1e6 - distance : distance, node});
  }
  const std::optional<Way> way =
      best.second < 0 ? std::nullopt
                      : astar_.to_node(best.second, on_foot, outsets_on_foot(at, situation.now),
                                       preferences_of(answer, situation.now));
  answer.leg = way ? pool_.walk(*way) : 0;
}

std::optional<Answer> Planner::answer(const Request& request, const Situation& situation) {
  Answer answer{.id = request.id, .x = request.x, .y = request.y, .heading = request.heading, .goal = request.goal,
   .population = request.population, .role = request.role & ~Role::unplanned, .leg = request.leg,
   .blocked_set = blocked_sets_.with(request.blocked_set, news_in(request, situation.now)), .car_state = request.car_state, .walks = 0};
  const bool learns = answer.blocked_set != request.blocked_set;
  const bool sees = (request.pile != 0 && (request.role & Role::official) == 0) || request.link >= 0;
  if (!learns && !sees && request.at_a_loss == 0 && request.due == 0) return std::nullopt;
  if (request.drives != 0) {
    plan_drive(answer, request, situation);
  } else if ((answer.role & Role::official) == 0) {
    const bool first_plan = (request.role & Role::unplanned) != 0 && request.blocked_set == 0;
    plan_walk(answer, request.at_a_loss == 0 && (learns || !sees), first_plan, situation);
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
