#include "systems/models/lattice.hpp"

namespace throng {
namespace {

/// Without a move for so many steps, or three times the longest threshold, a room is deadlocked.
constexpr double deadlock_steps = 100;

std::vector<ExitNews> news_of(const ScenarioSpec& scenario, const World& world) {
  std::vector<ExitNews> news;
  for (const Exit& exit : world.exits) {
    const ExitSpec& spec = scenario.exits[exit.spec];
    const int closes = step_at(spec.closes.value_or(1e9), scenario.time.step);
    news.push_back({step_at(spec.opens, scenario.time.step),
                    scenario.model.cellular.closing == "brief" ? closes : std::numeric_limits<int>::max(),
                    closes});
  }
  return news;
}

}  // namespace

GridModel::GridModel(Device& device, Environment& environment, const ScenarioSpec& scenario)
    : device_(device),
      comm_(environment.comm()),
      scenario_(scenario),
      grid_(environment.world().grid),
      fine_(scenario.model.name == "fine-grid"),
      exits_(static_cast<int>(environment.world().exits.size())),
      fields_(environment.static_fields(scenario)),
      words_(device, fields_->words),
      regions_(device, fields_->regions),
      exit_cells_(device, fields_->exit_cells),
      figures_(device, fields_->shapes),
      cells_(device, grid_.node_count()),
      tallies_(device, scenario.populations.size()),
      loads_(device, fields_->region_cells.size()),
      leaders_(device, grid_.tile_count()),
      news_(device, news_of(scenario, environment.world())),
      visits_(device, fine_ ? grid_.node_count() : 0) {
  device.fill(cells_.get(), grid_.node_count(), 0);
  device.fill(tallies_.get(), scenario.populations.size(), 0);
  device.fill(loads_.get(), fields_->region_cells.size(), 0);
  device.fill(leaders_.get(), grid_.tile_count(), 0);
  device.fill(visits_.get(), fine_ ? grid_.node_count() : 0, 0);
  record_.densities = record_.peaks = std::vector<float>(fields_->region_cells.size());
  upload_densities();
}

/// A move depends on the claims of those nearby, and theirs on those near them; whether someone may enter, on
/// such moves.
double GridModel::sight(const ScenarioSpec& scenario, const World& world) {
  return scenario.model.on_grid() ? 56 * world.grid.cell_size() : 0;
}

void GridModel::cast(AgentRow& row, const Person& person) const {
  const bool informed = !fine_ && draw(scenario_.seed, row.id, 0, Purpose::informed).uniform(0) <
                                      scenario_.model.cellular.informed;
  row.part = person.population << Part::population_shift | (informed ? Part::informed : 0);
}

void GridModel::step_cells(const Lattice& lattice) {
  const CellularSpec& model = scenario_.model.cellular;
  const CellularRules rules{news_.get(),
                            route_densities_.get(),
                            static_cast<int>(record_.densities.size()),
                            leaders_.get(),
                            static_cast<float>(model.spread),
                            model.informed > 0 ? static_cast<int>(model.follow_every) : 0,
                            model.nearest == "exact",
                            model.choice == "product",
                            model.closing == "spreading"};
  if (model.informed > 0) device_.run(LeadOnCells{{}, lattice, rules}, lattice.context.crowd.count);
  device_.run(ChooseCell{{}, lattice, rules}, lattice.context.crowd.count);
}

void GridModel::step(const StepContext& context, int* moves) {  // NOLINT(readability-non-const-parameter)
  const Lattice lattice{context,
                        cells_.get(),
                        figures_.get(),
                        words_.get(),
                        exits_,
                        moves,
                        tallies_.get(),
                        regions_.get(),
                        loads_.get(),
                        densities_.get(),
                        static_cast<std::uint64_t>(scenario_.seed)};
  device_.run(MarkCells{{}, lattice}, context.crowd.count);
  if (fine_) {
    const FineGridSpec& model = scenario_.model.fine_grid;
    ChooseStep choose{{},
                      lattice,
                      exit_cells_.get(),
                      visits_.get(),
                      measure_of(scenario_.model),
                      static_cast<int>(model.conflict_rules.size()),
                      {},
                      {}};
    for (int k = 0; k < choose.rule_count; ++k) {
      choose.rules[k] = static_cast<ConflictRule>(
          std::ranges::find(conflict_rule_names(), model.conflict_rules[k]) - conflict_rule_names().begin());
      choose.thresholds[k] = static_cast<int>(model.thresholds[k]);
    }
    device_.run(choose, context.crowd.count);
  } else {
    step_cells(lattice);
  }
  device_.run(MakeMoves{{}, lattice, !fine_}, context.crowd.count);
}

/// Equation 5 of Zia and others (2013).
void GridModel::upload_densities() {
  const std::vector<float>& densities = record_.densities;
  densities_.assign(device_, densities);
  if (fine_ || scenario_.model.cellular.informed == 0) return;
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
  route_densities_.assign(device_, means);
}

void GridModel::collect(int now) {
  const int steps = now - std::exchange(record_.counted, now);
  if (steps == 0) return;
  std::vector<std::int64_t> loads = device_.download(loads_.get(), record_.densities.size());
  comm_.all_reduce(loads, Communicator::Op::sum);
  device_.fill(loads_.get(), loads.size(), 0);
  for (std::size_t k = 0; k < loads.size(); ++k) {
    record_.densities[k] = static_cast<float>(loads[k]) /
                           static_cast<float>(std::max<std::int64_t>(steps * fields_->region_cells[k], 1));
    record_.peaks[k] = std::max(record_.peaks[k], record_.densities[k]);
  }
  upload_densities();
  if (!fine_) return;
  std::vector<LatticeCounts> tallies = device_.download(tallies_.get(), scenario_.populations.size());
  comm_.all_reduce({reinterpret_cast<std::int64_t*>(tallies.data()),
                    tallies.size() * sizeof(LatticeCounts) / sizeof(std::int64_t)},
                   Communicator::Op::sum);
  device_.fill(tallies_.get(), tallies.size(), 0);
  LatticeCounts all{};
  for (const LatticeCounts& tally : tallies)
    all = {all.people + tally.people, 0, 0, all.moves + tally.moves, all.stranded + tally.stranded};
  record_.tallies.insert(record_.tallies.end(), tallies.begin(), tallies.end());
  record_.idle = all.people > 0 && all.moves == 0 ? record_.idle + steps : 0;
  record_.active = all.people / steps;
  record_.stranded = all.stranded / steps;
}

bool GridModel::deadlocked(std::int64_t left) const {
  return left > 0 && left <= record_.active &&
         record_.idle >= std::max(deadlock_steps, 3 * std::ranges::max(scenario_.model.fine_grid.thresholds));
}

GridRecord GridModel::record() const {
  GridRecord record = record_;
  const std::vector<int> visits = device_.download(visits_.get(), fine_ ? grid_.node_count() : 0);
  record.visits.assign(visits.begin(), visits.end());
  comm_.all_reduce(record.visits, Communicator::Op::sum);
  return record;
}

void GridModel::restore(GridRecord record) {
  const std::vector<int> visits(record.visits.begin(), record.visits.end());
  if (comm_.is_root() && std::ssize(visits) == grid_.node_count())
    device_.upload(visits_.get(), visits.data(), visits.size());
  record_ = std::move(record);
  record_.visits.clear();
  upload_densities();
}

}  // namespace throng
