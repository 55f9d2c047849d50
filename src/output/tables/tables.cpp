// Writes a run's CSV files.
#include "output/results.hpp"

namespace throng {
namespace {

/// A change to one of the counts of the evacuation curve.
struct Event {
  int second, exit, population_index;
  Status status;
};

std::vector<Event> events_of(const Results& results) {
  std::vector<Event> events;
  for (std::size_t id = 0; id < results.population.people.size(); ++id) {
    const Outcome& outcome = results.outcomes.people[id];
    if (outcome.status == Status::remaining) continue;
    events.push_back({static_cast<int>(std::ceil(results.seconds(outcome.since))), outcome.exit,
                      results.population.people[id].population, outcome.status});
  }
  std::ranges::sort(events, {}, &Event::second);
  return events;
}

void write_line(const Results& results, std::size_t index, AtomicFile& file) {
  const std::string name = csv_field(results.scenario.measures[index].name);
  std::int64_t total = 0;
  for (const MeasurementInterval& interval : results.measurements) {
    const auto [left, right] = interval.sums[index];
    total += left + right;
    const double flow = static_cast<double>(left + right) / results.seconds(interval.end - interval.begin);
    file.print("{},{},{},{},{:.3f},{}\n", results.seconds(interval.end), name, left, right, flow, total);
  }
}

void write_area(const Results& results, std::size_t index, AtomicFile& file) {
  const std::string name = csv_field(results.scenario.measures[index].name);
  const double area = results.world.measure_ground[index];
  for (const MeasurementInterval& interval : results.measurements) {
    const auto person_steps = static_cast<double>(interval.sums[index].first);
    const double people = person_steps / (interval.end - interval.begin);
    const std::string speed =
        person_steps > 0
            ? fmt::format("{:.4f}", static_cast<double>(interval.sums[index].second) * 1e-6 / person_steps)
            : "";
    file.print("{},{},{:.2f},{:.4f},{},{}\n", results.seconds(interval.end), name, people, people / area,
               speed, level_of_service(people / area));
  }
}

}  // namespace

void write_agents(const Results& results, AtomicFile* file) {
  const auto time = [](std::optional<double> value) {
    return value ? fmt::format("{}", *value) : std::string();
  };
  GatherStream gather_stream(results.comm, [&](std::string_view text) { file->write(text); });
  const bool floors = results.world.levels.is_multilevel();
  std::string text =
      results.comm.is_root()
          ? fmt::format("id,population,mode,status,exit,speed,start_time,exit_time,start_x,start_y,x,y{}\n",
                        floors ? ",start_floor,floor" : "")
          : "";
  for (int id = results.population.first_id; id < results.population.end_id(); ++id) {
    const PersonResult row = results.person(id);
    text += fmt::format("{},{},{},{},{},{:.4f},{},{},{:.4f},{:.4f},{:.4f},{:.4f}", id,
                        csv_field(row.population), row.mode, row.status, csv_field(row.exit), row.speed,
                        time(row.start_time), time(row.exit_time), row.start_x, row.start_y, row.x, row.y);
    text += floors ? fmt::format(",{},{}\n", csv_field(row.start_floor), csv_field(row.floor)) : "\n";
    if (text.size() > 1 << 20) gather_stream.write(std::exchange(text, {}));
  }
  gather_stream.write(text);
  gather_stream.close();
}

void write_casualties(const Results& results, AtomicFile* file) {
  GatherStream gather_stream(results.comm, [&](std::string_view text) { file->write(text); });
  std::string text = results.comm.is_root() ? "id,population,mode,time,x,y,had_started\n" : "";
  for (int id = results.population.first_id; id < results.population.end_id(); ++id) {
    if (results.outcomes.people[id - results.population.first_id].status != Status::casualty) continue;
    const PersonResult row = results.person(id);
    text += fmt::format("{},{},{},{},{:.4f},{:.4f},{}\n", id, csv_field(row.population), row.mode,
                        row.casualty_time.value_or(0), row.x, row.y, row.start_time <= row.casualty_time);
  }
  gather_stream.write(text);
  gather_stream.close();
}

void write_curve(const Results& results, AtomicFile* file) {
  const bool lethal = can_have_casualties(results.scenario);
  std::string header = "time,evacuated,remaining,trapped,casualties";
  for (const Exit& exit : results.world.exits) header += "," + csv_field("exit:" + exit.name);
  for (const PopulationSpec& people : results.scenario.populations)
    header += "," + csv_field("population:" + people.name);
  for (const PopulationSpec& people : results.scenario.populations)
    header += lethal ? "," + csv_field("casualties:" + people.name) : "";
  if (file != nullptr) file->write(header + "\n");
  const std::vector<Event> events = events_of(results);
  const std::size_t exits = results.world.exits.size();
  const std::size_t populations = results.scenario.populations.size();
  // The counts are the evacuated, the trapped and the casualties, then the evacuated by exit and by
  // population, and with a lethal hazard the casualties by population.
  std::vector<std::int64_t> counts(3 + exits + (lethal ? 2 : 1) * populations);
  auto next = events.begin();
  for (int second = 0; second <= std::ceil(results.seconds(results.end)); ++second) {
    for (; next != events.end() && next->second <= second; ++next) {
      ++counts[static_cast<int>(next->status) - 1];
      if (next->status == Status::casualty && !lethal)
        throw std::logic_error("a system that makes casualties must set makes_casualties");
      if (next->status == Status::casualty) ++counts[3 + exits + populations + next->population_index];
      if (next->exit < 0) continue;
      ++counts[3 + next->exit];
      ++counts[3 + exits + next->population_index];
    }
    std::vector<std::int64_t> totals = counts;
    results.comm.all_reduce(totals, Communicator::Op::sum);
    if (file != nullptr)
      file->print("{},{},{},{}\n", second, totals[0],
                  results.population.total() - totals[0] - totals[1] - totals[2],
                  fmt::join(totals.begin() + 1, totals.end(), ","));
  }
}

void write_measures(const Results& results, OutputFolder& folder) {
  AtomicFile* lines = nullptr;
  AtomicFile* areas = nullptr;
  for (std::size_t index = 0; index < results.scenario.measures.size(); ++index) {
    if (results.scenario.measures[index].line.given()) {
      if (lines == nullptr)
        (lines = &folder.add("lines.csv"))->print("time,line,to_left,to_right,flow,total\n");
      write_line(results, index, *lines);
    } else {
      if (areas == nullptr)
        (areas = &folder.add("areas.csv"))->print("time,area,people,density,speed,level_of_service\n");
      write_area(results, index, *areas);
    }
  }
}

char level_of_service(double people_per_m2) {
  char level = 'A';
  for (const double square_feet : {35, 25, 15, 10, 5}) {
    if (people_per_m2 * square_feet * 0.09290304 > 1) ++level;
  }
  return level;
}

}  // namespace throng
