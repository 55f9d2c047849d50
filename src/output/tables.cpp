// The CSV files.
#include "output/results.hpp"

namespace throng {
namespace {

/// A change to one of the curve's counts.
struct Event {
  int second, exit, population;  ///< `exit` is -1 for someone trapped.
};

std::vector<Event> events_of(const Results& results) {
  std::vector<Event> events;
  for (std::size_t id = 0; id < results.roster.people.size(); ++id) {
    const Outcome& outcome = results.ledger.outcomes[id];
    if (outcome.status == Status::remaining) continue;
    events.push_back({static_cast<int>(std::ceil(results.seconds(outcome.since))), outcome.exit,
                      results.roster.people[id].population});
  }
  std::ranges::sort(events, {}, &Event::second);
  return events;
}

void write_line(const Results& results, std::size_t index, DraftFile& file) {
  const std::string name = csv_field(results.scenario.measures[index].name);
  std::int64_t total = 0;
  for (const GaugeReading& reading : results.readings) {
    const auto [left, right] = reading.sums[index];
    total += left + right;
    const double flow = static_cast<double>(left + right) / results.seconds(reading.end - reading.begin);
    file.print("{},{},{},{},{:.3f},{}\n", results.seconds(reading.end), name, left, right, flow, total);
  }
}

void write_area(const Results& results, std::size_t index, DraftFile& file) {
  const std::string name = csv_field(results.scenario.measures[index].name);
  const double area = results.world.measures[index].area();
  for (const GaugeReading& reading : results.readings) {
    const auto heads = static_cast<double>(reading.sums[index].first);
    const double people = heads / (reading.end - reading.begin);
    const std::string speed =
        heads > 0 ? fmt::format("{:.4f}", static_cast<double>(reading.sums[index].second) * 1e-6 / heads)
                  : "";
    file.print("{},{},{:.2f},{:.4f},{},{}\n", results.seconds(reading.end), name, people, people / area,
               speed, level_of_service(people / area));
  }
}

}  // namespace

void write_agents(const Results& results, DraftFile& file) {
  const auto time = [](std::optional<double> value) {
    return value ? fmt::to_string(*value) : std::string();
  };
  file.print("id,population,mode,status,exit,speed,start_time,exit_time,start_x,start_y,x,y\n");
  for (int id = 0; id < std::ssize(results.roster.people); ++id) {
    const PersonResult row = results.person(id);
    file.print("{},{},walk,{},{},{:.4f},{},{},{:.4f},{:.4f},{:.4f},{:.4f}\n", id, csv_field(row.population),
               row.status, csv_field(row.exit), row.speed, time(row.start_time), time(row.exit_time),
               row.start_x, row.start_y, row.x, row.y);
  }
}

void write_curve(const Results& results, DraftFile& file) {
  file.print("time,evacuated,remaining,trapped,casualties");
  for (const Exit& exit : results.world.exits) file.print(",{}", csv_field("exit:" + exit.name));
  for (const PopulationSpec& people : results.scenario.populations)
    file.print(",{}", csv_field("population:" + people.name));
  file.print("\n");
  const std::vector<Event> events = events_of(results);
  std::vector<int> by_exit(results.world.exits.size());
  std::vector<int> by_population(results.scenario.populations.size());
  std::int64_t evacuated = 0;
  std::int64_t trapped = 0;
  auto next = events.begin();
  for (int second = 0; second <= std::ceil(results.seconds(results.end)); ++second) {
    for (; next != events.end() && next->second <= second; ++next) {
      ++(next->exit < 0 ? trapped : evacuated);
      if (next->exit < 0) continue;
      ++by_exit[next->exit];
      ++by_population[next->population];
    }
    file.print("{},{},{},{},0,{},{}\n", second, evacuated,
               std::ssize(results.roster.people) - evacuated - trapped, trapped, fmt::join(by_exit, ","),
               fmt::join(by_population, ","));
  }
}

void write_measures(const Results& results, OutputFolder& folder) {
  DraftFile* lines = nullptr;
  DraftFile* areas = nullptr;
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
