// The step of the cellular and the fine-grid model, and what they count.
#pragma once
#include "engine/environment.hpp"
#include "models/lattice/cellular.hpp"
#include "population/population.hpp"

namespace throng {

/// What a checkpoint keeps, and what results are made from.
struct GridRecord {
  std::vector<LatticeCounts> tallies;  ///< Of the fine-grid model: for each second, one a population.
  std::vector<float> densities;        ///< Per region, in the last second.
  std::vector<float> peaks;            ///< And in its densest.
  std::vector<std::int64_t> visits;    ///< Per node.
  int counted = 0;                     ///< The step up to which.
  int idle = 0;                        ///< The steps for which nobody has moved.
  std::int64_t stranded = 0, active = 0;
};

class GridModel {
 public:
  GridModel(Device& device, Environment& environment, const ScenarioSpec& scenario);

  /// How far off others bear on someone's move, m.
  static double sight(const ScenarioSpec& scenario, const World& world);

  void cast(AgentRow& row, const Person& person) const;
  /// Moves everyone, the halo too. `moves` is scratch, a word an agent.
  void step(const StepContext& context, int* moves);
  /// Once a second, and at the end. Collective.
  void collect(int now);

  /// Of all ranks: those whose bodies fit through no way out.
  [[nodiscard]] std::int64_t stranded() const { return record_.stranded; }
  /// Whether so many are all that are left, and none of them has moved for long.
  [[nodiscard]] bool deadlocked(std::int64_t left) const;

  /// Collective.
  [[nodiscard]] GridRecord record() const;
  void restore(GridRecord record);

 private:
  void upload_densities();
  void step_cells(const Lattice& lattice);

  Device& device_;
  Communicator& comm_;
  const ScenarioSpec& scenario_;
  const Grid& grid_;
  bool fine_;
  int exits_;
  std::shared_ptr<const StaticFloorFields> fields_;
  Mirror<int> words_, regions_, exit_cells_;
  Mirror<BodyShape> figures_;
  GridRecord record_;
  Buffer<LatticeCell> cells_;
  Buffer<LatticeCounts> tallies_;
  Buffer<std::int64_t> loads_, leaders_;
  Buffer<float> densities_, route_densities_;
  Buffer<ExitNews> news_;
  Buffer<int> visits_;
};

}  // namespace throng
