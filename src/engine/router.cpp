#include "engine/router.hpp"

#include <set>

#include "behavior/quickest.hpp"
#include "world/exits.hpp"

namespace throng {
namespace {

constexpr int most_colours = 4;
/// The share of people who think about their exit again in one second.
constexpr float reconsider_chance = 0.1f;

/// A large map takes long to solve, and its jams change slowly.
double default_refresh(const Grid& grid) {
  return std::clamp(std::round(grid.node_count() / 1e5), 2.0, 120.0);
}

}  // namespace

Router::Router(Device& device, const ScenarioSpec& scenario, const World& world,
               const std::vector<Cohort>& cohorts, const MapView& map)
    : device_(device),
      scenario_(scenario),
      world_(world),
      cohorts_(cohorts),
      builder_(device, map, static_cast<float>(scenario.routing.wall_distance),
               static_cast<float>(scenario.routing.wall_cost)),
      stranded_since_(cohorts.size(), not_stranded) {
  if (std::ranges::any_of(cohorts, [](const Cohort& cohort) { return cohort.destination.quickest; }))
    colour_exits();
  field_of_[{0, static_cast<int>(world.exits.size())}] = colours_;
  std::vector<int> alternatives;
  for (const Cohort& cohort : cohorts) {
    first_goal_.push_back(static_cast<int>(alternatives.size()));
    const bool quickest = cohort.destination.quickest;
    alternatives.insert(alternatives.end(), quickest ? colours_ : 1, quickest ? first_goal_.back() : -1);
    if (!quickest) field_of_.try_emplace(cohort.destination, colours_ + static_cast<int>(field_of_.size()));
  }
  fields_.resize(colours_ + field_of_.size());
  goals_.resize(alternatives.size());
  const std::size_t words = fields_.size() * map.tile_count * page_words;
  if (words > std::numeric_limits<int>::max()) {
    scenario.origin.fail(
        "{} floor fields on this map need {} GB. Send people to fewer different exits, or raise map.cell.",
        fields_.size(), words >> 28);
  }
  pages_ = Buffer<int>(device, words);
  device_goals_ = Buffer<Goal>(device, goals_.size());
  if (colours_ == 0) return;
  alternatives_ = Buffer<int>(device, alternatives);
  density_ = Buffer<int>(device, world.grid.node_count());
  device.fill(density_.get(), world.grid.node_count(), 0);
  distances_ = Buffer<float>(device, static_cast<std::size_t>(colours_) * world.grid.node_count());
  refresh_steps_ =
      step_at(scenario.routing.refresh.value_or(default_refresh(world.grid)), scenario.time.step);
}

std::size_t Router::bytes_needed(const World& world, const std::vector<Cohort>& cohorts) {
  std::set<Destination> destinations;
  for (const Cohort& cohort : cohorts) destinations.insert(cohort.destination);
  const std::size_t colours =
      destinations.erase({0, static_cast<int>(world.exits.size()), true}) * most_colours;
  return ((destinations.size() + colours) * page_words + (1 + colours) * tile_nodes) *
         world.grid.tile_count() * sizeof(int);
}

/// Each exit takes the colour whose nearest exit so far is the farthest.
void Router::colour_exits() {
  colours_ = std::min(most_colours, static_cast<int>(world_.exits.size()));
  std::vector<Point> centres;
  for (const Exit& exit : world_.exits) {
    const Point centre = exit.shape.bounds().centre();
    std::vector<double> nearest(colours_, HUGE_VAL);
    for (std::size_t other = 0; other < centres.size(); ++other) {
      nearest[exit_colour_[other]] = std::min(nearest[exit_colour_[other]], length(centres[other] - centre));
    }
    exit_colour_.push_back(static_cast<int>(std::ranges::max_element(nearest) - nearest.begin()));
    centres.push_back(centre);
  }
}

int* Router::pages_of(int field) const {
  return pages_.get() + static_cast<std::size_t>(field) * world_.grid.tile_count() * page_words;
}

/// In order of preference: an open exit of its own, one of its own that opens later, and then any such exit.
void Router::plan_cohort(int cohort, const std::vector<int>& exit_status, int now,
                         std::vector<Targets>& targets) {
  const auto& [own, component] = cohorts_[cohort];
  const int goal_count = own.quickest ? colours_ : 1;
  for (const Destination& destination :
       {own, Destination{0, static_cast<int>(world_.exits.size()), own.quickest}}) {
    for (const int admits : {ExitStatus::metered, ExitStatus::pending}) {
      bool found = false;
      for (int exit = destination.first_exit; exit < destination.end_exit; ++exit) {
        if (exit_status[exit] > admits ||
            !std::ranges::binary_search(world_.exits[exit].components, component))
          continue;
        targets[own.quickest ? exit_colour_[exit] : field_of_.at(destination)].emplace_back(exit, component);
        found = true;
      }
      if (!found) continue;
      for (int k = 0; k < goal_count; ++k) {
        goals_[first_goal_[cohort] + k] = {destination.first_exit, destination.end_exit,
                                           own.quickest ? k : field_of_.at(destination), admits};
      }
      return;
    }
  }
  std::fill_n(goals_.begin() + first_goal_[cohort], goal_count, Goal{0, 0, -1, ExitStatus::open});
  stranded_since_[cohort] = std::min(stranded_since_[cohort], now);
}

void Router::plan(const std::vector<int>& exit_status, int now) {
  std::vector<Targets> targets(fields_.size());
  for (std::size_t cohort = 0; cohort < cohorts_.size(); ++cohort)
    plan_cohort(static_cast<int>(cohort), exit_status, now, targets);
  device_.upload(device_goals_.get(), goals_.data(), goals_.size());
  Buffer<float> distance;
  for (int index = 0; index < static_cast<int>(fields_.size()); ++index) {
    Field& field = fields_[index];
    std::ranges::sort(targets[index]);
    targets[index].erase(std::ranges::unique(targets[index]).begin(), targets[index].end());
    if (field.solved && field.targets == targets[index]) continue;
    field = {targets[index], merge_seeds(world_, targets[index]), true};
    if (index < colours_) {
      next_refresh_ = now;
    } else if (!field.targets.empty()) {
      if (distance.get() == nullptr) distance = Buffer<float>(device_, world_.grid.node_count());
      builder_.solve(std::exchange(field.seeds, {}), nullptr, distance.get(), pages_of(index));
    } else if (index == 0) {
      device_.fill(pages_of(0), page_words, 0);  // idle lanes read this page
    }
  }
}

void Router::follow_crowd(const Scene& scene) {
  const int nodes = world_.grid.node_count();
  device_.run(FadeCrowd{{}, density_.get()}, nodes);
  device_.run(SpreadCrowd{{}, scene.crowd, scene.map, density_.get(), scene.now == 0 ? 1.0f : 0.5f},
              scene.crowd.count);
  for (int colour = 0; colour < colours_; ++colour) {
    builder_.solve(fields_[colour].seeds, density_.get(),
                   distances_.get() + static_cast<std::size_t>(colour) * nodes, pages_of(colour));
  }
  next_refresh_ = scene.now + refresh_steps_;
}

void Router::update(const Scene& scene, const std::vector<int>& exit_status, bool changed) {
  if (changed) plan(exit_status, scene.now);
  if (colours_ == 0) return;
  if (scene.now >= next_refresh_) follow_crowd(scene);
  device_.run(Reconsider{{},
                         scene,
                         distances_.get(),
                         alternatives_.get(),
                         colours_,
                         reconsider_chance,
                         static_cast<float>(scenario_.routing.switch_gain),
                         static_cast<std::uint64_t>(scenario_.seed)},
              scene.crowd.count);
}

}  // namespace throng
