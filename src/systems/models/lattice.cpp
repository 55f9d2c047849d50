#include "systems/models/lattice.hpp"

#include "population/population_keys.hpp"
#include "systems/shared_columns.hpp"

namespace throng {
namespace {

/// Cells decide who fits through a gap, so the radius must be too small to close any, m.
constexpr double lattice_radius = 0.1;

void archive_grid(Archive& archive, GridRecord& grid) {
  archive(grid.counts, grid.densities, grid.peaks, grid.visits, grid.counted, grid.idle, grid.stranded,
          grid.active);
}

}  // namespace

void LatticeModel::complete_with_cell(ScenarioSpec& scenario, double default_cell, int sight) {
  const double cell = scenario.map.cell.value_or(default_cell);
  if (cell < 0.25)
    scenario.map.origin.fail("nobody fits in a cell of {} m. Raise 'cell' to 0.25 or more.", cell);
  for (PopulationSpec& people : scenario.populations)
    people.radius = {Quantity::Kind::constant, lattice_radius};
  scenario.map.cell = cell;
  scenario.model.max_speed = 1.5 * cell / scenario.time.step;
  scenario.model.neighbor_distance = sight * cell;
}

void LatticeModel::review_lattice_keys(KeyReview& keys) {
  keys.read_where(
      [&keys](int table) { return keys.given("population.radius", table)->number == lattice_radius; },
      {"population.radius"}, "under the grid models a body is made of cells");
  for (int table = 0; table < std::ssize(keys.scenario.populations); ++table) {
    if (!chooses_by(keys, table, "quickest")) continue;
    keys.warn(fmt::format("{}: the {} model has no \"quickest\", so these people choose as by \"nearest\".",
                          keys.label("population.exit", table), keys.scenario.model.name));
  }
}

void LatticeModel::warn_of_top_speed(KeyReview& keys, int population) {
  const ScenarioSpec& scenario = keys.scenario;
  const double speed = mean_speed(keys, population);
  if (speed <= (1 + speed_tolerance) * cell_speed(scenario)) return;
  keys.warn(
      fmt::format("population '{}' has a mean speed of {:.3g} m/s, but under the {} model nobody moves more "
                  "than one cell "
                  "in a time.step, which is {:.3g} m/s. Lower time.step to {:.2g} s or less.",
                  scenario.populations[population].name, speed, scenario.model.name, cell_speed(scenario),
                  scenario.time.step * cell_speed(scenario) / speed));
}

/// The halo is wide, because a move depends on the claims of neighbours, their claims depend on their own
/// neighbours, and entering the map depends on such moves.
void LatticeModel::require(const RunInputs& inputs, Requirements& requirements) {
  requirements.columns.add(population_column);
  requirements.columns.add(chosen_exit_column);
  requirements.need_halo_width(56 * inputs.world.grid.cell_size());
}

LatticeModel::LatticeModel(RunState& run)
    : MotionModel(run),
      fields_(run.environment.static_fields(run.scenario)),
      field_words_(run.device, fields_->words),
      regions_(run.device, fields_->regions),
      shapes_(run.device, fields_->shapes),
      cells_(run.device, run.world.grid.node_count()),
      loads_(run.device, std::vector<std::int64_t>(fields_->region_cells.size())) {
  run.device.fill(cells_.get(), run.world.grid.node_count(), 0);
  record_.densities = record_.peaks = std::vector<float>(fields_->region_cells.size());
}

void LatticeModel::set_up_agent(AgentRow& row, const Person& person) const {
  run_.agents.columns().set(row, population_column, person.population);
}

void LatticeModel::schedule(Schedule& schedule) {
  schedule.add(Stage::start, [this] { publish_densities(0); });
  schedule.add(Stage::resume, [this] { publish_densities(0); });
  schedule.add(Stage::move_together, [this] { step(); });
  schedule.add(Stage::collect, [this] {
    if (run_.at_full_second()) collect_densities();
  });
  schedule.add(Stage::record, [this] {
    if (run_.finished) collect_densities();
  });
}

void LatticeModel::step() {
  AgentStore& agents = run_.agents;
  const Scratch moves = agents.borrow<int>("claimed moves");
  const Lattice lattice{.context = run_.context(),
                        .population = agents[population_column],
                        .chosen_exit = agents[chosen_exit_column],
                        .wading = agents[wading_column],
                        .cells = cells_.get(),
                        .shapes = shapes_.get(),
                        .fields = field_words_.get(),
                        .exits = static_cast<int>(run_.world.exits.size()),
                        .moves = moves.get(),
                        .counts = nullptr,
                        .regions = regions_.get(),
                        .loads = loads_.get(),
                        .densities = densities_.get(),
                        .seed = run_.seed()};
  run_.device.run(MarkCells{.lattice = lattice}, agents.count());
  move(lattice);
}

void LatticeModel::collect_densities() {
  const int steps = run_.now - std::exchange(record_.counted, run_.now);
  if (steps == 0) return;
  std::vector<std::int64_t> loads = run_.device.download(loads_.get(), record_.densities.size());
  run_.comm.all_reduce(loads, Communicator::Op::sum);
  run_.device.fill(loads_.get(), loads.size(), 0);
  for (std::size_t k = 0; k < loads.size(); ++k) {
    record_.densities[k] = static_cast<float>(loads[k]) /
                           static_cast<float>(std::max<std::int64_t>(steps * fields_->region_cells[k], 1));
    record_.peaks[k] = std::max(record_.peaks[k], record_.densities[k]);
  }
  publish_densities(steps);
}

void LatticeModel::publish_densities(int steps) {
  densities_.assign(run_.device, record_.densities);
  densities_changed(steps);
}

void LatticeModel::save(Archive& record) {
  GridRecord grid = this->record();
  archive_grid(record, grid);
}

void LatticeModel::restore(Archive& record, std::uint32_t /*version*/) {
  archive_grid(record, record_);
  const std::size_t regions = fields_->region_cells.size();
  if (record_.densities.size() != regions || record_.peaks.size() != regions)
    throw std::out_of_range("it does not fit the map");
}

}  // namespace throng
