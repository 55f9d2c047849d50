// What the two lattice models share: the lattice of cells, its static floor fields, and the densities of its
// regions.
#pragma once

#include "models/lattice/lattice.hpp"
#include "systems/models/motion_model.hpp"

namespace throng {

/// What a checkpoint keeps of a lattice model, and what its results are made from.
struct GridRecord {
  std::vector<LatticeCounts> counts;  ///< Fine-grid only: for each second, one per population.
  std::vector<float> densities;       ///< Per region, in the last second.
  std::vector<float> peaks;           ///< Per region, in its densest second.
  std::vector<std::int64_t> visits;   ///< Fine-grid only: per node, the steps for which it was occupied.
  int counted = 0;                    ///< The step up to which all this has been counted.
  int idle = 0;                       ///< Fine-grid only: the steps for which nobody has moved.
  /// Fine-grid only: the people whose bodies fit through no way out, and the others who have started.
  std::int64_t stranded = 0, active = 0;
};

class LatticeModel : public MotionModel {
 public:
  static constexpr std::uint32_t record_version = 1;
  static constexpr bool works_on_lattice = true;
  static void require(const RunInputs& inputs, Requirements& requirements);

  explicit LatticeModel(RunState& run);
  void schedule(Schedule& schedule) final;
  void set_up_agent(AgentRow& row, const Person& person) const override;
  void save(Archive& record) final;
  void restore(Archive& record, std::uint32_t version) override;

  /// Collective.
  [[nodiscard]] virtual GridRecord record() const { return record_; }

 protected:
  static constexpr double default_step = 0.25;
  /// Speeds may be off by this share without a warning. Diagonal moves alone make a larger difference.
  static constexpr double speed_tolerance = 0.15;

  /// Fills in what follows from the cell size. The model sees others up to `sight` cells away.
  static void complete_with_cell(ScenarioSpec& scenario, double default_cell, int sight);

  /// Declares and warns of what the lattice models have in common.
  static void review_lattice_keys(KeyReview& keys);
  /// Warns if a population's mean speed is well above one cell in a step.
  static void warn_of_top_speed(KeyReview& keys, int population);
  /// Returns the speed of one cell in a step, m/s.
  static double cell_speed(const ScenarioSpec& scenario) {
    return scenario.map.cell.value_or(0) / scenario.time.step;
  }

  /// Launches the kernels that choose and make the moves, once everyone has marked their cells.
  virtual void move(Lattice lattice) = 0;
  /// Called when `record_.densities` has changed, after so many steps, or after 0 at a start or a resume.
  virtual void densities_changed(int steps) = 0;

  // NOLINTBEGIN(*-non-private-member-variables-in-classes)
  std::shared_ptr<const StaticFloorFields> fields_;
  GridRecord record_;
  // NOLINTEND(*-non-private-member-variables-in-classes)

 private:
  void step();
  void collect_densities();
  void publish_densities(int steps);

  /// As in Lattice.
  Mirror<int> field_words_, regions_;
  Mirror<BodyShape> shapes_;
  Buffer<LatticeCell> cells_;
  Buffer<std::int64_t> loads_;
  Buffer<float> densities_;
};

}  // namespace throng
