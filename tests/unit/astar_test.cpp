// A* on random street graphs, against Bellman-Ford and against the enumeration of all simple paths.
#include "routing/graph/astar.hpp"

#include <set>

#include "population/drivers.hpp"
#include "support/sampler.hpp"
#include "support/support.hpp"

namespace throng::test {
namespace {

// The generalised cost, stated independently of the search.
constexpr double cost_of_a_driven_metre = 0.15;
constexpr double cost_of_leaving_the_car = 10;
constexpr double penalty_on_other_routes = 20;
constexpr int exit_count = 3;

/// Returns a connected multigraph with one edge a street. The share `restricted` of the edges is closed to
/// walkers, and the same share of the directions to cars.
Graph random_graph(Sampler& random, int nodes, double restricted) {
  Graph graph;
  for (int node = 0; node < nodes; ++node) graph.nodes.push_back(random.point_in({{0, 0}, {400, 300}}));
  for (int k = 0; k < 2 * nodes - 1; ++k) {
    const int from = k % (nodes - 1) + 1;
    Edge edge{};
    edge.ends = {from, random.below(from)};
    edge.street = k;
    edge.walkable = int{!random.chance(restricted)};
    edge.drivable = 1;
    graph.edges.push_back(edge);
    Street street{};
    street.first_edge = k;
    street.end_edge = k + 1;
    street.lanes = {int{!random.chance(restricted)}, int{!random.chance(restricted)}};
    graph.streets.push_back(street);
  }
  for (int node = 0; node <= nodes; ++node) {
    graph.first_link.push_back(static_cast<int>(graph.links.size()));
    for (int link = 0; link < 2 * std::ssize(graph.edges); ++link) {
      if (graph.tail(link) == node) graph.links.push_back(link);
    }
  }
  return graph;
}

/// A random graph with exits and debris, and the preferences of one person.
struct RoutingProblem {
  RoutingProblem(int seed, int nodes, double restricted)
      : random(seed),
        graph(random_graph(random, nodes, restricted)),
        debris({}, {}, index_edges(graph)),
        search(graph, debris) {
    for (int k = 0; k < 2 * exit_count; ++k) {
      const int link = random.below(2 * std::ssize(graph.edges));
      graph.accesses.push_back(
          {graph.tail(link), k / 2, static_cast<float>(random.between(0, 40)), k % 2 == 0 ? -1 : link});
    }
    std::ranges::stable_sort(graph.accesses, {}, &ExitAccess::node);
    for (int link = 0; link < 2 * std::ssize(graph.edges); ++link) {
      for (const Mode mode : {Mode::on_foot, Mode::by_car}) {
        if (random.chance(0.4)) debris.blockages[2 * link + mode] = {random.below(100), 0, 1};
      }
      if (link % 2 == 0) factors.push_back(static_cast<float>(random.between(0.05, 1)));
    }
  }

  std::vector<int> random_edges(double share) {
    std::vector<int> edges;
    for (int edge = 0; edge < std::ssize(graph.edges); ++edge) {
      if (random.chance(share)) edges.push_back(edge);
    }
    return edges;
  }

  void draw_query() {
    for (char& open : exits) open = static_cast<char>(random.chance(0.6));
    known = random_edges(0.5);
    penalised = random_edges(0.15);
    preferences = {random.chance(0.5) ? &factors : nullptr, &known, &penalised, HUGE_VAL, random.below(100)};
    starts.resize(1 + random.below(3));
    for (RouteStart& start : starts)
      start = {random.below(std::ssize(graph.nodes)), -1, static_cast<float>(random.between(0, 30))};
  }

  [[nodiscard]] double link_cost(int link, Mode mode) const {
    const bool allowed = mode == Mode::by_car ? graph.streets[link / 2].lanes[link % 2] > 0
                                              : graph.edges[link / 2].walkable != 0;
    const auto blockage = debris.blockages.find(2 * link + mode);
    const bool fallen = blockage != debris.blockages.end() && blockage->second.from <= preferences.now;
    if (!allowed || (fallen && std::ranges::count(known, link / 2) > 0)) return HUGE_VAL;
    return length(graph.segment(link).along()) * metre(mode) *
           (preferences.factors != nullptr ? factors[link / 2] : 1) *
           (std::ranges::count(penalised, link / 2) > 0 ? penalty_on_other_routes : 1);
  }

  [[nodiscard]] double access_cost(const ExitAccess& access, Mode mode) const {
    const bool usable =
        mode == Mode::on_foot ? access.link < 0 : access.link >= 0 && link_cost(access.link, mode) < HUGE_VAL;
    return usable && exits[access.exit] != 0 ? access.distance * metre(mode) : HUGE_VAL;
  }

