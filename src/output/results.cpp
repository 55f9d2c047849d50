#include "output/results.hpp"

#include <nlohmann/json.hpp>
#include <numbers>

namespace throng {
namespace {

constexpr int summary_format = 1;

double rounded(double value, double per_unit) { return std::round(value * per_unit) / per_unit; }

/// `steps` are those of the departures, ascending.
std::optional<double> time_of_share(const Results& results, const std::vector<int>& steps,
                                    std::int64_t per_cent) {
  const std::int64_t needed = (std::ssize(results.roster.people) * per_cent + 99) / 100;
  if (needed > std::ssize(steps)) return std::nullopt;
  return needed == 0 ? 0 : results.seconds(steps[needed - 1]);
}

std::int64_t steps_on_map(const Person& person, const Outcome& outcome, int end) {
  if (!outcome.entered) return 0;
  const int entry = outcome.start > person.start ? outcome.start : person.arrival;
  return std::max(0, (outcome.status == Status::evacuated ? outcome.since : end) - entry);
}

template <class T>
nlohmann::ordered_json or_null(const std::optional<T>& value) {
  return value ? nlohmann::ordered_json(*value) : nlohmann::ordered_json();
}

}  // namespace

double Results::seconds(int step) const { return rounded(step * scenario.time.step, 1e6); }

PersonResult Results::person(int id) const {
  static const std::string statuses[] = {"remaining", "evacuated", "trapped"};
  const Person& person = roster.people[id];
  const Outcome& outcome = ledger.outcomes[id];
  const auto given = std::ranges::lower_bound(roster.given_starts, id, {}, &std::pair<int, Point>::first);
  const bool was_moved = given != roster.given_starts.end() && given->first == id;
  const Point start =
      world.origin + (was_moved ? given->second : Point{to_metres(person.x), to_metres(person.y)});
  const bool has_position = outcome.entered && roster.cohorts[person.cohort].component >= 0;
  const Point last = has_position ? world.origin + Point{to_metres(outcome.x), to_metres(outcome.y)} : start;
  PersonResult row{id,
                   scenario.populations[person.population].name,
                   statuses[static_cast<int>(outcome.status)],
                   {},
                   person.speed,
                   seconds(outcome.start),
                   {},
                   start.x,
                   start.y,
                   last.x,
                   last.y};
  if (outcome.status == Status::evacuated) {
    row.exit = world.exits[outcome.exit].name;
    row.exit_time = seconds(outcome.since);
    row.start_time = seconds(std::min(outcome.start, outcome.since));
  }
  return row;
}

Summary Results::summary() const {
  Summary summary;
  summary.seed = scenario.seed;
  summary.crs = world.crs;
  summary.people = std::ssize(roster.people);
  summary.simulated_s = seconds(end);
  for (const Exit& exit : world.exits) summary.exits.push_back({exit.name, 0});
  std::vector<int> departures;
  for (std::size_t id = 0; id < roster.people.size(); ++id) {
    const Outcome& outcome = ledger.outcomes[id];
    summary.run.agent_steps += steps_on_map(roster.people[id], outcome, end);
    summary.trapped += static_cast<int>(outcome.status == Status::trapped);
    if (outcome.status != Status::evacuated) continue;
    departures.push_back(outcome.since);
    ++summary.exits[outcome.exit].people;
  }
  std::ranges::sort(departures);
  summary.evacuated = std::ssize(departures);
  summary.remaining = summary.people - summary.evacuated - summary.trapped;
  summary.p50 = time_of_share(*this, departures, 50);
  summary.p80 = time_of_share(*this, departures, 80);
  summary.p95 = time_of_share(*this, departures, 95);
  summary.p100 = time_of_share(*this, departures, 100);
  if (peak.people > 0) {
    summary.peak_density = {rounded(peak.people / (std::numbers::pi * peak_radius * peak_radius), 100),
                            seconds(peak.step), rounded(world.origin.x + to_metres(peak.x), 100),
                            rounded(world.origin.y + to_metres(peak.y), 100)};
  }
  summary.state_hash = fmt::format("{:016x}", ledger.hash);
  summary.warnings = world.warnings;
  summary.warnings.insert(summary.warnings.end(), roster.warnings.begin(), roster.warnings.end());
  return summary;
}

std::string summary_json(const Summary& summary) {
  using Json = nlohmann::ordered_json;
  Json::object_t exits;
  for (const auto& [name, people] : summary.exits) exits.emplace_back(name, people);  // unique, so no search
  Json peak;
  if (const auto& found = summary.peak_density)
    peak = {{"per_m2", found->per_m2}, {"time_s", found->time_s}, {"x", found->x}, {"y", found->y}};
  const Summary::Run& run = summary.run;
  const Json json = {{"format", summary_format},
                     {"version", version()},
                     {"seed", summary.seed},
                     {"crs", summary.crs.empty() ? Json() : Json(summary.crs)},
                     {"people", summary.people},
                     {"evacuated", summary.evacuated},
                     {"remaining", summary.remaining},
                     {"trapped", summary.trapped},
                     {"casualties", summary.casualties},
                     {"simulated_s", summary.simulated_s},
                     {"evacuation_s",
                      {{"p50", or_null(summary.p50)},
                       {"p80", or_null(summary.p80)},
                       {"p95", or_null(summary.p95)},
                       {"p100", or_null(summary.p100)}}},
                     {"exits", exits},
                     {"peak_density", peak},
                     {"state_hash", summary.state_hash},
                     {"warnings", summary.warnings},
                     {"run",
                      {{"backend", run.backend},
                       {"isa", run.isa},
                       {"threads", run.threads},
                       {"ranks", run.ranks},
                       {"setup_s", rounded(run.setup_s, 1e6)},
                       {"stepping_s", rounded(run.stepping_s, 1e6)},
                       {"agent_steps", run.agent_steps},
                       {"peak_memory_mb", run.peak_memory_mb}}}};
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace throng
