// This rank's people who are not on the map yet.
#pragma once
#include "engine/outcomes.hpp"
#include "geometry/box_index.hpp"
#include "navigation/planning.hpp"
#include "parallel/partition.hpp"
#include "population/population.hpp"

namespace throng {

class Latecomers {
 public:
  Latecomers(const World& world, const Population& population, Outcomes& outcomes)
      : world_(world), population_(population), outcomes_(outcomes) {}

  /// The step at which someone comes. If an official has called them out, the ledger holds it until they
  /// leave.
  [[nodiscard]] int arrival_of(int id) const;
  /// Whether they are still to come after this step, or never can.
  [[nodiscard]] bool is_away(int id, int now) const;

  void list(int now);
  /// Takes those off the list who come up to a step.
  std::vector<int> due_by(int step);
  /// Those at home within `reach` of an official come as soon as they can.
  void rouse(const std::vector<Official>& officials, double reach, int now, double step);

 private:
  void sort();

  const World& world_;
  const Population& population_;
  Outcomes& outcomes_;
  std::vector<int> ids_;  ///< The last to come first.
  std::optional<BoxIndex> homes_;
};

}  // namespace throng