  /// Returns the least cost from the starts to each node, in each mode.
  [[nodiscard]] std::vector<std::array<double, 2>> bellman_ford(Mode mode) const {
    std::vector<std::array<double, 2>> least(graph.nodes.size(), {HUGE_VAL, HUGE_VAL});
    const auto relax = [](double& value, double offer) { value = std::min(value, offer); };
    for (const RouteStart& start : starts) relax(least[start.node][mode], start.distance * metre(mode));
    for (auto before = decltype(least)(); std::exchange(before, least) != least;) {
      for (int link = 0; link < 2 * std::ssize(graph.edges); ++link) {
        std::array<double, 2>& tail = least[graph.tail(link)];
        if (graph.edges[link / 2].walkable != 0)
          relax(tail[Mode::on_foot], tail[Mode::by_car] + cost_of_leaving_the_car);
        for (const Mode by : {Mode::on_foot, Mode::by_car})
          relax(least[graph.head(link)][by], tail[by] + link_cost(link, by));
      }
    }
    return least;
  }

  [[nodiscard]] double least_cost_to_exits(Mode mode) const {
    const auto least = bellman_ford(mode);
    double best = HUGE_VAL;
    for (const ExitAccess& access : graph.accesses) {
      for (const Mode by : {Mode::on_foot, Mode::by_car})
        best = std::min(best, least[access.node][by] + access_cost(access, by));
    }
    return best;
  }

  /// Returns the least cost on foot over all simple paths from `node` that avoid the nodes in the mask
  /// `visited`.
  [[nodiscard]] double enumerate_paths(int node, unsigned visited) const {
    double best = HUGE_VAL;
    if ((visited >> node & 1) != 0) return best;
    for (const ExitAccess& access : graph.accesses) {
      if (access.node == node) best = std::min(best, access_cost(access, Mode::on_foot));
    }
    for (const int link : graph.leaving(node))
      best = std::min(
          best, link_cost(link, Mode::on_foot) + enumerate_paths(graph.head(link), visited | 1U << node));
    return best;
  }

  /// Prices a route link by link, and checks that it is connected and ends at its access, or else at
  /// `target`.
  [[nodiscard]] double cost_of(const GraphRoute& route, Mode mode, int target = -1) const {
    double cost = route.start.distance * metre(mode);
    int node = route.start.node;
    for (std::size_t k = 0; k < route.links.size(); ++k) {
      EXPECT_EQ(graph.tail(route.links[k]), node);
      node = graph.head(route.links[k]);
      cost += link_cost(route.links[k], k < route.driven ? Mode::by_car : Mode::on_foot);
    }
    EXPECT_EQ(node, route.access != nullptr ? route.access->node : target);
    if (route.access == nullptr) return cost;
    const Mode last = route.access->link < 0 ? Mode::on_foot : Mode::by_car;
    return cost + access_cost(*route.access, last) + (last != mode ? cost_of_leaving_the_car : 0);
  }

  [[nodiscard]] double length_of(const GraphRoute& route) const {
    double metres = route.start.distance + route.access->distance;
    for (const int link : route.links) metres += length(graph.segment(link).along());
    return metres;
  }

  static double metre(Mode mode) { return mode == Mode::by_car ? cost_of_a_driven_metre : 1; }

