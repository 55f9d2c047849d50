#include "output/results.hpp"

#include "io/archive.hpp"
#include "systems/measure/watchdog.hpp"

namespace throng {

static void archive_fields(Archive& archive, PersonResult& row) {
  archive(row.id, row.population, row.status, row.exit, row.speed, row.start_time, row.exit_time, row.start_x,
          row.start_y, row.x, row.y, row.mode, row.casualty_time, row.start_floor, row.floor);
}

namespace {

/// The densest crowds that have been measured reached about this many people per m2.
constexpr double densest_crowd = 10;

double rounded(double value, double per_unit) { return std::round(value * per_unit) / per_unit; }

/// Returns the time by which that percentage of all people had left, by a binary search over all ranks.
/// `steps` holds this rank's departures in ascending order.
std::optional<double> evacuation_percentile(const Results& results, const std::vector<int>& steps,
                                            std::int64_t per_cent) {
  const std::int64_t needed = (results.population.total() * per_cent + 99) / 100;
  const auto too_early = [&](int step) {
    return results.comm.all_reduced(std::ranges::upper_bound(steps, step) - steps.begin()) < needed;
  };
  if (too_early(results.end)) return std::nullopt;
  int low = 0;
  for (int high = results.end; low < high;) {
    const int middle = low + (high - low) / 2;
    std::tie(low, high) = too_early(middle) ? std::pair(middle + 1, high) : std::pair(low, middle);
  }
  return results.seconds(low);
}

std::string floor_name(const World& world, const BuildingPosition& at) {
  return world.levels.is_multilevel() ? world.levels.levels[at.floor].name : "";
}

/// Streams one row for each person to rank 0, in batches, so that no rank holds all rows.
template <class Row>
void gather_rows(const Results& results, Row (Results::*row_of)(int) const,
                 const std::function<void(const Row&)>& visit) {
  std::vector<Row> rows;
  GatherStream gather_stream(results.comm, [&](std::string_view bytes) {
    Archive{bytes}(rows);
    std::ranges::for_each(rows, visit);
  });
  for (int id = results.population.first_id; id < results.population.end_id(); ++id) {
    if (results.comm.is_root()) {
      visit((results.*row_of)(id));
      continue;
    }
    rows.push_back((results.*row_of)(id));
    if (rows.size() < 4096 && id + 1 < results.population.end_id()) continue;
    gather_stream.write(Archive()(rows).take());
    rows.clear();
  }
  gather_stream.close();
}

bool has_gone(const Outcome& outcome) {
  return outcome.status == Status::evacuated || outcome.status == Status::casualty;
}

std::int64_t steps_on_map(const Person& person, bool drives, const Outcome& outcome, int end) {
  if (!outcome.entered) return 0;
  const int entry =
      outcome.start > person.start && !drives ? outcome.start : std::min(person.arrival, outcome.start);
  return std::max(0, (has_gone(outcome) ? outcome.since : end) - entry);
}

/// Sets the `x`, `y` and `floor` of a finding from a position on the map.
template <class Finding>
void set_location(const World& world, Point position, Finding& finding) {
  const BuildingPosition at = world.levels.locate(position);
  finding.x = rounded(world.origin.x + at.plan.x, 100);
  finding.y = rounded(world.origin.y + at.plan.y, 100);
  finding.floor = floor_name(world, at);
}

Summary::TimeAbove time_above(const Results& results, const Exposure& exposure) {
  Summary::TimeAbove time;
  if (exposure.steps == 0) return time;
  time.duration_s = results.seconds(exposure.steps);
  time.person_s = rounded(static_cast<double>(exposure.person_steps) * results.scenario.time.step, 1e3);
  time.people = exposure.people;
  time.longest_s = results.seconds(static_cast<int>(exposure.longest));
  time.first_s = results.seconds(exposure.first_step);
  set_location(results.world, exposure.worst, time);
  return time;
}

void add_densities(const Results& results, Summary& summary) {
  const auto& [peak, above, since] = results.density;
  if (peak.density > 0) {
    Summary::PeakDensity& found = summary.peak_density.emplace();
    found.per_m2 = per_m2(peak.density);
    found.time_s = results.seconds(peak.step);
    set_location(results.world, {to_metres(peak.x), to_metres(peak.y)}, found);
  }
  if (summary.peak_density && summary.peak_density->per_m2 > densest_crowd) {
    summary.warnings.push_back(
        fmt::format("the density reached {:.1f} people per m2, and no real crowd gets above about {}. Bodies "
                    "overlapped, so "
                    "the flows and times of this run are not physical. {}",
                    summary.peak_density->per_m2, densest_crowd,
                    peak.step == 0 ? "Start people farther apart."
                                   : "For crowds, use the default model with the default radius."));
  }
  summary.above_4 = time_above(results, above[0]);
  summary.above_6 = time_above(results, above[1]);
  if (since == 0) return;
  summary.warnings.push_back(
      fmt::format("an earlier Throng measured the first {} s. Its densities read too low near walls, and "
                  "the time above 4 and 6 per m2 counts only from then on.",
                  results.seconds(since)));
}

std::vector<Summary::Stuck> stuck_people(const Results& results, const Watchdog& watchdog) {
  std::vector<Summary::Stuck> all;
  for (const Standstill& standstill : watchdog.standstills()) {
    Summary::Stuck& stuck = all.emplace_back();
    stuck.people = standstill.people;
    stuck.cars = standstill.cars;
    stuck.since_s = results.seconds(standstill.since);
    if (watchdog.has_ended(standstill) || results.end == results.outcomes.last_departure)
      stuck.until_s = results.seconds(standstill.last_seen);
    set_location(results.world, {to_metres(standstill.x), to_metres(standstill.y)}, stuck);
  }
  return all;
}

std::string stuck_warning(const Summary& summary, double limit) {
  const Summary::Stuck& worst = summary.stuck.front();
  const bool ended_early =
      summary.simulated_s < limit &&
      std::ranges::any_of(summary.stuck, [](const auto& stuck) { return !stuck.until_s; });
  return fmt::format(
      "{} {}{} stuck at ({}, {}){} from {} s {}.{} Look at the place, since the times may be wrong.{}",
      worst.people, worst.people == 1 ? "person was" : "people were",
      worst.cars > 0 ? fmt::format(", in {} car(s),", worst.cars) : "", worst.x, worst.y,
      worst.floor.empty() ? "" : fmt::format(" on floor '{}'", worst.floor), worst.since_s,
      worst.until_s ? fmt::format("to {} s", *worst.until_s) : "to the end",
      summary.stuck.size() > 1
          ? fmt::format(" The summary's 'stuck' lists {} more places.", summary.stuck.size() - 1)
          : "",
      ended_early ? fmt::format(" The run ended at {} s.", summary.simulated_s) : "");
}

}  // namespace

Results Results::of(Engine& engine, Communicator& comm, const ScenarioSpec& scenario, const World& world,
                    const Population& population) {
  const auto* measurements = engine.system<Measurements>();
  const auto* lattice = engine.system<LatticeModel>();
  Outcomes outcomes = engine.outcomes();
  const bool all_out =
      comm.all_reduced(std::ranges::count_if(outcomes.people, has_gone)) == population.total();
  const int end = all_out ? outcomes.last_departure : engine.now();
  Results results{.comm = comm,
                  .scenario = scenario,
                  .world = world,
                  .population = population,
                  .outcomes = std::move(outcomes),
                  .end = end,
                  .density = engine.system<PeakDensity>()->record(),
                  .measurements = measurements != nullptr ? measurements->intervals()
                                                          : std::vector<MeasurementInterval>(),
                  .grid = lattice != nullptr ? lattice->record() : GridRecord(),
                  .deadlock = engine.deadlocked()};
  results.stuck = stuck_people(results, *engine.system<Watchdog>());
  return results;
}

double Results::seconds(int step) const { return rounded(step * scenario.time.step, 1e6); }

PersonOutcome Results::person_outcome(int id) const {
  const Person& person = population[id];
  const Outcome& outcome = outcomes.people[id - population.first_id];
  const bool has_position = outcome.entered && population.cohorts[person.cohort].component >= 0;
  return {.id = id,
          .population_index = person.population,
          .status = outcome.status,
          .start = person.moved != 0 ? population.given_start(world, id).at
                                     : Point{to_metres(person.x), to_metres(person.y)},
          .last = has_position ? Point{to_metres(outcome.x), to_metres(outcome.y)}
                               : population.waiting_position(world, id),
          .time = seconds(outcome.since)};
}

void Results::gather_outcomes(const std::function<void(const PersonOutcome&)>& visit) const {
  gather_rows(*this, &Results::person_outcome, visit);
}

void Results::gather_people(const std::function<void(const PersonResult&)>& visit) const {
  gather_rows(*this, &Results::person, visit);
}

PersonResult Results::person(int id) const {
  static const std::string statuses[] = {"remaining", "evacuated", "trapped", "casualty"};
  const Person& person = population[id];
  const Outcome& outcome = outcomes.people[id - population.first_id];
  const PersonOutcome positions = person_outcome(id);
  const BuildingPosition first = world.levels.locate(positions.start);
  const BuildingPosition final = world.levels.locate(positions.last);
  const Point start = world.origin + first.plan;
  const Point last = world.origin + final.plan;
  const int start_step = population.drives(id) ? std::min(person.start, outcome.start) : outcome.start;
  PersonResult row{.id = id,
                   .population = scenario.populations[person.population].name,
                   .status = statuses[static_cast<int>(outcome.status)],
                   .exit = {},
                   .speed = person.speed,
                   .start_time = seconds(start_step),
                   .exit_time = {},
                   .start_x = start.x,
                   .start_y = start.y,
                   .x = last.x,
                   .y = last.y,
                   .mode = population.drives(id) ? "car" : "walk",
                   .casualty_time = {},
                   .start_floor = floor_name(world, first),
                   .floor = floor_name(world, final)};
  if (outcome.status == Status::casualty) row.casualty_time = seconds(outcome.since);
  if (outcome.status == Status::evacuated) {
    row.exit = world.exits[outcome.exit].name;
    row.exit_time = seconds(outcome.since);
    row.start_time = seconds(std::min(start_step, outcome.since));
  }
  return row;
}

Summary Results::summary() const {
  Summary summary;
  summary.seed = scenario.seed;
  summary.crs = world.crs;
  summary.people = population.total();
  summary.simulated_s = seconds(end);
  std::vector<int> departures;
  std::vector<std::int64_t> by_exit(world.exits.size());
  for (std::size_t k = 0; k < population.people.size(); ++k) {
    const Outcome& outcome = outcomes.people[k];
    summary.run.agent_steps += steps_on_map(
        population.people[k], population.drives(population.first_id + static_cast<int>(k)), outcome, end);
    summary.trapped += static_cast<int>(outcome.status == Status::trapped);
    summary.casualties += static_cast<int>(outcome.status == Status::casualty);
    if (outcome.status != Status::evacuated) continue;
    departures.push_back(outcome.since);
    ++by_exit[outcome.exit];
  }
  std::ranges::sort(departures);
  comm.all_reduce(by_exit, Communicator::Op::sum);
  for (std::size_t exit = 0; exit < by_exit.size(); ++exit)
    summary.exits.push_back({world.exits[exit].name, by_exit[exit]});
  summary.run.agent_steps = comm.all_reduced(summary.run.agent_steps);
  summary.trapped = comm.all_reduced(summary.trapped);
  summary.evacuated = comm.all_reduced(std::ssize(departures));
  summary.casualties = comm.all_reduced(summary.casualties);
  summary.remaining = summary.people - summary.evacuated - summary.trapped - summary.casualties;
  summary.p50 = evacuation_percentile(*this, departures, 50);
  summary.p80 = evacuation_percentile(*this, departures, 80);
  summary.p95 = evacuation_percentile(*this, departures, 95);
  summary.p100 = evacuation_percentile(*this, departures, 100);
  summary.state_hash = fmt::format("{:016x}", outcomes.hash);
  summary.warnings = population.warnings;
  summary.notes = population.notes;
  add_densities(*this, summary);
  if (fine_grid_of(scenario) != nullptr) summary.fine_grid = fine_grid_measures(*this);
  summary.stuck = stuck;
  if (!stuck.empty()) summary.warnings.push_back(stuck_warning(summary, scenario.time.limit));
  if (deadlock)
    summary.warnings.push_back(
        fmt::format("the run ended in a deadlock of {} people. Other model.conflict_rules may resolve it.",
                    summary.remaining));
  return summary;
}

}  // namespace throng
