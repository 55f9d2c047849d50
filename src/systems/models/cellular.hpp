// The cellular automaton of Zia and others (2013).
#pragma once

#include "models/lattice/cellular.hpp"
#include "systems/models/lattice.hpp"

namespace throng {

class CellularModel final : public LatticeModel {
 public:
  static constexpr const char* name = "cellular";
  static void describe_model(KeyVisitor& keys, ModelSpec& model);
  static void review_keys(KeyReview& keys);
  static ModelTraits traits(const ModelSpec& model);
  static void complete(ScenarioSpec& scenario);
  static void require(const RunInputs& inputs, Requirements& requirements);

  explicit CellularModel(RunState& run);
  void set_up_agent(AgentRow& row, const Person& person) const override;

 private:
  void move(Lattice lattice) override;
  void densities_changed(int steps) override;

  const CellularSpec& spec_;
  /// As in CellularRules.
  Buffer<ExitTimes> exit_times_;
  Buffer<float> route_densities_;
  Buffer<std::int64_t> leaders_;
};

}  // namespace throng