  Sampler random;
  Graph graph;
  Debris debris;
  AStar search;
  std::vector<float> factors;
  std::vector<int> known, penalised;
  std::vector<char> exits = std::vector<char>(exit_count, 1);
  std::vector<RouteStart> starts;
  RoutePreferences preferences;
};

/// The search works in floats, and stops within 0.01 of the optimum.
constexpr double cost_tolerance = 0.03;

/// One AStar answers all the queries on a graph, so its cached heuristics and labels are reused.
TEST(AStar, FindsTheCheapestRouteToAnExitOnFootAndByCar) {
  int unreachable = 0;
  int driven_then_walked = 0;
  for (int seed = 1; seed <= 25; ++seed) {
    RoutingProblem problem(seed, 2 + seed, 0.25);
    for (int query = 0; query < 16; ++query) {
      SCOPED_TRACE(fmt::format("seed {}, query {}", seed, query));
      problem.draw_query();
      const Mode mode = query % 2 == 0 ? Mode::on_foot : Mode::by_car;
      const double expected = problem.least_cost_to_exits(mode);
      const std::optional<GraphRoute> route =
          problem.search.to_exits(problem.exits, mode, problem.starts, problem.preferences);
      ASSERT_EQ(route.has_value(), expected < HUGE_VAL);
      unreachable += int{!route};
      if (!route) continue;
      ASSERT_NEAR(problem.cost_of(*route, mode), expected, cost_tolerance);
      driven_then_walked += int{route->driven > 0 && route->driven < route->links.size()};
    }
  }
  EXPECT_GT(unreachable, 10);
  EXPECT_LT(unreachable, 200);
  EXPECT_GT(driven_then_walked, 3);
}

TEST(AStar, FindsTheCheapestRouteToANode) {
  int found = 0;
  for (int seed = 1; seed <= 25; ++seed) {
    RoutingProblem problem(seed, 2 + seed, 0.25);
    for (const Mode mode : {Mode::on_foot, Mode::by_car}) {
      problem.draw_query();
      problem.penalised.clear();
      const auto expected = problem.bellman_ford(mode);
      for (int target = 0; target < std::ssize(expected); ++target) {
        SCOPED_TRACE(fmt::format("seed {}, target {}", seed, target));
        const std::optional<GraphRoute> route =
            problem.search.to_node(target, mode, problem.starts, problem.preferences);
        ASSERT_EQ(route.has_value(), expected[target][mode] < HUGE_VAL);
        if (!route) continue;
        ASSERT_NEAR(problem.cost_of(*route, mode, target), expected[target][mode], cost_tolerance);
        ++found;
      }
    }
  }
  EXPECT_GT(found, 300);
}

/// This is the penalty method: each alternative is the cheapest route once the edges of earlier ones are
/// penalised.
TEST(AStar, EachAlternativeIsTheBestOfAllSimplePaths) {
  int different = 0;
  for (int seed = 1; seed <= 30; ++seed) {
    SCOPED_TRACE(seed);
    RoutingProblem problem(seed, 8, 0);
    problem.starts = {{problem.random.below(8), -1, 0}};
    problem.preferences.penalised = &problem.penalised;
    std::set<std::vector<int>> routes;
    for (int alternative = 0; alternative < 3; ++alternative) {
      const GraphRoute route =
          problem.search.to_exits(problem.exits, Mode::on_foot, problem.starts, problem.preferences).value();
      ASSERT_NEAR(problem.cost_of(route, Mode::on_foot), problem.enumerate_paths(problem.starts[0].node, 0),
                  cost_tolerance);
      for (const int link : route.links) problem.penalised.push_back(link / 2);
      std::ranges::sort(problem.penalised);
      routes.insert(route.links);
    }
    different += int{routes.size() == 3};
  }
  EXPECT_GT(different, 5);
}

TEST(AStar, APreferredRouteKeepsToTheLengthLimitOrElseIsTheShortest) {
  int detours = 0;
  for (int seed = 1; seed <= 150; ++seed) {
    SCOPED_TRACE(seed);
    RoutingProblem problem(seed, 20, 0);
    problem.exits = {1, 0, 0};
    problem.starts = {{problem.random.below(20), -1, 5}};
    const double shortest = problem.least_cost_to_exits(Mode::on_foot);
    problem.preferences.factors = &problem.factors;
    const auto route_within = [&](double limit) {
      problem.preferences.limit = limit;
      return problem.search.to_exits(problem.exits, Mode::on_foot, problem.starts, problem.preferences)
          .value();
    };
    const double preferred = problem.length_of(route_within(HUGE_VAL));
    EXPECT_NEAR(problem.length_of(route_within(0.9 * shortest)), shortest, cost_tolerance);
    EXPECT_NEAR(problem.length_of(route_within(preferred + 1)), preferred, cost_tolerance);
    if (preferred < shortest + 2) continue;
    EXPECT_LE(problem.length_of(route_within(preferred - 1)), preferred - 1);
    ++detours;
  }
  EXPECT_GT(detours, 20);
}

/// This is all-or-nothing assignment. A street's load is at least the number who start in it.
TEST(AStar, LoadsAreTheSumOverEveryonesShortestRoute) {
  for (int seed = 1; seed <= 10; ++seed) {
    RoutingProblem problem(seed, 15, 0);
    const Graph& graph = problem.graph;
    const int goal = problem.random.below(15);
    problem.graph.accesses = {{goal, 0, 0, -1}};
    problem.starts = {{goal, -1, 0}};
    const auto distance = problem.bellman_ford(Mode::on_foot);
    std::vector<double> starting;
    std::vector<double> passing(graph.edges.size());
    for (const Edge& edge : graph.edges) {
      starting.push_back(problem.random.below(50));
      for (int node = edge.ends[0]; node != goal;) {
        const int link = std::ranges::min(graph.leaving(node), {}, [&](int candidate) {
          return problem.link_cost(candidate, Mode::on_foot) + distance[graph.head(candidate)][Mode::on_foot];
        });
        passing[link / 2] += starting.back();
        node = graph.head(link);
      }
    }
    const std::vector<double> loads = problem.search.loads(problem.exits, starting);
    for (std::size_t street = 0; street < starting.size(); ++street)
      ASSERT_EQ(loads.at(street), std::max(starting[street], passing[street])) << seed << " " << street;
  }
}

}  // namespace
}  // namespace throng::test
