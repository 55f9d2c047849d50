#include "population/population_keys.hpp"

namespace throng {
namespace {

/// Nobody walks faster than this, and the usual walking speeds in km/h are all above it, m/s.
constexpr double fastest_walk = 2.5;
/// This is 90 km/h, and the usual limits in towns, written in km/h, are above it, m/s.
constexpr double fastest_town_drive = 25;
constexpr double km_per_h = 1 / 3.6;

/// Returns a test of whether a population lists its starts, and `has_own` holds for each of them.
template <class Test>
KeyReview::TableTest every_start(const World& world, Test has_own) {
  return [&world, has_own](int population) {
    const auto& starts = world.spawn_areas[population].starts;
    return !starts.empty() && std::all_of(starts.begin(), starts.end(), has_own);
  };
}

void review_overruled_keys(KeyReview& keys) {
  constexpr const char* listed = "'positions' gives everyone their own";
  const World& world = keys.world;
  const std::vector<PopulationSpec>& people = keys.scenario.populations;
  keys.overrule_where(every_start(world, [](const ListedStart& start) { return start.speed.has_value(); }),
                      {"population.speed"}, listed);
  keys.overrule_where(every_start(world, [](const ListedStart& start) { return start.delay.has_value(); }),
                      {"population.delay"}, listed);
  keys.overrule_where(every_start(world, [](const ListedStart& start) { return start.arrival.has_value(); }),
                      {"population.arrival"}, "the file of starts gives everyone their own");
  keys.overrule_where(every_start(world, [](const ListedStart& start) { return start.radius.has_value(); }),
                      {"population.radius"}, listed);
  keys.overrule_where(every_start(world, [](const ListedStart& start) { return start.floor >= 0; }),
                      {"population.floor"}, listed);
  const auto has_own_exits = every_start(world, [](const ListedStart& start) { return start.exit >= 0; });
  keys.overrule_where([&, has_own_exits](int k) { return people[k].positions.given() && has_own_exits(k); },
                      {"population.exit"}, listed);
  keys.overrule_where([&](int k) { return people[k].groups && !people[k].groups->speeds.empty(); },
                      {"population.speed"}, "groups.speeds takes its place");
  keys.overrule_where(
      [&](int k) { return people[k].drive && people[k].drive->share == 1 && people[k].drive->start; },
      {"population.delay", "population.arrival"}, "everyone goes by car, and sets out at drive.start");
}

void review_drive_keys(KeyReview& keys) {
  const std::vector<PopulationSpec>& people = keys.scenario.populations;
  keys.read({"population.drive.share"});
  keys.read_where([&](int k) { return people[k].drives(); }, {"population.drive"}, "drive.share is 0");
  keys.read_where([&](int k) { return people[k].drives() && people[k].drive->share < 1; },
                  {"population.drive.who"}, "drive.share is 0 or 1");
}

void review_weight_keys(KeyReview& keys) {
  read_exit_value(keys, anyone_chooses_by(keys, "weighted"), "exit.weight", "exit.fields.weight",
                  &ExitValues::weight, "no population has exit = \"weighted\"");
  const std::vector<ExitSpec>& exits = keys.scenario.exits;
  const bool all_alike = exits.size() == 1 && (!exits[0].fields || exits[0].fields->weight.empty());
  keys.overrule_where([all_alike](int /*table*/) { return all_alike; }, {"exit.weight"},
                      "it is the same for all exits. Give each its own [[exit]], or use 'fields'");
}

bool is_named_speed(const Quantity& speed) {
  return std::ranges::any_of(named_speeds, [&](const auto& named) { return named.second == speed; });
}

/// The named speeds were measured, although some are of people who run.
void warn_of_speeds(KeyReview& keys, int population) {
  const PopulationSpec& people = keys.scenario.populations[population];
  if (has_own_speeds(keys.scenario, keys.world, population) || people.groups) {
    const double speed = mean_speed(keys, population);
    if (!is_named_speed(people.speed) || std::abs(speed - people.speed.mean()) > 0.01)
      warn_of_running(keys, fmt::format("the mean speed of population '{}'", people.name), speed);
  }
  if (!people.drives() || people.drive->speed.highest() <= fastest_town_drive) return;
  if (const double speed = people.drive->speed.mean(); speed > fastest_town_drive) {
    keys.warn(fmt::format("{} is {:.3g} m/s, which is {:.0f} km/h. If you meant km/h, write {:.3g}.",
                          keys.label("population.drive.speed", population), speed, speed / km_per_h,
                          speed * km_per_h));
  }
}

}  // namespace

bool chooses_by(const KeyReview& keys, int population, std::string_view rule) {
  const auto& listed = keys.world.spawn_areas[population].exit_names;
  return keys.scenario.populations[population].exit == rule ||
         std::ranges::any_of(listed, [&](const auto& name) { return name.first == rule; });
}

bool anyone_chooses_by(const KeyReview& keys, std::string_view rule) {
  for (int population = 0; population < std::ssize(keys.scenario.populations); ++population) {
    if (chooses_by(keys, population, rule)) return true;
  }
  return false;
}

bool has_own_speeds(const ScenarioSpec& scenario, const World& world, int population) {
  const auto& starts = world.spawn_areas[population].starts;
  return scenario.populations[population].speed != PopulationSpec{}.speed ||
         std::any_of(starts.begin(), starts.end(),
                     [](const ListedStart& start) { return start.speed.has_value(); });
}

double mean_speed(const KeyReview& keys, int population) {
  const PopulationSpec& people = keys.scenario.populations[population];
  const double drawn = people.speed.mean();
  double sum = 0;
  double count = 0;
  for (const ListedStart& start : keys.world.spawn_areas[population].starts) {
    sum += start.speed ? *start.speed : drawn;
    ++count;
  }
  for (std::size_t k = 0; people.groups && k < people.groups->speeds.size(); ++k) {
    const double members = people.groups->sizes[k] * static_cast<double>(k + 1);
    sum += members * people.groups->speeds[k];
    count += members;
  }
  return count > 0 ? sum / count : drawn;
}

double mean_radius(const KeyReview& keys, int population) {
  const double drawn = keys.scenario.populations[population].radius.mean();
  const auto& starts = keys.world.spawn_areas[population].starts;
  double sum = 0;
  for (const ListedStart& start : starts) sum += start.radius ? *start.radius : drawn;
  return starts.empty() ? drawn : sum / static_cast<double>(starts.size());
}

void warn_of_running(KeyReview& keys, const std::string& subject, double speed) {
  if (speed <= fastest_walk) return;
  keys.warn(
      fmt::format("{} is {:.3g} m/s, which is a run and no walk. If you meant km/h, that is {:.3g} m/s.",
                  subject, speed, speed * km_per_h));
}

void review_population_keys(KeyReview& keys) {
  const std::vector<PopulationSpec>& people = keys.scenario.populations;
  keys.read({"population.name", "population.count", "population.delay", "population.arrival",
             "population.exit", "population.kind"});
  keys.read_where([&](int k) { return people[k].has_starts(); }, {"population.snap"},
                  "people who are placed at random start on walkable ground");
  review_overruled_keys(keys);
  review_drive_keys(keys);
  review_weight_keys(keys);
  for (int population = 0; population < std::ssize(people); ++population) warn_of_speeds(keys, population);
}

}  // namespace throng
