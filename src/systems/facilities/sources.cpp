#include "systems/facilities/sources.hpp"

namespace throng {

int Latecomers::arrival_of(int id) const {
  const int called = outcomes_.people[id - population_.first_id].start;
  return called > 0 ? std::min(called, population_[id].arrival) : population_[id].arrival;
}

bool Latecomers::is_away(int id, int now) const {
  if (outcomes_.people[id - population_.first_id].status != Status::remaining) return false;
  return arrival_of(id) > now + 1 || population_.cohorts[population_[id].cohort].component < 0;
}

void Latecomers::sort() {
  std::ranges::sort(ids_, std::greater(), [&](int id) { return std::pair(arrival_of(id), id); });
}

void Latecomers::list(int now) {
  for (int id = population_.first_id; id < population_.end_id(); ++id) {
    if (is_away(id, now) && population_.cohorts[population_[id].cohort].component >= 0) ids_.push_back(id);
  }
  sort();
}

std::vector<int> Latecomers::due_by(int step) {
  std::vector<int> due;
  for (; !ids_.empty() && arrival_of(ids_.back()) <= step; ids_.pop_back()) {
    if (outcomes_.people[ids_.back() - population_.first_id].status == Status::remaining)
      due.push_back(ids_.back());
  }
  return due;
}

/// They still have to walk from home to where they join the map.
void Latecomers::rouse(const std::vector<Official>& officials, double reach, int now, double step) {
  if (officials.empty()) return;
  if (!homes_) {
    homes_.emplace(32);
    for (const int id : ids_) homes_->add(Box{}.add(population_.home_of(world_, id)), id);
  }
  bool any = false;
  for (const Official& official : officials) {
    const Point at{to_metres(official.x), to_metres(official.y)};
    for (const int id : homes_->near(Box{at, at}.grown(reach))) {
      const Person& person = population_[id];
      const Point home = population_.home_of(world_, id);
      if (!is_away(id, now) || length(home - at) > reach) continue;
      const CarTrip car_trip = population_.car_trip(id);
      const FixedPosition entry =
          car_trip.speed != 0 ? FixedPosition{car_trip.x, car_trip.y} : FixedPosition{person.x, person.y};
      const double speed_factor =
          car_trip.speed != 0 ? 1.3 : person.speed;  // all in a car must come together
      const int comes =
          now + 2 +
          step_at(length(Point{to_metres(entry.x), to_metres(entry.y)} - home) / speed_factor, step);
      if (comes >= arrival_of(id)) continue;
      outcomes_.people[id - population_.first_id].start = comes;
      any = true;
    }
  }
  if (any) sort();
}

}  // namespace throng
