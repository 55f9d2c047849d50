// The settings of the two lattice models, which the placement of people and the static floor fields read too.
#pragma once
#include <cstdint>
#include <string>
#include <vector>

namespace throng {

class KeyVisitor;
struct ScenarioSpec;
enum class DistanceMetric : int;  // The fine-grid kernel defines it.

/// One foot, as nearly as fixed point holds it, m.
constexpr double foot = 2497.0 / 8192;
/// No cell of a body is farther from its anchor along either axis.
constexpr int longest_limb = 4;

struct CellularSpec {
  enum class Nearest { exact, first };
  enum class Closing { instant, spreading, brief };
  enum class Choice { product, density };

  std::int64_t strategy = 1;
  double informed = 0;
  Nearest nearest = Nearest::exact;
  Closing closing = Closing::instant;
  Choice choice = Choice::product;
  std::int64_t follow_every = 1, sector = 100;
  double spread = 1;
};

struct FineGridSpec {
  DistanceMetric distance{};  ///< The first measure is the Euclidean.
  std::vector<std::string> conflict_rules{"random-move", "random-exit", "path-round"};
  std::vector<double> thresholds{3, 6, 9};
};

/// Returns null under any other model.
const FineGridSpec* fine_grid_of(const ScenarioSpec& scenario);

/// Each cell of a body, as its offset east and south of the anchor.
using BodyCells = std::vector<std::pair<int, int>>;

/// The body of a population's people. It is one cell, except under the fine-grid model.
BodyCells body_of(const ScenarioSpec& scenario, std::size_t population);

}  // namespace throng
