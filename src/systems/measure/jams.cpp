#include "systems/measure/jams.hpp"

#include <set>

namespace throng {
namespace {

/// A cell's key has 20 bits for each coordinate, and above them one for cars.
constexpr std::int64_t north_stride = 1 << 20, up_stride = north_stride << 20, car_flag = up_stride << 20;

}  // namespace

/// Cells lie in the building's own coordinates, so a queue stays in one piece from a floor down its stair.
std::int64_t Jams::key_of(const Sighting& person, double side, bool by_mode) const {
  constexpr double layer = 1.5;
  const Point point{to_metres(person.x), to_metres(person.y)};
  const BuildingPosition at = levels_.is_multilevel() ? levels_.locate(point) : BuildingPosition{point, 0, 0};
  const auto index = [](double cells) { return static_cast<std::int64_t>(cells + 0.5 * north_stride); };
  const bool in_car = by_mode && person.activity >= Activity::drives;
  return index(at.plan.x / side) + index(at.plan.y / side) * north_stride +
         index(at.height / layer) * up_stride + (in_car ? car_flag : 0);
}

template <class Visit>
void Jams::for_adjacent(std::int64_t key, Visit visit) const {
  const int layers = levels_.is_multilevel() ? 1 : 0;
  for (int up = -layers; up <= layers; ++up) {
    for (int k = 0; k < 9; ++k) visit(key + k % 3 - 1 + (k / 3 - 1) * north_stride + up * up_stride);
  }
}

/// A flood fill from each person in turn, so all ranks number the jams alike.
Jams::Jams(const Levels& levels, const std::vector<Sighting>& held) : levels_(levels) {
  for (const Sighting& person : held) wide_.emplace(key_of(person, wide_side, true), -1);
  std::vector<std::int64_t> open;
  const auto join = [&](std::int64_t key) {
    const auto cell = wide_.find(key);
    if (cell == wide_.end() || cell->second >= 0) return;
    cell->second = count_;
    open.push_back(key);
  };
  std::set<std::pair<std::int64_t, int>> narrow;
  for (const Sighting& person : held) {
    join(key_of(person, wide_side, true));
    const bool is_new = !open.empty();
    while (!open.empty()) {
      const std::int64_t key = open.back();
      open.pop_back();
      for_adjacent(key, join);
    }
    count_ += int{is_new};
    narrow.emplace(key_of(person, narrow_side, false), jam_of(person));
  }
  const auto spread = [&](const auto& cells, std::unordered_multimap<std::int64_t, int>& round) {
    for (const auto& cell : cells) {
      for_adjacent(cell.first, [&](std::int64_t key) {
        const auto [first, end] = round.equal_range(key);
        if (std::none_of(first, end, [&](const auto& known) { return known.second == cell.second; }))
          round.emplace(key, cell.second);
      });
    }
  };
  spread(wide_, round_wide_);
  spread(narrow, round_narrow_);
}

void Jams::excuse_round(const Sighting& other, std::vector<std::int64_t>& excused) const {
  const auto excuse = [&](const auto& round, std::int64_t key) {
    for (auto [cell, end] = round.equal_range(key); cell != end; ++cell) excused[cell->second] = 1;
  };
  if (other.activity != Activity::waits) excuse(round_wide_, key_of(other, wide_side, true));
  excuse(round_narrow_, key_of(other, narrow_side, false));
}

}  // namespace throng
