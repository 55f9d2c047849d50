#include "routing/graph/astar.hpp"

#include <numeric>
#include <queue>

namespace throng {
namespace {

/// A metre by car counts as this much of a metre on foot, and leaving the car as this many.
constexpr float car_metre = 0.15f;
constexpr float alighting = 10;
constexpr float shunning = 20;

using Frontier =
    std::priority_queue<std::pair<float, int>, std::vector<std::pair<float, int>>, std::greater<>>;

bool lists(const std::vector<int>* pieces, int link) {
  return pieces != nullptr && std::ranges::binary_search(*pieces, link / 2);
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
  return metres * (mode == by_car ? car_metre : 1) *
         (factors != nullptr ? (*factors)[graph_.edges[link / 2].street] : 1);
}

float AStar::cost_for(int link, Mode mode, const RoutePreferences& preferences) const {
  if (lists(preferences.known, link) && debris_.blockage(mode, link).from <= preferences.now)
    return HUGE_VALF;
  return cost(link, mode, preferences.factors) * (lists(preferences.shunned, link) ? shunning : 1);
}

float AStar::cost_of(const Access& access, Mode mode, const RoutePreferences& preferences) const {
  if (mode == on_foot) return access.link < 0 ? access.distance : HUGE_VALF;
  return access.link >= 0 && cost_for(access.link, mode, preferences) < HUGE_VALF
             ? access.distance * car_metre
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
  for (const Access& access : graph_.accesses) {
    const Mode by = access.link < 0 ? on_foot : by_car;
    if (exits[access.exit] != 0) reach(2 * access.node + by, cost_of(access, by, {}));
  }
  while (!frontier.empty()) {
    const auto [value, state] = frontier.top();
    frontier.pop();
    if (value > onward[state]) continue;
    const auto by = static_cast<Mode>(state % 2);
    if (by == on_foot) reach(state + 1, value + alighting);
    for (const int link : graph_.leaving(state / 2))
      reach(2 * graph_.head(link) + by, value + cost(link ^ 1, by, factors));
  }
  return onward;
}

/// A*. As in algorithm 5.2 of Aguilar Melgar (2015), it goes by seeming lengths and keeps count of the real
/// ones.
std::optional<Way> AStar::search(const Aim& aim, Mode mode, const std::vector<Outset>& outsets,
                                 const RoutePreferences& preferences) {
  labels_.resize(2 * graph_.nodes.size());
  ++stamp_;
  const float least_metre = (mode == by_car ? car_metre : 1) * (preferences.factors != nullptr ? 0.05f : 1);
  const auto estimate = [&](int state) {
    return aim.generalised_cost != nullptr
               ? (*aim.generalised_cost)[state]
               : least_metre * static_cast<float>(length(graph_.nodes[aim.node] - graph_.nodes[state / 2]));
  };
  Frontier frontier;
  const auto reach = [&](int state, const Label& label) {
    const double rest = aim.real != nullptr ? (*aim.real)[state] : 0;
    if (label.generalised_cost + estimate(state) == HUGE_VALF || label.real + rest > preferences.limit)
      return;
    if (labels_[state].stamp == stamp_ && labels_[state].generalised_cost <= label.generalised_cost + 1e-3f)
      return;
    labels_[state] = label;
    frontier.emplace(label.generalised_cost + estimate(state), state);
  };
  for (int k = 0; k < std::ssize(outsets); ++k) {
    reach(2 * outsets[k].node + mode,
          {outsets[k].distance * (mode == by_car ? car_metre : 1), outsets[k].distance, -1, -1 - k, stamp_});
  }
  std::tuple<float, int, const Access*> best{HUGE_VALF, -1, nullptr};
  while (!frontier.empty() && frontier.top().first < std::get<0>(best) - 0.01f) {
    const auto [total, state] = frontier.top();
    frontier.pop();
    const Label label = labels_[state];
    const auto by = static_cast<Mode>(state % 2);
    if (total > label.generalised_cost + estimate(state)) continue;
    if (aim.exits == nullptr && state / 2 == aim.node) return way_to(state, outsets);
    for (const Access& access : std::ranges::equal_range(
             graph_.accesses, aim.exits != nullptr ? state / 2 : -1, {}, &Access::node)) {
      const float sum = (*aim.exits)[access.exit] != 0
                            ? label.generalised_cost + cost_of(access, by, preferences)
                            : HUGE_VALF;
      if (sum < std::get<0>(best)) best = {sum, state, &access};
    }
    if (by == by_car && aim.exits != nullptr && can_alight(state / 2))
      reach(state - 1, {label.generalised_cost + alighting, label.real, -1, state, stamp_});
    for (const int link : graph_.leaving(state / 2)) {
      const auto metres = static_cast<float>(length(graph_.segment(link).along()));
      reach(2 * graph_.head(link) + by, {label.generalised_cost + cost_for(link, by, preferences),
                                         label.real + metres, link, state, stamp_});
    }
  }
  if (std::get<1>(best) < 0) return std::nullopt;
  Way way = way_to(std::get<1>(best), outsets);
  way.access = std::get<2>(best);
  return way;
}

Way AStar::way_to(int state, const std::vector<Outset>& outsets) const {
  Way way;
  for (; state >= 0; state = labels_[state].parent) {
    if (labels_[state].link < 0) continue;
    way.links.push_back(labels_[state].link);
    way.driven += state % 2;
  }
  std::ranges::reverse(way.links);
  way.outset = outsets[-1 - state];
  return way;
}

std::optional<Way> AStar::to_exits(const std::vector<char>& exits, Mode mode,
                                   const std::vector<Outset>& outsets, const RoutePreferences& preferences) {
  constexpr std::size_t most_states = 50'000'000;
  if (trees_.size() * 2 * graph_.nodes.size() > most_states) trees_.clear();
  const Tree& generalised_cost = tree(exits, mode, preferences.factors);
  const Tree* real = preferences.limit < HUGE_VAL ? &tree(exits, mode, nullptr) : nullptr;
  if (std::optional<Way> way = search({&generalised_cost, real, &exits, -1}, mode, outsets, preferences);
      way || real == nullptr)
    return way;
  return search({real, nullptr, &exits, -1}, mode, outsets,
                {nullptr, preferences.known, nullptr, HUGE_VAL, preferences.now});
}

std::optional<Way> AStar::to_node(int target, Mode mode, const std::vector<Outset>& outsets,
                                  const RoutePreferences& preferences) {
  return search({nullptr, nullptr, nullptr, target}, mode, outsets,
                {preferences.factors, preferences.known, nullptr, HUGE_VAL, preferences.now});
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
