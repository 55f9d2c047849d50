#include "systems/navigation/field_navigation.hpp"

#include <cmath>
#include <set>

#include "navigation/quickest.hpp"
#include "systems/facilities/exit_control.hpp"
#include "systems/shared_columns.hpp"

namespace throng {
namespace {

constexpr Goal no_goal{.first_exit = 0, .end_exit = 0, .field = -1, .admits = ExitStatus::open};
constexpr int most_colours = 4;
/// The share of people who reconsider their exit in one second.
constexpr float reconsider_chance = 0.1f;
/// The hierarchical field takes about as much memory as this many whole fields.
constexpr std::size_t hierarchical_field_size = 7;

/// A large map takes long to solve, and its jams change slowly.
double default_refresh(const Grid& grid) {
  return std::clamp(std::round(grid.node_count() / 1e5), 2.0, 120.0);
}

/// Returns the ranges of exits that cohorts make for, other than the range of all exits.
std::set<std::pair<int, int>> chosen_ranges(const World& world, const std::vector<Cohort>& cohorts) {
  std::set<std::pair<int, int>> ranges;
  for (const Cohort& cohort : cohorts)
    ranges.emplace(cohort.destination.first_exit, cohort.destination.end_exit);
  ranges.erase({0, static_cast<int>(world.exits.size())});
  return ranges;
}

bool uses_landmarks(const ScenarioSpec& scenario, const World& world, std::size_t ranges) {
  const auto bytes = static_cast<double>(ranges * world.grid.tile_count() * padded_tile_nodes * sizeof(int));
  // Visitors and those who may meet debris trace a whole field ahead, and landmarks do not lead over stairs.
  if (scenario.has_strangers() || !scenario.debris.empty() || world.levels.is_multilevel() ||
      scenario.model.on_lattice())
    return false;
  return bytes > scenario.routing.field_memory * (1 << 20) &&
         (ranges > hierarchical_field_size || scenario.routing.field_memory == 0);
}

int colours_for(ExitChoice choice, const World& world, const std::vector<Cohort>& cohorts) {
  const bool wanted =
      std::ranges::any_of(cohorts, [&](const Cohort& cohort) { return cohort.destination.choice == choice; });
  return wanted ? std::min(most_colours, static_cast<int>(world.exits.size())) : 0;
}

}  // namespace

void FieldNavigation::require(const RunInputs& inputs, Requirements& requirements) {
  const auto& [scenario, world, population] = inputs;
  if (uses_landmarks(scenario, world, chosen_ranges(world, population.cohorts).size()))
    requirements.columns.add(landmark_column);
}

FieldNavigation::FieldNavigation(RunState& run)
    : System(run),
      scenario_(run.scenario),
      world_(run.world),
      cohorts_(run.population.cohorts),
      stranded_since_(cohorts_.size(), not_stranded) {
  number_fields();
  colour_exits(std::max(together_.count, quickest_.count));
  for (const Cohort& cohort : cohorts_) {
    first_goal_.push_back(static_cast<int>(goals_.size()));
    const FieldSet* colours = coloured_set(cohort.destination.choice);
    goals_.resize(goals_.size() + (colours != nullptr ? colours->count : 1));
  }
  goals_.push_back({.first_exit = 0,
                    .end_exit = static_cast<int>(world_.exits.size()),
                    .field = -1,
                    .admits = ExitStatus::pending});
  goals_.push_back(no_goal);
  device_goals_ = Buffer<Goal>(run.device, goals_.size());
  run.goals.goals = device_goals_.get();
  if (quickest_.count == 0) return;
  exit_waits_ = ExitWaits(run, exit_colour_, quickest_.first);
  delay_ = Buffer<int>(run.device, world_.grid.node_count());
  run.device.fill(delay_.get(), world_.grid.node_count(), 0);
  refresh_steps_ = run.steps(scenario_.routing.refresh.value_or(default_refresh(world_.grid)));
}

void FieldNavigation::schedule(Schedule& schedule) {
  exits_ = run_.find<ExitControl>();
  schedule.add(Stage::resume, [this] { resume(); });
  schedule.add(Stage::update_routes, [this] { update(); });
  // A heading that another system has limited must be made anew before that system limits it again.
  schedule.add(WalkStage::steer, [this, &schedule](const WalkPass& pass) {
    steer(pass, schedule.uses(WalkStage::limit_heading));
  });
}

std::size_t FieldNavigation::bytes_needed(const ScenarioSpec& scenario, const World& world,
                                          const std::vector<Cohort>& cohorts) {
  const std::size_t ranges = chosen_ranges(world, cohorts).size();
  const std::size_t colours =
      colours_for(ExitChoice::together, world, cohorts) + colours_for(ExitChoice::quickest, world, cohorts);
  const std::size_t fields =
      1 + colours + (uses_landmarks(scenario, world, ranges) ? hierarchical_field_size : ranges);
  return (fields * padded_tile_nodes + (1 + colours) * tile_nodes) * world.grid.tile_count() * sizeof(int);
}

/// Field 0 leads to the nearest of all exits. It is solved only if someone needs it.
void FieldNavigation::number_fields() {
  const std::set<std::pair<int, int>> ranges = chosen_ranges(world_, cohorts_);
  field_of_[{0, static_cast<int>(world_.exits.size())}] = 0;
  for (const auto& range : ranges) field_of_.emplace(range, static_cast<int>(field_of_.size()));
  (uses_landmarks(scenario_, world_, ranges.size()) ? hierarchical_ : whole_).count =
      static_cast<int>(ranges.size());
  hierarchical_.first = ++whole_.count;
  together_ = {.first = hierarchical_.first + hierarchical_.count,
               .count = colours_for(ExitChoice::together, world_, cohorts_)};
  quickest_ = {.first = together_.first + together_.count,
               .count = colours_for(ExitChoice::quickest, world_, cohorts_)};
  const std::int64_t most = std::max({whole_.count, together_.count, quickest_.count});
  if (!scenario_.model.on_lattice() &&
      most * world_.grid.tile_count() * padded_tile_nodes > std::numeric_limits<int>::max()) {
    scenario_.origin.fail(
        "{} floor fields on this map need over 8 GB. Raise map.cell, or lower routing.field_memory.", most);
  }
}

/// A greedy colouring, so that nearby exits differ: each takes the colour whose nearest exit is the farthest.
void FieldNavigation::colour_exits(int colours) {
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

const FieldNavigation::FieldSet* FieldNavigation::coloured_set(ExitChoice choice) const {
  return choice == ExitChoice::quickest ? &quickest_ : choice == ExitChoice::together ? &together_ : nullptr;
}

/// A cohort takes its own open exits; else its own that open later; else any open exit; else any that opens
/// later.
void FieldNavigation::assign_cohort(int cohort, std::vector<Targets>& targets) {
  const std::vector<int>& exit_status = exits_->status();
  const auto& [own, component] = cohorts_[cohort];
  const FieldSet* colours = coloured_set(own.choice);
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
      for (Goal& goal : goals)
        goal = {.first_exit = first, .end_exit = end, .field = field++, .admits = admits};
      return;
    }
  }
  std::ranges::fill(goals, no_goal);
  stranded_since_[cohort] = std::min(stranded_since_[cohort], run_.now);
}

