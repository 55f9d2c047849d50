// The fine-grid model of Mirecki and Salvino (2022), in which a body covers several cells.
#pragma once

#include "models/lattice/fine_grid.hpp"
#include "systems/models/lattice.hpp"

namespace throng {

class FineGridModel final : public LatticeModel {
 public:
  static constexpr const char* name = "fine-grid";
  static void describe_model(KeyVisitor& keys, ModelSpec& model);
  static void review_keys(KeyReview& keys);
  static ModelTraits traits(const ModelSpec& /*model*/) {
    return {.default_step = default_step, .on_lattice = true};
  }
  static void check(const ScenarioSpec& scenario);
  static void complete(ScenarioSpec& scenario) { complete_with_cell(scenario, foot, 4 * longest_limb); }
  static void require(const RunInputs& inputs, Requirements& requirements);

  explicit FineGridModel(RunState& run);
  void count_heads(HeadCount& count) const override;
  void judge(const AgentRow& row, Outcome& outcome) const override;
  [[nodiscard]] GridRecord record() const override;

 private:
  void move(Lattice lattice) override;
  void densities_changed(int steps) override;

  const FineGridSpec& spec_;
  std::vector<ConflictRule> rules_;
  double longest_rest_;         ///< Nobody rests for more steps than this after a move.
  Buffer<int> has_own_speeds_;  ///< As in KeepPace.
  Mirror<int> exit_cells_;
  Buffer<LatticeCounts> counts_;
  Buffer<int> visits_;  ///< Since the start or the resume. `record_` holds the earlier ones.
};

}  // namespace throng
