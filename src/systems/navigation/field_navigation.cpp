#include "systems/navigation/field_navigation.hpp"

#include <cmath>
#include <set>

#include "navigation/corner_offset.hpp"
#include "navigation/quickest.hpp"

namespace throng {
namespace {

constexpr int most_colours = 4;
/// The share of people who think about their exit again in one second.
constexpr float reconsider_chance = 0.1f;
/// The beacons' fields take about as much room as this many whole ones.
constexpr std::size_t hierarchical_field_size = 7;

/// A large map takes long to solve, and its jams change slowly.
double default_refresh(const Grid& grid) {
  return std::clamp(std::round(grid.node_count() / 1e5), 2.0, 120.0);
}

/// The ranges of exits, short of all, that people make for.
std::set<std::pair<int, int>> chosen_ranges(const World& world, const std::vector<Cohort>& cohorts) {
  std::set<std::pair<int, int>> ranges;
  for (const Cohort& cohort : cohorts)
    ranges.emplace(cohort.destination.first_exit, cohort.destination.end_exit);
  ranges.erase({0, static_cast<int>(world.exits.size())});
  return ranges;
}

bool uses_landmarks(const ScenarioSpec& scenario, const World& world, std::size_t ranges) {
  const auto bytes = static_cast<double>(ranges * world.grid.tile_count() * page_words * sizeof(int));
  // Visitors and those who may meet debris look along their own field, and beacons do not lead over stairs.
  if (scenario.has_strangers() || !scenario.debris.empty() || world.levels.several() ||
      scenario.model.on_grid())
    return false;
  return bytes > scenario.routing.field_memory * (1 << 20) &&
         (ranges > hierarchical_field_size || scenario.routing.field_memory == 0);
}

int colours_for(Choice choice, const World& world, const std::vector<Cohort>& cohorts) {
  const bool wanted =
      std::ranges::any_of(cohorts, [&](const Cohort& cohort) { return cohort.destination.choice == choice; });
  return wanted ? std::min(most_colours, static_cast<int>(world.exits.size())) : 0;
}

}  // namespace

Router::Router(Device& device, Environment& environment, const ScenarioSpec& scenario,
               const std::vector<Cohort>& cohorts)
    : device_(device),
      environment_(environment),
      scenario_(scenario),
      world_(environment.world()),
      cohorts_(cohorts),
      stranded_since_(cohorts.size(), not_stranded) {
  number_fields();
  colour_exits(std::max(together_.count, quickest_.count));
  for (const Cohort& cohort : cohorts) {
    first_goal_.push_back(static_cast<int>(goals_.size()));
    const Family* colours = colours_of(cohort.destination.choice);
    goals_.resize(goals_.size() + (colours != nullptr ? colours->count : 1));
  }
  goals_.push_back({0, static_cast<int>(world_.exits.size()), -1, ExitStatus::pending});
  goals_.push_back({0, 0, -1, ExitStatus::open});
  device_goals_ = Buffer<Goal>(device, goals_.size());
  if (quickest_.count == 0) return;
  delay_ = Buffer<int>(device, world_.grid.node_count());
  device.fill(delay_.get(), world_.grid.node_count(), 0);
  refresh_steps_ =
      step_at(scenario.routing.refresh.value_or(default_refresh(world_.grid)), scenario.time.step);
}

std::size_t Router::bytes_needed(const ScenarioSpec& scenario, const World& world,
                                 const std::vector<Cohort>& cohorts) {
  const std::size_t ranges = chosen_ranges(world, cohorts).size();
  const std::size_t colours =
      colours_for(Choice::together, world, cohorts) + colours_for(Choice::quickest, world, cohorts);
  const std::size_t fields =
      1 + colours + (uses_landmarks(scenario, world, ranges) ? hierarchical_field_size : ranges);
  return (fields * page_words + (1 + colours) * tile_nodes) * world.grid.tile_count() * sizeof(int);
}

/// Field 0 leads to the nearest of all exits. It is solved only if someone needs it.
void Router::number_fields() {
  const std::set<std::pair<int, int>> ranges = chosen_ranges(world_, cohorts_);
  field_of_[{0, static_cast<int>(world_.exits.size())}] = 0;
  for (const auto& range : ranges) field_of_.emplace(range, static_cast<int>(field_of_.size()));
  (uses_landmarks(scenario_, world_, ranges.size()) ? routes_ : whole_).count =
      static_cast<int>(ranges.size());
  routes_.first = ++whole_.count;
  together_ = {routes_.first + routes_.count, colours_for(Choice::together, world_, cohorts_), nullptr};
  quickest_ = {together_.first + together_.count, colours_for(Choice::quickest, world_, cohorts_), nullptr};
  const std::int64_t most = std::max({whole_.count, together_.count, quickest_.count});
  if (!scenario_.model.on_grid() &&
      most * world_.grid.tile_count() * page_words > std::numeric_limits<int>::max()) {
    scenario_.origin.fail(
        "{} floor fields on this map need over 8 GB. Raise map.cell, or lower routing.field_memory.", most);
  }
}

/// Each exit takes the colour whose nearest exit so far is the farthest.
void Router::colour_exits(int colours) {
  std::vector<Point> centres;
  for (std::size_t exit = 0; colours > 0 && exit < world_.exits.size(); ++exit) {
    const Point centre = world_.exits[exit].shape.bounds().centre();
    std::vector<double> nearest(colours, HUGE_VAL);
    for (std::size_t other = 0; other < centres.size(); ++other) {
      nearest[exit_colour_[other]] = std::min(nearest[exit_colour_[other]], length(centres[other] - centre));
    }
    exit_colour_.push_back(static_cast<int>(std::ranges::max_element(nearest) - nearest.begin()));
    centres.push_back(centre);
  }
}

const Router::Family* Router::colours_of(Choice choice) const {
  return choice == Choice::quickest ? &quickest_ : choice == Choice::together ? &together_ : nullptr;
}

/// In order of preference: an open exit of its own, one of its own that opens later, and then any such exit.
void Router::plan_cohort(int cohort, const std::vector<int>& exit_status, int now,
                         std::vector<Targets>& targets) {
  const auto& [own, component] = cohorts_[cohort];
  const Family* colours = colours_of(own.choice);
  const std::span<Goal> goals(&goals_[first_goal_[cohort]], colours != nullptr ? colours->count : 1);
  for (const auto& [first, end] :
       {std::pair(own.first_exit, own.end_exit), {0, static_cast<int>(world_.exits.size())}}) {
    int field = colours != nullptr ? colours->first : field_of_.at({first, end});
    for (const int admits : {ExitStatus::metered, ExitStatus::pending}) {
      bool found = false;
      for (int exit = first; exit < end; ++exit) {
        if (exit_status[exit] > admits ||
            !std::ranges::binary_search(world_.exits[exit].components, component))
          continue;
        targets[field + (colours != nullptr ? exit_colour_[exit] : 0)].emplace_back(exit, component);
        found = true;
      }
      if (!found) continue;
      for (Goal& goal : goals) goal = {first, end, field++, admits};
      return;
    }
  }
  std::ranges::fill(goals, Goal{0, 0, -1, ExitStatus::open});
  stranded_since_[cohort] = std::min(stranded_since_[cohort], now);
}

/// Returns the fields that are left to solve.
std::vector<int> Router::aim(Family& family, const std::vector<Targets>& targets, bool may_borrow) {
  const std::span<const Targets> own(targets.data() + family.first, family.count);
  if (own.empty() || (family.borrowed && std::ranges::equal(family.fields->targets(), own))) return {};
  const bool distances = &family != &whole_;
  if (!family.fields || family.borrowed) {
    family.fields = may_borrow ? environment_.common_fields(scenario_.routing, own, distances) : nullptr;
    family.borrowed = family.fields != nullptr;
    if (family.borrowed) return {};
    family.fields = std::make_shared<Fields>(device_, environment_.comm(), world_, environment_.map(),
                                             scenario_.routing, family.count, distances);
  }
  return family.fields->aim(own);
}

void Router::find_routes(const std::vector<Targets>& targets) {
  if (routes_.count == 0) return;
  hierarchical_field_ = &environment_.hierarchical_field(scenario_.routing);
  const std::size_t landmarks = hierarchical_field_->view().count;
  onward_.make_room(device_, routes_.count * landmarks);
  route_targets_.resize(routes_.count);
  for (int route = 0; route < routes_.count; ++route) {
    if (route_targets_[route] == targets[routes_.first + route]) continue;
    route_targets_[route] = targets[routes_.first + route];
    device_.upload(onward_.get() + route * landmarks,
                   hierarchical_field_->route_to(route_targets_[route]).data(), landmarks);
  }
}

void Router::plan(const std::vector<int>& exit_status, int now) {
  std::vector<Targets> targets(quickest_.first + quickest_.count);
  for (int cohort = 0; cohort < std::ssize(cohorts_); ++cohort)
    plan_cohort(cohort, exit_status, now, targets);
  device_.upload(device_goals_.get(), goals_.data(), goals_.size());
  if (scenario_.model.on_grid()) return;
  for (Targets& own : targets) {
    std::ranges::sort(own);
    own.erase(std::ranges::unique(own).begin(), own.end());
  }
  for (Family* family : {&whole_, &together_}) {
    for (const int field : aim(*family, targets, now == 0)) family->fields->solve(field, nullptr);
  }
  if (!aim(quickest_, targets, false).empty()) next_refresh_ = now;
  find_routes(targets);
}

/// Rank 0 remembers the old delay, and every rank adds that of its own agents.
void Router::follow_crowd(const StepContext& context) {
  const int nodes = world_.grid.node_count();
  Communicator& comm = environment_.comm();
  if (comm.is_root()) {
    device_.run(FadeCrowd{{}, delay_.get()}, nodes);
  } else {
    device_.fill(delay_.get(), nodes, 0);
  }
  if (context.now > 0)
    device_.run(SpreadCrowd{{}, context.crowd, context.map, delay_.get(), 0.5f}, context.crowd.count);
  // Two nodes a word: the sums are never negative, so nothing carries from one to the other.
  constexpr int slice = 1 << 20;
  auto* const pairs = reinterpret_cast<std::int64_t*>(delay_.get());
  for (int first = 0; comm.size() > 1 && first < nodes / 2; first += slice) {
    std::vector<std::int64_t> sums = device_.download(pairs + first, std::min(slice, nodes / 2 - first));
    comm.all_reduce(sums, Communicator::Op::sum);
    device_.upload(pairs + first, sums.data(), sums.size());
  }
  for (int colour = 0; colour < quickest_.count; ++colour) quickest_.fields->solve(colour, delay_.get());
  next_refresh_ = context.now + refresh_steps_;
}

void Router::reconsider(const StepContext& context, int first, float chance) {
  for (const Family* family : {&together_, &quickest_}) {
    if (family->count == 0) continue;
    device_.run(Reconsider{{},
                           context,
                           family->fields->distances(),
                           family->first,
                           family->count,
                           first,
                           family == &quickest_ ? chance : 0,
                           static_cast<float>(scenario_.routing.switch_gain),
                           static_cast<float>(scenario_.routing.switch_time),
                           static_cast<std::uint64_t>(scenario_.seed)},
                context.crowd.count - first);
  }
}

void Router::update(const StepContext& context, const std::vector<int>& exit_status, bool changed) {
  if (changed) plan(exit_status, context.now);
  if (quickest_.count > 0 && context.now >= next_refresh_) follow_crowd(context);
  reconsider(context, 0, reconsider_chance);
  give_berth(context);
}

/// The fields of the quickest choice lead round a jam by themselves.
void Router::give_berth(const StepContext& context) {
  if (scenario_.model.plain() || scenario_.model.on_grid() || scenario_.routing.berth == 0) return;
  for (const Family* family : {&whole_, &together_}) {
    if (family->count == 0) continue;
    const Steer reader{
        {},    context, family->fields->pages(), family->first, family->first + family->count, 0, 0,
        false, true};
    device_.run(UpdateCornerOffsets{{}, reader, static_cast<float>(scenario_.routing.berth)},
                context.crowd.count);
  }
}

void Router::steer(Chain& chain, Steer steer) const {
  for (const Family* family : {&whole_, &together_, &quickest_, &routes_}) {
    if (family->count == 0) continue;
    steer.first_field = family->first;
    steer.end_field = family->first + family->count;
    if (family == &routes_)
      return chain.add(FollowLandmarks{{}, steer, hierarchical_field_->view(), onward_.get()});
    steer.pages = family->fields->pages();
    chain.add(steer);
  }
}

std::vector<const int*> Router::field_pages() const {
  std::vector<const int*> pages(quickest_.first + quickest_.count);
  for (const Family* family : {&whole_, &together_, &quickest_}) {
    for (std::int64_t k = 0; k < family->count; ++k)
      pages[family->first + k] = family->fields->pages() + k * world_.grid.tile_count() * page_words;
  }
  return pages;
}

RouterState Router::state() {
  const bool has_delay = quickest_.count > 0 && environment_.comm().is_root();
  return {stranded_since_, next_refresh_,
          device_.download(delay_.get(), has_delay ? world_.grid.node_count() : 0)};
}

void Router::restore(const RouterState& state, const std::vector<int>& exit_status, int now) {
  stranded_since_ = state.stranded_since;
  plan(exit_status, now);
  next_refresh_ = state.next_refresh;
  if (quickest_.count > 0 && std::ssize(state.delay) == world_.grid.node_count())
    device_.upload(delay_.get(), state.delay.data(), state.delay.size());
  for (int colour = 0; colour < quickest_.count; ++colour) quickest_.fields->solve(colour, delay_.get());
}

}  // namespace throng