/// Returns the fields that must be solved again. At time 0 the Environment may have them solved already.
std::vector<int> FieldNavigation::set_targets(FieldSet& set, const std::vector<Targets>& targets,
                                              bool may_borrow) {
  const std::span<const Targets> own(targets.data() + set.first, set.count);
  if (own.empty() || (set.borrowed && std::ranges::equal(set.fields->targets(), own))) return {};
  const bool distances = &set != &whole_;
  if (!set.fields || set.borrowed) {
    set.fields = may_borrow ? run_.environment.common_fields(scenario_.routing, own, distances) : nullptr;
    set.borrowed = set.fields != nullptr;
    if (set.borrowed) return {};
    set.fields = std::make_shared<Fields>(run_.device, run_.comm, world_, run_.environment.map(),
                                          scenario_.routing, set.count, distances);
  }
  return set.fields->set_targets(own);
}

void FieldNavigation::solve_hierarchical_routes(const std::vector<Targets>& targets) {
  if (hierarchical_.count == 0) return;
  hierarchical_field_ = &run_.environment.hierarchical_field(scenario_.routing);
  const std::size_t landmarks = hierarchical_field_->view().count;
  onward_.make_room(run_.device, hierarchical_.count * landmarks);
  route_targets_.resize(hierarchical_.count);
  for (int route = 0; route < hierarchical_.count; ++route) {
    if (route_targets_[route] == targets[hierarchical_.first + route]) continue;
    route_targets_[route] = targets[hierarchical_.first + route];
    run_.device.upload(onward_.get() + route * landmarks,
                       hierarchical_field_->route_to(route_targets_[route]).data(), landmarks);
  }
}

