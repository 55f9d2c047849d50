// The parameters of the two lattice models. docs/theory/lattice-models.md explains them.
#pragma once
#include <string>
#include <vector>

namespace throng {

class KeyVisitor;
struct ScenarioSpec;

/// One foot, as nearly as fixed point holds it, m.
constexpr double foot = 2497.0 / 8192;

struct CellularSpec {
  std::int64_t strategy = 1;
  double informed = 0;
  std::string nearest = "exact", choice = "product", closing = "instant";
  std::int64_t follow_every = 1, sector = 100;
  double spread = 1;
};

struct FineGridSpec {
  std::string distance = "euclidean";
  std::vector<std::string> conflict_rules{"random-move", "random-exit", "path-round"};
  std::vector<double> thresholds{3, 6, 9};
};

/// In the order of the kernel's ConflictRule.
const std::vector<std::string>& conflict_rule_names();

/// Cells east and south of its anchor.
using BodyCells = std::vector<std::pair<int, int>>;

void describe(KeyVisitor& keys, CellularSpec& model);
void describe(KeyVisitor& keys, FineGridSpec& model);

/// Fills in what follows from the cell size, and fails if the scenario has what these models lack.
void settle_grid_model(ScenarioSpec& scenario);

/// Of a population's people, under the scenario's model.
BodyCells body_of(const ScenarioSpec& scenario, std::size_t population);

}  // namespace throng
