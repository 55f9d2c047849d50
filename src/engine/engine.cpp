#include "engine/engine.hpp"

#include "behavior/arrivals.hpp"
#include "behavior/steer.hpp"
#include "engine/motion.hpp"

namespace throng {
namespace {

/// Rows pass through the host in slices of this many, so that they never all sit there at once.
constexpr int slice = 1 << 16;

int head_count(const Roster& roster) { return static_cast<int>(roster.people.size()); }

/// Wide enough for the model, for the peak density, and to see who may block a late arrival.
double search_radius(const ScenarioSpec& scenario, const World& world) {
  const double arrivals = 2 * world.body_radius + (world.top_speed + 1) * scenario.time.step;
  return std::max({scenario.model.neighbor_distance, double{peak_radius}, arrivals});
}

float common_radius(const Roster& roster) {
  const auto differs = [&](const Person& person) { return person.radius != roster.people[0].radius; };
  return roster.people.empty() || std::ranges::any_of(roster.people, differs) ? 0 : roster.people[0].radius;
}

}  // namespace

Engine::Engine(Device& device, const ScenarioSpec& scenario, const World& world, const Roster& roster)
    : device_(device),
      scenario_(scenario),
      world_(world),
      roster_(roster),
      map_(device, world.grid),
      agents_(device, head_count(roster), hash_grid_for(world.extent.high, search_radius(scenario, world)),
              common_radius(roster)),
      gatekeeper_(device, scenario, world, head_count(roster)),
      router_(device, scenario, world, roster.cohorts, map_.view()),
      gauges_(device, world, scenario.time.step),
      clearance_(device, head_count(roster)),
      still_here_(roster.cohorts.size()),
      last_step_(step_at(scenario.time.limit, scenario.time.step)),
      steps_per_second_(step_at(1, scenario.time.step)) {
  if (roster.groups > 0) {
    stray_x_ = Buffer<float>(device, head_count(roster));
    stray_y_ = Buffer<float>(device, head_count(roster));
    group_sums_ = Buffer<GroupSum>(device, roster.groups);
  }
  enlist();
  gatekeeper_.open();
  call_arrivals(1);
  agents_.sort();
  take_stock();
}

void Engine::step() {
  const Scene scene = this->scene();
  gather_groups(scene);
  steer(scene);
  avoid(device_, scenario_, scene);
  device_.run(gatekeeper_.move(scene), scene.crowd.count);
  gatekeeper_.serve(scene.crowd, now_);
  gauges_.count(scene.crowd);
  admit(scene);
  ++now_;
  call_arrivals(now_ + 1);
  agents_.sort();
  if (now_ % steps_per_second_ == 0 || now_ == last_step_ || gatekeeper_.changes_at(now_)) take_stock();
}

Scene Engine::scene() const {
  Crowd crowd = agents_.crowd();
  crowd.grid.radius = static_cast<float>(scenario_.model.neighbor_distance);
  return {crowd,
          map_.view(),
          {router_.goals(), gatekeeper_.device_status()},
          clearance_.get(),
          {stray_x_.get(), stray_y_.get()},
          static_cast<float>(world_.wall_reach),
          static_cast<float>(scenario_.model.max_speed.value_or(0)),
          static_cast<float>(scenario_.time.step),
          now_,
          salt_};
}

AgentRow Engine::first_row(int id) const {
  const Person& person = roster_.people[id];
  AgentRow row;
  row.x = person.x;
  row.y = person.y;
  row.radius = person.radius;
  row.cell = -1;
  row.id = id;
  row.speed = person.speed;
  row.heading = person.start == 0 ? person.heading : 0;
  row.goal = router_.goal_of(person.cohort);
  row.state =
      person.arrival == 0 && roster_.cohorts[person.cohort].component >= 0 ? Phase::walking : Phase::waiting;
  row.start = person.start;
  row.group = person.group;
  return row;
}

/// Sends everyone to the ledger, the device, or the list of late arrivals.
void Engine::enlist() {
  ledger_.outcomes.resize(roster_.people.size());
  std::vector<AgentRow> rows;
  for (int id = 0; id < head_count(roster_); ++id) {
    const Person& person = roster_.people[id];
    AgentRow row = first_row(id);
    if (person.inside >= 0 && gatekeeper_.take_at_start(person.inside)) {
      row.state = person.inside << Phase::bits | Phase::gone;
      row.start = 0;
      ledger_.record(row);
      continue;
    }
    ++still_here_[person.cohort];
    if (roster_.cohorts[person.cohort].component < 0) {
      ledger_.record(row);
    } else if (person.arrival > 0) {
      late_.push_back(id);
    } else {
      rows.push_back(row);
    }
    if (rows.size() == slice) agents_.append(std::exchange(rows, {}));
  }
  agents_.append(rows);
  std::ranges::stable_sort(late_, {}, [&](int id) { return roster_.people[id].arrival; });
  late_rows_ = ColumnBuffer(device_, static_cast<int>(late_.size()));
  for (int first = 0; first < std::ssize(late_); first += slice) {
    rows.clear();
    for (int k = first; k < std::min<std::ptrdiff_t>(first + slice, std::ssize(late_)); ++k)
      rows.push_back(first_row(late_[k]));
    late_rows_.write(first, rows);
  }
}

void Engine::gather_groups(const Scene& scene) {
  if (roster_.groups == 0) return;
  device_.fill(group_sums_.get(), roster_.groups, 0);
  device_.run(SumGroups{{}, scene.crowd, group_sums_.get()}, scene.crowd.count);
  device_.run(FindStrays{{}, scene.crowd, group_sums_.get(), scene.stray}, scene.crowd.count);
}

/// A coarse field changes little in one step, so people read it as often as the fastest cross most of a cell.
void Engine::steer(const Scene& scene) {
  const double seconds = std::min(0.75 * world_.grid.cell_size() / world_.top_speed, 0.31);
  const int interval = std::max(1, static_cast<int>(seconds / scenario_.time.step));
  const auto patience = static_cast<float>(scenario_.model.plain() ? 0 : scenario_.routing.patience);
  device_.run(Steer{{},
                    scene,
                    router_.pages(),
                    patience,
                    static_cast<float>(scenario_.model.cohesion),
                    world_.slow_ground,
                    now_ % interval == 0},
              scene.crowd.count);
}

void Engine::admit(const Scene& scene) {
  if (!any_waiting_) return;
  const int count = scene.crowd.count;
  device_.run(FindRoom{{}, scene.crowd, agents_.scratch(0)}, count);
  device_.run(Admit{{}, scene.crowd, agents_.scratch(0), agents_.scratch(1)}, count);
  device_.run(Enter{{}, scene.crowd.agents, agents_.scratch(1), now_}, count);
}

/// People join the sort one step before they are `due`, so that they can enter at that step's end.
void Engine::call_arrivals(int due) {
  const int first = called_;
  while (called_ < std::ssize(late_) && roster_.people[late_[called_]].arrival <= due) ++called_;
  agents_.append(late_rows_, first, called_ - first);
  any_waiting_ = any_waiting_ || called_ > first;
}

/// On a fixed schedule of steps, so that no result depends on who looks when.
void Engine::take_stock() {
  const auto [present, waiting] = agents_.census();
  for (const AgentRow& row : agents_.read(present + waiting, agents_.count() - present - waiting)) {
    ledger_.record(row);
    --still_here_[roster_.people[row.id].cohort];
  }
  agents_.truncate(present + waiting);
  any_waiting_ = waiting > 0;
  salt_ = static_cast<int>(draw(scenario_.seed, 0, now_ / steps_per_second_, Purpose::sidestep).bits[0] >> 1);
  const bool changed = gatekeeper_.update(now_);
  router_.update(scene(), gatekeeper_.status(), changed);

  can_leave_ = 0;
  for (int cohort = 0; cohort < std::ssize(still_here_); ++cohort) {
    if (router_.stranded_since(cohort) == Router::not_stranded) can_leave_ += still_here_[cohort];
  }
  can_leave_ = std::max(can_leave_, gatekeeper_.queued());
  finished_ = now_ >= last_step_ || can_leave_ <= scenario_.time.stop_at_share * head_count(roster_);
  if (now_ % steps_per_second_ == 0 || finished_) gauges_.collect(agents_.crowd(), now_);
}

std::vector<AgentRow> Engine::present() { return agents_.read(0, agents_.census().present); }

Ledger Engine::ledger() {
  Ledger ledger = ledger_;
  std::vector<char> queued(roster_.people.size());
  for (int first = 0; first < agents_.count(); first += slice) {
    for (const AgentRow& row : agents_.read(first, std::min(slice, agents_.count() - first))) {
      ledger.record(row);
      queued[row.id] =
          static_cast<char>((row.state & Phase::mask) == Phase::queued && gatekeeper_.queued() > 0);
    }
  }
  for (std::size_t k = called_; k < late_.size(); ++k) ledger.record(first_row(late_[k]));
  for (std::size_t id = 0; id < roster_.people.size(); ++id) {
    Outcome& outcome = ledger.outcomes[id];
    const int stranded = router_.stranded_since(roster_.people[id].cohort);
    if (outcome.status != Status::remaining || stranded == Router::not_stranded || queued[id] != 0) continue;
    outcome.status = Status::trapped;
    outcome.since = stranded;
  }
  return ledger;
}

}  // namespace throng