void FieldNavigation::assign_goals() {
  std::vector<Targets> targets(quickest_.first + quickest_.count);
  for (int cohort = 0; cohort < std::ssize(cohorts_); ++cohort) assign_cohort(cohort, targets);
  any_stranded_ = std::ranges::any_of(stranded_since_, [](int since) { return since != not_stranded; });
  run_.device.upload(device_goals_.get(), goals_.data(), goals_.size());
  if (scenario_.model.on_lattice()) return;
  for (Targets& own : targets) {
    std::ranges::sort(own);
    own.erase(std::ranges::unique(own).begin(), own.end());
  }
  for (FieldSet* set : {&whole_, &together_}) {
    for (const int field : set_targets(*set, targets, run_.now == 0)) set->fields->solve(field, nullptr);
  }
  if (!set_targets(quickest_, targets, false).empty()) next_refresh_ = run_.now;
  solve_hierarchical_routes(targets);
}

/// The delay is a moving average: rank 0 fades the old one, and every rank adds that of its own agents.
void FieldNavigation::update_congestion() {
  const int nodes = world_.grid.node_count();
  Communicator& comm = run_.comm;
  if (comm.is_root()) {
    run_.device.run(DecayDelay{.delay = delay_.get()}, nodes);
  } else {
    run_.device.fill(delay_.get(), nodes, 0);
  }
  if (run_.now > 0)
    run_.device.run(DepositDelay{.crowd = run_.agents.crowd(),
                                 .map = run_.environment.map(),
                                 .delay = delay_.get(),
                                 .weight = 0.5f},
                    run_.agents.count());
  // Each 64-bit sum adds two nodes at once. Delays are never negative, so no carry passes between them.
  constexpr int slice = 1 << 20;
  auto* const pairs = reinterpret_cast<std::int64_t*>(delay_.get());
  for (int first = 0; comm.size() > 1 && first < nodes / 2; first += slice) {
    std::vector<std::int64_t> sums = run_.device.download(pairs + first, std::min(slice, nodes / 2 - first));
    comm.all_reduce(sums, Communicator::Op::sum);
    run_.device.upload(pairs + first, sums.data(), sums.size());
  }
  if (run_.now > 0) waits_ = exit_waits_.measure(run_);
  solve_quickest();
  next_refresh_ = run_.now + refresh_steps_;
}

void FieldNavigation::solve_quickest() {
  for (int colour = 0; colour < quickest_.count; ++colour)
    quickest_.fields->solve(colour, delay_.get(), waits_);
}

void FieldNavigation::reconsider_exits(int first, float chance) {
  for (const FieldSet* set : {&together_, &quickest_}) {
    if (set->count == 0) continue;
    run_.device.run(ReconsiderExit{.context = run_.context(),
                                   .distances = set->fields->distances(),
                                   .first_field = set->first,
                                   .fields = set->count,
                                   .first_agent = first,
                                   .chance = set == &quickest_ ? chance : 0,
                                   .gain = static_cast<float>(scenario_.routing.switch_gain),
                                   .least_gain = static_cast<float>(scenario_.routing.switch_time),
                                   .seed = run_.seed()},
                    run_.agents.count() - first);
  }
}

void FieldNavigation::update() {
  if (exits_->status_changed()) assign_goals();
  if (quickest_.count > 0 && run_.now >= next_refresh_) update_congestion();
  reconsider_exits(0, reconsider_chance);
}

std::vector<FieldNavigation::WholeFields> FieldNavigation::whole_fields() const {
  std::vector<WholeFields> sets;
  for (const FieldSet* set : {&whole_, &together_, &quickest_}) {
    if (set->count > 0) sets.push_back({set->first, set->first + set->count, set->fields->directions()});
  }
  return sets;
}

