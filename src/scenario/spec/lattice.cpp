#include "scenario/spec/lattice.hpp"

#include <fmt/format.h>

#include "scenario/spec/keys.hpp"

namespace throng {
namespace {

constexpr int longest_limb = 4;
constexpr std::size_t most_body_cells = 32;

/// Zia and others (2013), sections 6.6.2 and 6.7.
void use_strategy(CellularSpec& model) {
  model.informed = model.strategy == 2 ? 1 : model.strategy == 1 || model.strategy == 4 ? 0 : 0.05;
  model.nearest = model.strategy == 4 ? "first" : "exact";
  model.follow_every = model.strategy >= 5 ? 10 : 1;
  model.closing = model.strategy == 6 ? "brief" : model.strategy == 8 ? "spreading" : "instant";
}

BodyCells own_body(const PopulationSpec& people) {
  BodyCells cells;
  for (int row = 0; row < std::ssize(people.shape); ++row) {
    for (int column = 0; column < std::ssize(people.shape[row]); ++column) {
      const char mark = people.shape[row][column];
      if (mark != '.' && mark != 'x')
        people.origin.fail("'shape' is rows of 'x' and '.', like [\"xx\", \"x.\"].");
      if (mark == 'x') cells.emplace_back(column, row);
    }
  }
  if (cells.empty() || cells.size() > most_body_cells)
    people.origin.fail("'shape' has {} cells. Give it 1 to {}.", cells.size(), most_body_cells);
  const auto [east, south] = cells[cells.size() / 2];
  for (auto& [dx, dy] : cells) {
    dx -= east;
    dy -= south;
    if (std::max(std::abs(dx), std::abs(dy)) > longest_limb)
      people.origin.fail("'shape' reaches over {} cells from its middle. Make it smaller.", longest_limb);
  }
  return cells;
}

void check_rules(const FineGridSpec& model, const Origin& origin) {
  for (const std::string& rule : model.conflict_rules) {
    if (std::ranges::count(conflict_rule_names(), rule) == 0)
      origin.fail("there is no conflict rule '{}'. Choose from: {}.", rule,
                  fmt::join(conflict_rule_names(), ", "));
  }
  if (model.conflict_rules.size() > 5 || model.thresholds.size() < model.conflict_rules.size()) {
    origin.fail("give up to five 'conflict_rules', and 'thresholds' for each.");
  }
}

}  // namespace

const std::vector<std::string>& conflict_rule_names() {
  static const std::vector<std::string> names{"random-move", "random-exit", "emptiest-exit",
                                              "random-exit-and-reset", "path-round"};
  return names;
}

void describe(KeyVisitor& keys, CellularSpec& model) {
  keys.integer({"strategy", "Its number in the paper. It sets the defaults of the next four keys."},
               model.strategy, {1, 8});
  if (keys.reading()) use_strategy(model);
  keys.number({"informed", "The share of people who know how dense each sector is."}, model.informed, {0, 1});
  keys.choice({"nearest", "Whether the others keep comparing exits, or keep to the first that they hear of."},
              model.nearest, {"exact", "first"});
  keys.integer({"follow_every", "The steps between their looks for someone informed."}, model.follow_every,
               {1, 1e6});
  keys.choice({"closing", "How people learn that an exit has closed, or that it reopens at once."},
              model.closing, {"instant", "spreading", "brief"});
  keys.choice(
      {"choice", "What the informed go by: density along the route times its length, or density alone."},
      model.choice, {"product", "density"});
  keys.integer({"sector", "The side of a sector, in cells."}, model.sector, {16, 1e5});
  keys.number({"spread", "The cells that news travels in a step."}, model.spread, {0.01, 1e6});
}

void describe(KeyVisitor& keys, FineGridSpec& model) {
  keys.choice({"distance", "The measure of distance."}, model.distance,
              {"euclidean", "diagonal", "manhattan"});
  keys.texts({"conflict_rules", "What people try when they have waited, the last that is due first."},
             model.conflict_rules);
  keys.numbers({"thresholds", "The steps of waiting after which each is due."}, model.thresholds, {1, 1e6});
}

BodyCells body_of(const ScenarioSpec& scenario, std::size_t population) {
  const PopulationSpec& people = scenario.populations[population];
  if (scenario.model.name != "fine-grid") return {{0, 0}};
  if (!people.shape.empty()) return own_body(people);
  BodyCells cells{{0, 0}};
  if (people.body != BodyType::child) cells.emplace_back(1, 0);
  if (people.body == BodyType::backpack) cells.insert(cells.end(), {{0, 1}, {1, 1}});
  for (int dy = -3; dy <= 2 && people.body == BodyType::bicycle; ++dy)
    cells.insert(cells.end(), {{2, dy}, {3, dy}});
  return cells;
}

void settle_grid_model(ScenarioSpec& scenario) {
  ModelSpec& model = scenario.model;
  const bool fine = model.name == "fine-grid";
  const double cell = scenario.map.cell.value_or(fine || scenario.map.has_layout() ? foot : 0.5);
  const bool grouped = std::ranges::any_of(scenario.populations, [](const PopulationSpec& people) {
    return people.groups || people.kind != PopulationKind::resident;
  });
  if (grouped || scenario.needs_graph() || !scenario.crossings.empty() || scenario.earthquake ||
      (fine && !scenario.slow.empty())) {
    scenario.origin.fail(
        "the {} model has no groups, kinds of people, cars, routes, debris, signals or shaking{}. Remove "
        "those, or choose another model.",
        model.name, fine ? ", and no slow ground" : "");
  }
  if (cell < 0.25)
    scenario.map.origin.fail("nobody fits in a cell of {} m. Raise 'cell' to 0.25 or more.", cell);
  if (fine) check_rules(model.fine_grid, scenario.origin);
  for (std::size_t population = 0; population < scenario.populations.size(); ++population) {
    (void)body_of(scenario, population);
    scenario.populations[population].radius = {Quantity::Kind::constant,
                                               0.1};  // cells, not walls, say who fits
  }
  scenario.map.cell = cell;
  model.max_speed = 1.5 * cell / scenario.time.step;
  model.neighbor_distance = (fine ? 4 * longest_limb : 2) * cell;
}

}  // namespace throng
