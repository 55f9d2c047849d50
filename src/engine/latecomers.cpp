#include "engine/latecomers.hpp"

namespace throng {

int Latecomers::arrival_of(int id) const {
  const int called = ledger_.outcomes[id - roster_.first_id].start;
  return called > 0 ? std::min(called, roster_[id].arrival) : roster_[id].arrival;
}

bool Latecomers::is_away(int id, int now) const {
  if (ledger_.outcomes[id - roster_.first_id].status != Status::remaining) return false;
  return arrival_of(id) > now + 1 || roster_.cohorts[roster_[id].cohort].component < 0;
}

void Latecomers::sort() {
  std::ranges::sort(ids_, std::greater(), [&](int id) { return std::pair(arrival_of(id), id); });
}

void Latecomers::list(int now) {
  for (int id = roster_.first_id; id < roster_.end_id(); ++id) {
    if (is_away(id, now) && roster_.cohorts[roster_[id].cohort].component >= 0) ids_.push_back(id);
  }
  sort();
}

std::vector<int> Latecomers::due_by(int step) {
  std::vector<int> due;
  for (; !ids_.empty() && arrival_of(ids_.back()) <= step; ids_.pop_back()) {
    if (ledger_.outcomes[ids_.back() - roster_.first_id].status == Status::remaining)
      due.push_back(ids_.back());
  }
  return due;
}

/// They still have to walk from home to where they join the map.
void Latecomers::rouse(const std::vector<Official>& officials, double reach, int now, double step) {
  if (officials.empty()) return;
  if (!homes_) {
    homes_.emplace(32);
    for (const int id : ids_) homes_->add(Box{}.add(roster_.home_of(world_, id)), id);
  }
  bool any = false;
  for (const Official& official : officials) {
    const Point at{to_metres(official.x), to_metres(official.y)};
    for (const int id : homes_->near(Box{at, at}.grown(reach))) {
      const Person& person = roster_[id];
      const Point home = roster_.home_of(world_, id);
      if (!is_away(id, now) || length(home - at) > reach) continue;
      const Ride ride = roster_.ride(id);
      const Spot entry = ride.speed != 0 ? Spot{ride.x, ride.y} : Spot{person.x, person.y};
      const double pace = ride.speed != 0 ? 1.3 : person.speed;  // all in a car must come together
      const int comes =
          now + 2 + step_at(length(Point{to_metres(entry.x), to_metres(entry.y)} - home) / pace, step);
      if (comes >= arrival_of(id)) continue;
      ledger_.outcomes[id - roster_.first_id].start = comes;
      any = true;
    }
  }
  if (any) sort();
}

}  // namespace throng
