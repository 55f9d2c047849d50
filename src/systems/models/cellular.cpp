#include "systems/models/cellular.hpp"

#include "scenario/spec/keys.hpp"

namespace throng {
namespace {

/// 1 if the agent knows the density of every sector.
constexpr Column<int> informed_column{"informed", 0};
/// 1 if the agent has taken its exit from someone informed.
constexpr Column<int> follows_column{"follows", 0};
/// How often an informed agent has changed its exit.
constexpr Column<int> exit_changes_column{"exit_changes", 0};
/// The distance that the agent may still move, in cells. Its speed adds to this, and each move spends it.
constexpr Column<float> move_credit_column{"move_credit", 0};

/// The strategies of sections 6.6.2 and 6.7 of the paper.
void use_strategy(CellularSpec& spec) {
  using Closing = CellularSpec::Closing;
  spec.informed = spec.strategy == 2 ? 1 : spec.strategy == 1 || spec.strategy == 4 ? 0 : 0.05;
  spec.nearest = spec.strategy == 4 ? CellularSpec::Nearest::first : CellularSpec::Nearest::exact;
  spec.follow_every = spec.strategy >= 5 ? 10 : 1;
  spec.closing = spec.strategy == 6   ? Closing::brief
                 : spec.strategy == 8 ? Closing::spreading
                                      : Closing::instant;
}

std::vector<ExitTimes> times_of_exits(const RunState& run) {
  std::vector<ExitTimes> exit_times;
  for (const Exit& exit : run.world.exits) {
    const ExitSpec& spec = run.scenario.exits[exit.spec];
    const int closes = run.steps(spec.closes.value_or(1e9));
    exit_times.push_back(
        {.opens = run.steps(spec.opens),
         .restarts = run.scenario.model.traits().exits_reopen ? closes : std::numeric_limits<int>::max(),
         .closes = closes});
  }
  return exit_times;
}

}  // namespace

void CellularModel::describe_model(KeyVisitor& keys, ModelSpec& model) {
  auto& spec = model.settings.get<CellularSpec>();
  keys.integer({"strategy",
                "The strategy's number in Zia and others (2013). It sets the defaults of 'informed', "
                "'nearest', 'follow_every' and 'closing'.",
                unitless},
               spec.strategy, {1, 8});
  if (keys.reading()) use_strategy(spec);
  keys.number({"informed", "The share of people who know the density of every sector.", unitless},
              spec.informed, {0, 1});
  keys.choice(
      {"nearest", "Whether uninformed people keep comparing exits, or keep to the first that they hear of."},
      spec.nearest, {"exact", "first"});
  keys.integer({"follow_every",
                "The interval at which uninformed people look for someone informed to follow.", "steps"},
               spec.follow_every, {1, 1e6});
  keys.choice({"closing",
               "Whether people learn at once that an exit has closed, or as the news spreads, or whether it "
               "reopens at once."},
              spec.closing, {"instant", "spreading", "brief"});
  keys.choice(
      {"choice",
       "What informed people minimise: the density along a route times its length, or the density alone."},
      spec.choice, {"product", "density"});
  keys.integer({"sector", "The side of a sector.", "cells"}, spec.sector, {16, 1e5});
  keys.number({"spread", "The speed at which news of an exit travels.", "cells/step"}, spec.spread,
              {0.01, 1e6});
}

void CellularModel::review_keys(KeyReview& keys) {
  const ScenarioSpec& scenario = keys.scenario;
  const auto& spec = scenario.model.settings.get<CellularSpec>();
  review_lattice_keys(keys);
  keys.read({"population.speed"});
  for (int table = 0; table < std::ssize(scenario.populations); ++table) warn_of_top_speed(keys, table);
  keys.read_if(
      !keys.defaults_are_replaced({"model.informed", "model.nearest", "model.follow_every", "model.closing"}),
      {"model.strategy"},
      "it only sets the defaults of 'informed', 'nearest', 'follow_every' and 'closing', which are all "
      "given");
  keys.read_if(spec.informed > 0, {"model.choice"}, "nobody is informed");
  keys.read_if(spec.informed > 0 && spec.informed<1, {"model.follow_every"}, spec.informed> 0
                   ? "everyone is informed"
                   : "nobody is informed");
  keys.read_if(spec.informed < 1, {"model.nearest"}, "everyone is informed");
  keys.overrule_where([&](int /*table*/) { return keys.world.exits.size() == 1; },
                      {"model.informed", "model.nearest", "model.follow_every", "model.choice"},
                      "there is only one exit");
  const auto closes = [](const ExitSpec& exit) { return exit.closes.has_value(); };
  keys.read_if(std::ranges::any_of(scenario.exits, closes), {"model.closing"}, "no exit has 'closes'");
}

ModelTraits CellularModel::traits(const ModelSpec& model) {
  return {.default_step = default_step,
          .on_lattice = true,
          .exits_reopen = model.settings.get<CellularSpec>().closing == CellularSpec::Closing::brief};
}

void CellularModel::complete(ScenarioSpec& scenario) {
  complete_with_cell(scenario, scenario.map.has_layout() ? foot : 0.5, 2);
}

void CellularModel::require(const RunInputs& inputs, Requirements& requirements) {
  LatticeModel::require(inputs, requirements);
  requirements.columns.add(informed_column);
  requirements.columns.add(follows_column);
  requirements.columns.add(move_credit_column);
  if (inputs.scenario.model.settings.get<CellularSpec>().informed > 0)
    requirements.columns.add(exit_changes_column);
}

CellularModel::CellularModel(RunState& run)
    : LatticeModel(run),
      spec_(run.scenario.model.settings.get<CellularSpec>()),
      exit_times_(run.device, times_of_exits(run)),
      leaders_(run.device, std::vector<std::int64_t>(run.world.grid.tile_count())) {}

void CellularModel::set_up_agent(AgentRow& row, const Person& person) const {
  LatticeModel::set_up_agent(row, person);
  run_.agents.columns().set(row, informed_column,
                            int{draw(run_.seed(), row.id, 0, Purpose::informed).uniform(0) < spec_.informed});
}

void CellularModel::move(Lattice lattice) {
  const AgentStore& agents = run_.agents;
  const CellularRules rules{.informed = agents[informed_column],
                            .follows = agents[follows_column],
                            .exit_changes = agents[exit_changes_column],
                            .move_credit = agents[move_credit_column],
                            .exit_times = exit_times_.get(),
                            .route_densities = route_densities_.get(),
                            .sectors = static_cast<int>(record_.densities.size()),
                            .leaders = leaders_.get(),
                            .spread = single(spec_.spread),
                            .follow_every = spec_.informed > 0 ? static_cast<int>(spec_.follow_every) : 0,
                            .exact = spec_.nearest == CellularSpec::Nearest::exact,
                            .by_product = spec_.choice == CellularSpec::Choice::product,
                            .closing_spreads = spec_.closing == CellularSpec::Closing::spreading};
  if (spec_.informed > 0)
    run_.device.run(ChooseInformedExits{.lattice = lattice, .rules = rules}, agents.count());
  run_.device.run(ChooseCell{.lattice = lattice, .rules = rules}, agents.count());
  run_.device.run(MakeMoves{.lattice = lattice, .move_credit = rules.move_credit, .waited_steps = nullptr},
                  agents.count());
}

/// Equation 5 of the paper: the mean density of the sectors on the way from each sector to each exit.
void CellularModel::densities_changed(int /*steps*/) {
  if (spec_.informed == 0) return;
  const std::vector<float>& densities = record_.densities;
  std::vector<float> means;
  for (std::size_t first = 0; first < fields_->next_sector.size(); first += densities.size()) {
    for (int start = 0; start < std::ssize(densities); ++start) {
      float sum = 0;
      int count = 0;
      for (int sector = start; sector >= 0; sector = fields_->next_sector[first + sector], ++count)
        sum += densities[sector];
      means.push_back(sum / static_cast<float>(count));
    }
  }
  route_densities_.assign(run_.device, means);
}

}  // namespace throng
