#include "routing/graph/astar.hpp"

#include <numeric>
#include <queue>

namespace throng {
namespace {

/// Costs are in metres on foot. These are the costs of a metre by car and of leaving the car, and the factor
/// on the edges of other routes.
constexpr float car_cost_factor = 0.15f;
constexpr float alighting_cost = 10;
constexpr float overlap_penalty = 20;

using Frontier =
    std::priority_queue<std::pair<float, int>, std::vector<std::pair<float, int>>, std::greater<>>;

bool contains_edge(const std::vector<int>* edges, int link) {
  return edges != nullptr && std::ranges::binary_search(*edges, link / 2);
}

}  // namespace

bool AStar::allows(int link, Mode mode) const {
  return mode == by_car ? graph_.lanes(link) > 0 : graph_.edges[link / 2].walkable != 0;
}

bool AStar::can_alight(int node) const {
  return std::ranges::any_of(graph_.leaving(node), [&](int link) { return allows(link, on_foot); });
}

float AStar::cost(int link, Mode mode, const std::vector<float>* factors) const {
  if (!allows(link, mode)) return HUGE_VALF;
  const auto metres = static_cast<float>(length(graph_.segment(link).along()));
  return metres * (mode == by_car ? car_cost_factor : 1) *
         (factors != nullptr ? (*factors)[graph_.edges[link / 2].street] : 1);
}

float AStar::cost_for(int link, Mode mode, const RoutePreferences& preferences) const {
  if (contains_edge(preferences.known, link) && debris_.blockage(mode, link).from <= preferences.now)
    return HUGE_VALF;
  return cost(link, mode, preferences.factors) *
         (contains_edge(preferences.penalised, link) ? overlap_penalty : 1);
}

float AStar::cost_of(const ExitAccess& access, Mode mode, const RoutePreferences& preferences) const {
  if (mode == on_foot) return access.link < 0 ? access.distance : HUGE_VALF;
  return access.link >= 0 && cost_for(access.link, mode, preferences) < HUGE_VALF
             ? access.distance * car_cost_factor
             : HUGE_VALF;
}

const AStar::Tree& AStar::tree(const std::vector<char>& exits, Mode mode, const std::vector<float>* factors) {
  const auto [entry, is_new] = trees_.try_emplace({exits, mode, factors});
  Tree& onward = entry->second;
  if (!is_new) return onward;
  onward.assign(2 * graph_.nodes.size(), HUGE_VALF);
  Frontier frontier;
  const auto reach = [&](int state, float value) {
    if (value < onward[state] && state % 2 <= mode) frontier.emplace(onward[state] = value, state);
  };
  for (const ExitAccess& access : graph_.accesses) {
    const Mode by = access.link < 0 ? on_foot : by_car;
    if (exits[access.exit] != 0) reach(2 * access.node + by, cost_of(access, by, {}));
  }
  while (!frontier.empty()) {
    const auto [value, state] = frontier.top();
    frontier.pop();
    if (value > onward[state]) continue;
    const auto by = static_cast<Mode>(state % 2);
    if (by == on_foot) reach(state + 1, value + alighting_cost);
    for (const int link : graph_.leaving(state / 2))
      reach(2 * graph_.head(link) + by, value + cost(link ^ 1, by, factors));
  }
  return onward;
}

template <class Visit>
void AStar::for_successors(int state, const Label& label, bool may_alight,
                           const RoutePreferences& preferences, Visit visit) const {
  const auto by = static_cast<Mode>(state % 2);
  if (by == by_car && may_alight && can_alight(state / 2))
    visit(state - 1, {.generalised_cost = label.generalised_cost + alighting_cost,
                      .real = label.real,
                      .link = -1,
                      .parent = state,
                      .stamp = stamp_});
  for (const int link : graph_.leaving(state / 2)) {
    const auto metres = static_cast<float>(length(graph_.segment(link).along()));
    visit(2 * graph_.head(link) + by,
          {.generalised_cost = label.generalised_cost + cost_for(link, by, preferences),
           .real = label.real + metres,
           .link = link,
           .parent = state,
           .stamp = stamp_});
  }
}

/// The A* search. As in algorithm 5.2 of Aguilar Melgar (2015), it minimises the generalised cost and tracks
/// the real length, which is limited.
std::optional<GraphRoute> AStar::search(const Target& goal, Mode mode, const std::vector<RouteStart>& starts,
                                        const RoutePreferences& preferences) {
  labels_.resize(2 * graph_.nodes.size());
  ++stamp_;
  const float least_metre =
      (mode == by_car ? car_cost_factor : 1) * (preferences.factors != nullptr ? 0.05f : 1);
  const auto estimate = [&](int state) {
    return goal.generalised_cost != nullptr
               ? (*goal.generalised_cost)[state]
               : least_metre * static_cast<float>(length(graph_.nodes[goal.node] - graph_.nodes[state / 2]));
  };
  Frontier frontier;
  const auto reach = [&](int state, const Label& label) {
    const double rest = goal.real != nullptr ? (*goal.real)[state] : 0;
    if (label.generalised_cost + estimate(state) == HUGE_VALF || label.real + rest > preferences.limit)
      return;
    if (labels_[state].stamp == stamp_ && labels_[state].generalised_cost <= label.generalised_cost + 1e-3f)
      return;
    labels_[state] = label;
    frontier.emplace(label.generalised_cost + estimate(state), state);
  };
  for (int k = 0; k < std::ssize(starts); ++k) {
    reach(2 * starts[k].node + mode,
          {.generalised_cost = starts[k].distance * (mode == by_car ? car_cost_factor : 1),
           .real = starts[k].distance,
           .link = -1,
           .parent = -1 - k,
           .stamp = stamp_});
  }
  std::tuple<float, int, const ExitAccess*> best{HUGE_VALF, -1, nullptr};
  while (!frontier.empty() && frontier.top().first < std::get<0>(best) - 0.01f) {
    const auto [total, state] = frontier.top();
    frontier.pop();
    const Label label = labels_[state];
    const auto by = static_cast<Mode>(state % 2);
    if (total > label.generalised_cost + estimate(state)) continue;
    if (goal.exits == nullptr && state / 2 == goal.node) return trace_back(state, starts);
    for (const ExitAccess& access : std::ranges::equal_range(
             graph_.accesses, goal.exits != nullptr ? state / 2 : -1, {}, &ExitAccess::node)) {
      const float sum = (*goal.exits)[access.exit] != 0
                            ? label.generalised_cost + cost_of(access, by, preferences)
                            : HUGE_VALF;
      if (sum < std::get<0>(best)) best = {sum, state, &access};
    }
    for_successors(state, label, goal.exits != nullptr, preferences, reach);
  }
  if (std::get<1>(best) < 0) return std::nullopt;
  GraphRoute route = trace_back(std::get<1>(best), starts);
  route.access = std::get<2>(best);
  return route;
}

GraphRoute AStar::trace_back(int state, const std::vector<RouteStart>& starts) const {
  GraphRoute route;
  for (; state >= 0; state = labels_[state].parent) {
    if (labels_[state].link < 0) continue;
    route.links.push_back(labels_[state].link);
    route.driven += state % 2;
  }
  std::ranges::reverse(route.links);
  route.start = starts[-1 - state];
  return route;
}

std::optional<GraphRoute> AStar::to_exits(const std::vector<char>& exits, Mode mode,
                                          const std::vector<RouteStart>& starts,
                                          const RoutePreferences& preferences) {
  constexpr std::size_t most_states = 50'000'000;
  if (trees_.size() * 2 * graph_.nodes.size() > most_states) trees_.clear();
  const Tree& generalised_cost = tree(exits, mode, preferences.factors);
  const Tree* real = preferences.limit < HUGE_VAL ? &tree(exits, mode, nullptr) : nullptr;
  if (std::optional<GraphRoute> route =
          search({.generalised_cost = &generalised_cost, .real = real, .exits = &exits, .node = -1}, mode,
                 starts, preferences);
      route || real == nullptr)
    return route;
  return search({.generalised_cost = real, .real = nullptr, .exits = &exits, .node = -1}, mode, starts,
                {.factors = nullptr,
                 .known = preferences.known,
                 .penalised = nullptr,
                 .limit = HUGE_VAL,
                 .now = preferences.now});
}

std::optional<GraphRoute> AStar::to_node(int target, Mode mode, const std::vector<RouteStart>& starts,
                                         const RoutePreferences& preferences) {
  return search({.generalised_cost = nullptr, .real = nullptr, .exits = nullptr, .node = target}, mode,
                starts,
                {.factors = preferences.factors,
                 .known = preferences.known,
                 .penalised = nullptr,
                 .limit = HUGE_VAL,
                 .now = preferences.now});
}

std::vector<double> AStar::loads(const std::vector<char>& exits, std::vector<double> starting) {
  const Tree& onward = tree(exits, on_foot, nullptr);
  const auto to_go = [&](int node) { return onward[2 * static_cast<std::size_t>(node)]; };
  std::vector<double> passing(graph_.nodes.size());
  for (std::size_t street = 0; street < starting.size(); ++street) {
    passing[graph_.edges[(graph_.streets[street].first_edge + graph_.streets[street].end_edge) / 2]
                .ends[0]] += starting[street];
  }
  std::vector<int> order(graph_.nodes.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), to_go);
  for (const int node : order) {
    const auto via = [&](int link) { return cost(link, on_foot, nullptr) + to_go(graph_.head(link)); };
    const int link = std::ranges::min(graph_.leaving(node), {}, via);
    if (to_go(graph_.head(link)) >= to_go(node)) continue;
    passing[graph_.head(link)] += passing[node];
    double& load = starting[graph_.edges[link / 2].street];
    load = std::max(load, passing[node]);
  }
  return starting;
}

}  // namespace throng
