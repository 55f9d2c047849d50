#include "routing/search.hpp"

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

bool Searcher::allows(int link, Mode mode) const {
  return mode == by_car ? graph_.lanes(link) > 0 : graph_.pieces[link / 2].walkable != 0;
}

bool Searcher::can_alight(int node) const {
  return std::ranges::any_of(graph_.leaving(node), [&](int link) { return allows(link, on_foot); });
}

float Searcher::cost(int link, Mode mode, const std::vector<float>* factors) const {
  if (!allows(link, mode)) return HUGE_VALF;
  const auto metres = static_cast<float>(length(graph_.edge(link).along()));
  return metres * (mode == by_car ? car_metre : 1) *
         (factors != nullptr ? (*factors)[graph_.pieces[link / 2].street] : 1);
}

float Searcher::cost_for(int link, Mode mode, const Leaning& leaning) const {
  if (lists(leaning.known, link) && debris_.blockage(mode, link).from <= leaning.now) return HUGE_VALF;
  return cost(link, mode, leaning.factors) * (lists(leaning.shunned, link) ? shunning : 1);
}

float Searcher::cost_of(const Access& access, Mode mode, const Leaning& leaning) const {
  if (mode == on_foot) return access.link < 0 ? access.distance : HUGE_VALF;
  return access.link >= 0 && cost_for(access.link, mode, leaning) < HUGE_VALF ? access.distance * car_metre
                                                                              : HUGE_VALF;
}

const Searcher::Tree& Searcher::tree(const std::vector<char>& exits, Mode mode,
                                     const std::vector<float>* factors) {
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
std::optional<Way> Searcher::search(const Aim& aim, Mode mode, const std::vector<Outset>& outsets,
                                    const Leaning& leaning) {
  labels_.resize(2 * graph_.nodes.size());
  ++stamp_;
  const float least_metre = (mode == by_car ? car_metre : 1) * (leaning.factors != nullptr ? 0.05f : 1);
  const auto estimate = [&](int state) {
    return aim.seeming != nullptr
               ? (*aim.seeming)[state]
               : least_metre * static_cast<float>(length(graph_.nodes[aim.node] - graph_.nodes[state / 2]));
  };
  Frontier frontier;
  const auto reach = [&](int state, const Label& label) {
    const double rest = aim.real != nullptr ? (*aim.real)[state] : 0;
    if (label.seeming + estimate(state) == HUGE_VALF || label.real + rest > leaning.limit) return;
    if (labels_[state].stamp == stamp_ && labels_[state].seeming <= label.seeming + 1e-3f) return;
    labels_[state] = label;
    frontier.emplace(label.seeming + estimate(state), state);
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
    if (total > label.seeming + estimate(state)) continue;
    if (aim.exits == nullptr && state / 2 == aim.node) return way_to(state, outsets);
    for (const Access& access : std::ranges::equal_range(
             graph_.accesses, aim.exits != nullptr ? state / 2 : -1, {}, &Access::node)) {
      const float sum =
          (*aim.exits)[access.exit] != 0 ? label.seeming + cost_of(access, by, leaning) : HUGE_VALF;
      if (sum < std::get<0>(best)) best = {sum, state, &access};
    }
    if (by == by_car && aim.exits != nullptr && can_alight(state / 2))
      reach(state - 1, {label.seeming + alighting, label.real, -1, state, stamp_});
    for (const int link : graph_.leaving(state / 2)) {
      const auto metres = static_cast<float>(length(graph_.edge(link).along()));
      reach(2 * graph_.head(link) + by,
            {label.seeming + cost_for(link, by, leaning), label.real + metres, link, state, stamp_});
    }
  }
  if (std::get<1>(best) < 0) return std::nullopt;
  Way way = way_to(std::get<1>(best), outsets);
  way.access = std::get<2>(best);
  return way;
}

Way Searcher::way_to(int state, const std::vector<Outset>& outsets) const {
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

std::optional<Way> Searcher::to_exits(const std::vector<char>& exits, Mode mode,
                                      const std::vector<Outset>& outsets, const Leaning& leaning) {
  constexpr std::size_t most_states = 50'000'000;
  if (trees_.size() * 2 * graph_.nodes.size() > most_states) trees_.clear();
  const Tree& seeming = tree(exits, mode, leaning.factors);
  const Tree* real = leaning.limit < HUGE_VAL ? &tree(exits, mode, nullptr) : nullptr;
  if (std::optional<Way> way = search({&seeming, real, &exits, -1}, mode, outsets, leaning);
      way || real == nullptr)
    return way;
  return search({real, nullptr, &exits, -1}, mode, outsets,
                {nullptr, leaning.known, nullptr, HUGE_VAL, leaning.now});
}

std::optional<Way> Searcher::to_node(int target, Mode mode, const std::vector<Outset>& outsets,
                                     const Leaning& leaning) {
  return search({nullptr, nullptr, nullptr, target}, mode, outsets,
                {leaning.factors, leaning.known, nullptr, HUGE_VAL, leaning.now});
}

std::vector<double> Searcher::loads(const std::vector<char>& exits, std::vector<double> starting) {
  const Tree& onward = tree(exits, on_foot, nullptr);
  const auto to_go = [&](int node) { return onward[2 * static_cast<std::size_t>(node)]; };
  std::vector<double> passing(graph_.nodes.size());
  for (std::size_t street = 0; street < starting.size(); ++street) {
    passing[graph_.pieces[(graph_.streets[street].first_piece + graph_.streets[street].end_piece) / 2]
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
    double& load = starting[graph_.pieces[link / 2].street];
    load = std::max(load, passing[node]);
  }
  return starting;
}

}  // namespace throng