std::optional<FieldNavigation::LandmarkRoutes> FieldNavigation::landmark_routes() const {
  if (hierarchical_.count == 0) return std::nullopt;
  return {{hierarchical_.first, hierarchical_.first + hierarchical_.count, hierarchical_field_->view(),
           onward_.get()}};
}

/// A coarse field changes little in one step, so people read it only as often as the fastest cross a cell.
void FieldNavigation::steer(const WalkPass& pass, bool every_step) const {
  const double seconds = std::min(1.11 * world_.grid.cell_size() / world_.top_speed, 0.51);
  const int interval = every_step ? 1 : std::max(1, static_cast<int>(seconds / scenario_.time.step));
  const double patience = scenario_.model.traits().follows_field_exactly ? 0 : scenario_.routing.patience;
  for (const FieldSet* set : {&whole_, &together_, &quickest_, &hierarchical_}) {
    if (set->count == 0) continue;
    const Steer steer{.context = pass.context,
                      .directions = set->fields ? set->fields->directions() : nullptr,
                      .first_field = set->first,
                      .end_field = set->first + set->count,
                      .detour = run_.agents[detour_column],
                      .crowding = run_.agents[crowding_column],
                      .patience = static_cast<float>(patience),
                      .cohesion = static_cast<float>(scenario_.model.cohesion),
                      .slow_ground = world_.slow_ground,
                      .everyone = (pass.context.now + 1) % interval == 0};
    if (set == &hierarchical_) {
      pass.chain.add(FollowLandmarks{.steer = steer,
                                     .view = hierarchical_field_->view(),
                                     .landmark = run_.agents[landmark_column],
                                     .cost_to_go = onward_.get()});
    } else {
      pass.chain.add(steer);
    }
  }
}

const int* const* FieldNavigation::upload_page_table() {
  std::vector<const int*> directions(quickest_.first + quickest_.count);
  for (const FieldSet* set : {&whole_, &together_, &quickest_}) {
    for (std::int64_t k = 0; k < set->count; ++k)
      directions[set->first + k] =
          set->fields->directions() + k * world_.grid.tile_count() * padded_tile_nodes;
  }
  direction_fields_.assign(run_.device, directions);
  return direction_fields_.get();
}

void FieldNavigation::count_heads(HeadCount& count) const {
  for (std::size_t cohort = 0; cohort < cohorts_.size(); ++cohort) {
    if (stranded_since_[cohort] != not_stranded) count.trapped += run_.remaining_in_cohort[cohort];
  }
}

/// Those who queue are not trapped while exits still serve their queues.
void FieldNavigation::judge(const AgentRow& row, Outcome& outcome) const {
  if (!any_stranded_) return;  // This spares a cache miss for each person.
  const int since = stranded_since_[run_.population[row.id].cohort];
  const bool is_served = row.phase == Phase::queued && exits_->queued() > 0;
  if (outcome.status != Status::remaining || since == not_stranded || is_served) return;
  outcome.status = Status::trapped;
  outcome.since = since;
}

void FieldNavigation::save(Archive& record) {
  const bool has_delay = quickest_.count > 0 && run_.comm.is_root();
  std::vector<int> delay = run_.device.download(delay_.get(), has_delay ? world_.grid.node_count() : 0);
  record(stranded_since_, next_refresh_, delay, waits_);
}

void FieldNavigation::restore(Archive& record, std::uint32_t version) {
  std::vector<int> delay;
  record(stranded_since_, next_refresh_, delay);
  if (version >= 2) record(waits_);
  if (stranded_since_.size() != cohorts_.size() || (!waits_.empty() && waits_.size() != world_.exits.size()))
    throw std::out_of_range("it does not fit the map");
  if (quickest_.count > 0 && std::ssize(delay) == world_.grid.node_count())
    run_.device.upload(delay_.get(), delay.data(), delay.size());
}

/// A checkpoint holds no fields, because they follow from the exits' status, the delay and the waits.
void FieldNavigation::resume() {
  const int next_refresh = next_refresh_;
  assign_goals();
  next_refresh_ = next_refresh;
  solve_quickest();
}

}  // namespace throng
