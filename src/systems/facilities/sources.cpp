#include "systems/facilities/sources.hpp"

#include "facilities/admission.hpp"
#include "systems/navigation/field_navigation.hpp"

namespace throng {
namespace {

struct Arrival : AgentRow {
  int step;
};

}  // namespace

/// Whether someone may enter depends on whether the next in line has room, so the halo is two bodies wide.
void Sources::require(const RunInputs& inputs, Requirements& requirements) {
  requirements.need_search_radius(2 * inputs.world.body_radius + inputs.longest_stride());
  requirements.need_halo_width(4 * inputs.world.body_radius + inputs.longest_stride());
}

void Sources::schedule(Schedule& schedule) {
  schedule.add(Stage::start, [this] { list_pending(); });
  schedule.add(Stage::resume, [this] { list_pending(); });
  schedule.add(Stage::plan_arrivals, [this] { upload_arrivals(); });
  schedule.add(Stage::arrive, [this] { append_due(); });
  schedule.add(Stage::enter, [this] { admit(); });
}

int Sources::arrival_of(int id) const {
  const int alerted = alert_steps_.empty() ? 0 : alert_steps_[id - run_.population.first_id];
  return alerted > 0 ? alerted : run_.population[id].arrival;
}

bool Sources::is_away(int id, int now) const {
  if (run_.outcomes[id].status != Status::remaining) return false;
  return arrival_of(id) > now + 1 || !run_.population.is_on_ground(run_.population[id]);
}

void Sources::list_pending() {
  const Population& population = run_.population;
  for (int id = population.first_id; id < population.end_id(); ++id) {
    if (is_away(id, run_.now) && population.is_on_ground(population[id])) pending_.push_back(id);
  }
  sort_pending();
}

void Sources::sort_pending() {
  std::ranges::sort(pending_, std::greater(), [&](int id) { return std::pair(arrival_of(id), id); });
}

void Sources::upload_arrivals() {
  std::vector<Arrival> arrivals;
  const int last_step = run_.now + run_.steps_per_second + 1;
  for (; !pending_.empty() && arrival_of(pending_.back()) <= last_step; pending_.pop_back()) {
    const int id = pending_.back();
    if (run_.outcomes[id].status != Status::remaining) continue;
    Arrival& arrival = arrivals.emplace_back(Arrival{run_.new_agent(id), arrival_of(id)});
    if (arrival.step < run_.population[id].arrival) arrival.start = arrival.step;
  }
  arrivals = run_.domain.send_to_regions(std::move(arrivals));
  std::ranges::stable_sort(arrivals, {}, &Arrival::step);
  due_.resize(arrivals.size());
  std::ranges::transform(arrivals, due_.begin(), &Arrival::step);
  run_.arrivals.assign(arrivals.begin(), arrivals.end());
  appended_ = 0;
  if (!arrivals.empty()) rows_.assign(run_.device, run_.agents.pack(run_.arrivals));
}

/// People join the store one step before they are due, so that they can enter at the end of that step.
void Sources::append_due() {
  const int first = appended_;
  while (appended_ < std::ssize(due_) && due_[appended_] <= run_.now + 1) ++appended_;
  const int count = appended_ - first;
  if (count == 0) return;
  run_.agents.append_from_device(rows_.get() + std::ptrdiff_t{first} * run_.agents.columns().size(), count);
  run_.waiting += count;
  run_.find<FieldNavigation>()->choose_first_exits(run_.agents.count() - count);
}

void Sources::admit() {
  if (run_.waiting == 0) return;
  const Crowd crowd = run_.agents.crowd();
  const Scratch is_free = run_.agents.borrow<int>("start position is free");
  const Scratch admitted = run_.agents.borrow<int>("admitted");
  run_.device.run(
      CheckStartPositions{
          .crowd = crowd, .is_free = is_free.get(), .step = static_cast<float>(run_.scenario.time.step)},
      crowd.count);
  run_.device.run(Admit{.crowd = crowd, .is_free = is_free.get(), .admitted = admitted.get()}, crowd.count);
  run_.device.run(Enter{.agents = crowd.agents, .admitted = admitted.get(), .now = run_.now}, crowd.count);
}

/// The time to walk from home to the start position, or to the car.
int Sources::steps_from_home(int id) const {
  constexpr double shared_speed = 1.3;  // Those who share a car must reach it together.
  const Person& person = run_.population[id];
  const CarTrip trip = run_.population.car_trip(id);
  const bool drives = run_.population.drives(id);
  const Point entry{to_metres(drives ? trip.x : person.x), to_metres(drives ? trip.y : person.y)};
  return run_.steps(length(entry - run_.population.waiting_position(run_.world, id)) /
                    (drives ? shared_speed : person.speed));
}

void Sources::set_alert(const Alert& alert) {
  alert_steps_.resize(run_.population.people.size());
  alert_steps_[alert.id - run_.population.first_id] = alert.step;
}

void Sources::alert(const std::vector<Official>& officials, double reach) {
  if (officials.empty()) return;
  if (!homes_) {
    homes_.emplace(32);
    for (const int id : pending_)
      homes_->add(Box{}.add(run_.population.waiting_position(run_.world, id)), id);
  }
  bool any = false;
  for (const Official& official : officials) {
    const Point at{to_metres(official.x), to_metres(official.y)};
    for (const int id : homes_->near(Box{at, at}.grown(reach))) {
      if (!is_away(id, run_.now) || length(run_.population.waiting_position(run_.world, id) - at) > reach)
        continue;
      const int step = run_.now + 2 + steps_from_home(id);
      if (step >= arrival_of(id)) continue;
      set_alert({.id = id, .step = step});
      any = true;
    }
  }
  if (any) sort_pending();
}

void Sources::save(Archive& record) {
  std::vector<Alert> alerts;
  for (int k = 0; k < std::ssize(alert_steps_); ++k) {
    if (alert_steps_[k] > 0) alerts.push_back({.id = run_.population.first_id + k, .step = alert_steps_[k]});
  }
  alerts = run_.comm.all_gather(alerts);
  record(alerts);
}

void Sources::restore(Archive& record, std::uint32_t /*version*/) {
  std::vector<Alert> alerts;
  record(alerts);
  for (const Alert& alert : alerts) {
    if (alert.id >= run_.population.first_id && alert.id < run_.population.end_id()) set_alert(alert);
  }
}

}  // namespace throng
