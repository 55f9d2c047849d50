#include "systems/models/fine_grid.hpp"

#include <fmt/format.h>

#include <numbers>

#include "models/lattice/pace.hpp"
#include "population/population_keys.hpp"
#include "scenario/spec/keys.hpp"
#include "systems/shared_columns.hpp"

namespace throng {
namespace {

/// The steps since the agent last moved.
constexpr Column<int> waited_steps_column{"waited_steps", 0};

/// As in KeepPace. A run has it only if people have speeds of their own, or may wade.
constexpr Column<float> rest_column{"rest", 0};

/// In the order of ConflictRule.
constexpr std::string_view conflict_rule_names[] = {"random-move", "random-exit", "emptiest-exit",
                                                    "random-exit-and-reset", "path-round"};

/// People with the default speeds make one move in a step, as in the paper.
std::vector<int> populations_with_own_speeds(const RunInputs& inputs) {
  std::vector<int> flags(inputs.scenario.populations.size());
  for (int k = 0; k < std::ssize(flags); ++k)
    flags[k] = int{has_own_speeds(inputs.scenario, inputs.world, k)};
  return flags;
}

/// Returns the most steps that one move may take, given the speed of one cell in a step.
double longest_move(const RunInputs& inputs, double cell_speed) {
  double steps = 1;
  for (int k = 0; k < std::ssize(inputs.scenario.populations); ++k) {
    if (!has_own_speeds(inputs.scenario, inputs.world, k)) continue;
    double slowest = inputs.scenario.populations[k].speed.lowest();
    for (const ListedStart& start : inputs.world.spawn_areas[k].starts)
      slowest = std::min<double>(slowest, start.speed.value_or(HUGE_VALF));
    steps = std::max(steps, std::numbers::sqrt2 * cell_speed / slowest);
  }
  return inputs.scenario.flood ? steps / inputs.scenario.flood->wading_speed : steps;
}

}  // namespace

void FineGridModel::describe_model(KeyVisitor& keys, ModelSpec& model) {
  auto& spec = model.settings.get<FineGridSpec>();
  keys.choice({"distance", "The metric by which people choose the nearest exit."}, spec.distance,
              {"euclidean", "diagonal", "manhattan"});
  keys.texts({"conflict_rules",
              "What blocked people try: up to five of random-move, random-exit, emptiest-exit, "
              "random-exit-and-reset and path-round. The last rule that is due goes first."},
             spec.conflict_rules);
  keys.numbers({"thresholds", "The time of waiting after which each conflict rule is due.", "steps"},
               spec.thresholds, {1, 1e6});
}

void FineGridModel::check(const ScenarioSpec& scenario) {
  const auto& spec = scenario.model.settings.get<FineGridSpec>();
  if (!scenario.slow.empty())
    scenario.origin.fail("the {} model has no slow ground. Remove that, or choose another model.", name);
  for (const std::string& rule : spec.conflict_rules) {
    if (std::ranges::count(conflict_rule_names, rule) == 0)
      scenario.origin.fail("there is no conflict rule '{}'. Choose from: {}.", rule,
                           fmt::join(conflict_rule_names, ", "));
  }
  if (spec.conflict_rules.size() > 5 || spec.thresholds.size() < spec.conflict_rules.size())
    scenario.origin.fail("give up to five 'conflict_rules', and 'thresholds' for each.");
  // This fails for a 'shape' that is not valid.
  for (std::size_t population = 0; population < scenario.populations.size(); ++population)
    (void)body_of(scenario, population);
}

void FineGridModel::review_keys(KeyReview& keys) {
  const ScenarioSpec& scenario = keys.scenario;
  review_lattice_keys(keys);
  keys.read({"population.shape"});
  keys.read_where([&](int table) { return scenario.populations[table].shape.empty(); }, {"population.body"},
                  "'shape' takes its place");
  keys.read_where([&](int table) { return has_own_speeds(scenario, keys.world, table); },
                  {"population.speed"},
                  "with the default speeds, the fine-grid model moves everyone one cell in a step");
  keys.read_if(!scenario.model.settings.get<FineGridSpec>().conflict_rules.empty(), {"model.thresholds"},
               "there are no conflict rules");
  keys.read_if(keys.world.exits.size() > 1, {"model.distance"}, "there is only one exit");
  const bool is_walk = std::abs(cell_speed(scenario) / (foot / default_step) - 1) <= speed_tolerance;
  for (int table = 0; table < std::ssize(scenario.populations); ++table) {
    if (has_own_speeds(scenario, keys.world, table)) {
      warn_of_top_speed(keys, table);
    } else if (!is_walk) {
      keys.warn(fmt::format(
          "population '{}' moves one map.cell in each time.step, which makes {:.3g} m/s where the fine-grid "
          "model has {:.3g} m/s. Change those keys, or give it a 'speed'.",
          scenario.populations[table].name, cell_speed(scenario), foot / default_step));
    }
  }
}

void FineGridModel::require(const RunInputs& inputs, Requirements& requirements) {
  LatticeModel::require(inputs, requirements);
  for (const Column<int>* column : {&waited_steps_column, &role_column, &trapped_since_column})
    requirements.columns.add(*column);
  if (inputs.scenario.flood || std::ranges::count(populations_with_own_speeds(inputs), 1) > 0)
    requirements.columns.add(rest_column);
}

FineGridModel::FineGridModel(RunState& run)
    : LatticeModel(run),
      spec_(run.scenario.model.settings.get<FineGridSpec>()),
      longest_rest_(longest_move(run, cell_speed(run.scenario))),
      has_own_speeds_(run.device, populations_with_own_speeds(run)),
      exit_cells_(run.device, fields_->exit_cells),
      counts_(run.device, run.scenario.populations.size()),
      visits_(run.device, run.world.grid.node_count()) {
  for (const std::string& rule : spec_.conflict_rules)
    rules_.push_back(static_cast<ConflictRule>(std::ranges::find(conflict_rule_names, rule) -
                                               std::begin(conflict_rule_names)));
  run.device.fill(counts_.get(), run.scenario.populations.size(), 0);
  run.device.fill(visits_.get(), run.world.grid.node_count(), 0);
}

void FineGridModel::move(Lattice lattice) {
  const AgentStore& agents = run_.agents;
  lattice.counts = counts_.get();
  ChooseStep choose{.lattice = lattice,
                    .waited_steps = agents[waited_steps_column],
                    .role = agents[role_column],
                    .trapped_since = agents[trapped_since_column],
                    .rest = agents[rest_column],
                    .exit_cells = exit_cells_.get(),
                    .visits = visits_.get(),
                    .metric = spec_.distance,
                    .rule_count = static_cast<int>(rules_.size()),
                    .rules = {},
                    .thresholds = {}};
  for (int k = 0; k < choose.rule_count; ++k) {
    choose.rules[k] = rules_[k];
    choose.thresholds[k] = static_cast<int>(spec_.thresholds[k]);
  }
  run_.device.run(choose, agents.count());
  run_.device.run(MakeMoves{.lattice = lattice, .move_credit = nullptr, .waited_steps = choose.waited_steps},
                  agents.count());
  if (choose.rest == nullptr) return;
  run_.device.run(
      KeepPace{.lattice = lattice, .rest = agents[rest_column], .has_own_speeds = has_own_speeds_.get()},
      agents.count());
}

/// The model's own counts are collected at the same times as the densities.
void FineGridModel::densities_changed(int steps) {
  if (steps == 0) return;
  std::vector<LatticeCounts> counts = run_.device.download(counts_.get(), run_.scenario.populations.size());
  run_.comm.all_reduce({reinterpret_cast<std::int64_t*>(counts.data()),
                        counts.size() * sizeof(LatticeCounts) / sizeof(std::int64_t)},
                       Communicator::Op::sum);
  run_.device.fill(counts_.get(), counts.size(), 0);
  record_.counts.insert(record_.counts.end(), counts.begin(), counts.end());
  LatticeCounts all{};
  for (const LatticeCounts& own : counts) {
    all.people += own.people;
    all.moves += own.moves;
    all.stranded += own.stranded;
  }
  record_.idle = all.people > 0 && all.moves == 0 ? record_.idle + steps : 0;
  record_.active = all.people / steps;
  record_.stranded = all.stranded / steps;
}

/// It is a deadlock if nobody has moved for 100 steps, and for three times the longest threshold or rest.
void FineGridModel::count_heads(HeadCount& count) const {
  if (run_.comm.is_root()) count.trapped += record_.stranded;
  double patience = std::max(100.0, 3 * longest_rest_);
  for (const double threshold : spec_.thresholds) patience = std::max(patience, 3 * threshold);
  if (record_.idle >= patience) count.deadlocked += record_.active;
}

void FineGridModel::judge(const AgentRow& row, Outcome& outcome) const {
  judge_by_role(run_.agents.columns(), row, outcome);
}

GridRecord FineGridModel::record() const {
  const std::vector<int> own = run_.device.download(visits_.get(), run_.world.grid.node_count());
  std::vector<std::int64_t> visits(own.begin(), own.end());
  run_.comm.all_reduce(visits, Communicator::Op::sum);
  GridRecord record = record_;
  record.visits.resize(visits.size());
  std::ranges::transform(record.visits, visits, record.visits.begin(), std::plus());
  return record;
}

}  // namespace throng
