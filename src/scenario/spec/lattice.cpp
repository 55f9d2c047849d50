#include "scenario/spec/lattice.hpp"

#include <algorithm>

#include "scenario/spec/scenario.hpp"

namespace throng {
namespace {

constexpr std::size_t most_body_cells = 32;

BodyCells body_from_shape(const PopulationSpec& people) {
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

}  // namespace

const FineGridSpec* fine_grid_of(const ScenarioSpec& scenario) {
  return scenario.model.settings.find<FineGridSpec>();
}

BodyCells body_of(const ScenarioSpec& scenario, std::size_t population) {
  const PopulationSpec& people = scenario.populations[population];
  if (fine_grid_of(scenario) == nullptr) return {{0, 0}};
  if (!people.shape.empty()) return body_from_shape(people);
  BodyCells cells{{0, 0}};
  if (people.body != BodyType::child) cells.emplace_back(1, 0);
  if (people.body == BodyType::backpack) cells.insert(cells.end(), {{0, 1}, {1, 1}});
  for (int dy = -3; dy <= 2 && people.body == BodyType::bicycle; ++dy)
    cells.insert(cells.end(), {{2, dy}, {3, dy}});
  return cells;
}

}  // namespace throng
