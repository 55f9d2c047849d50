// The reservation of a junction: cars whose paths conflict never hold it together, and none waits for ever.
#include "traffic/junctions.hpp"

#include "geometry/fixed_point.hpp"
#include "support/sampler.hpp"
#include "support/support.hpp"

namespace throng::test {
namespace {

/// Cars wait round a circular junction, each on its own approach, to cross it along a random chord.
class RandomJunction {
 public:
  static constexpr int car_count = 7;
  static constexpr int junction = -1;

  RandomJunction(int seed, JunctionRule rule) : random_(seed), rule_(rule) {
    for (int id = 0; id < car_count; ++id) {
      const Point outwards = random_.direction();
      const LineSegment chord{Point{50, 50} + outwards * 12, Point{50, 50} + random_.direction() * 12};
      chords_.push_back(chord);
      Car& car = cars_.emplace_back();
      car.x = to_fixed(chord.from.x + 3 * outwards.x);
      car.y = to_fixed(chord.from.y + 3 * outwards.y);
      car.direction_x = static_cast<float>(-outwards.x);
      car.direction_y = static_cast<float>(-outwards.y);
      car.id = id;
      car.entry = id + 1;
      car.leg = static_cast<int>(legs_.size());
      add_leg(chord.from, 2 * id, car.leg + 1);
      add_leg(chord.to, junction, 0);
    }
  }

  /// Returns the distance between two cars' paths through the junction, by sampling one of them.
  [[nodiscard]] double path_distance(int one, int other) const {
    double least = HUGE_VAL;
    for (int k = 0; k <= 500; ++k) {
      const Point at = chords_[one].at(k / 500.0);
      least = std::min(least, length(chords_[other].nearest_to(at) - at));
    }
    return least;
  }

  [[nodiscard]] bool in_conflict(int one, int other) {
    return throng::in_conflict(roads(), cars_[one], cars_[other], junction);
  }

  /// All cars decide at once, from the reservations of the last step. Those that hold the junction leave at
  /// random. Returns the ids of the holders.
  std::vector<int> step() {
    const RoadView before = roads();
    std::vector<Car> next = cars_;
    std::vector<int> holders;
    for (Car& car : next) {
      if (car.parked != 0) continue;
      car.reservation = next_reservation(before, cars_[car.id], junction_legs_from(legs_.data(), car.leg));
      car.stopped_time = car.reservation == Reservation::held ? 0 : car.stopped_time + 0.5f;
      if (car.reservation != Reservation::held) continue;
      holders.push_back(car.id);
      car.parked = int{random_.chance(0.2)};
    }
    cars_ = std::move(next);
    return holders;
  }

  [[nodiscard]] bool all_have_left() const { return std::ranges::count(cars_, 0, &Car::parked) == 0; }

 private:
  void add_leg(Point end, int road_part, int next) {
    Leg& leg = legs_.emplace_back();
    leg.x = to_fixed(end.x);
    leg.y = to_fixed(end.y);
    leg.road_part = road_part;
    leg.next = next;
    leg.lanes = 1;
  }

  /// Lists the cars that have a reservation under the junction, in a hash table of one slot.
  RoadView roads() {
    head_ = -1;
    for (const Car& car : cars_) {
      if (car.reservation != Reservation::none)
        entries_.at(car.id) = {road_part_key(junction), std::exchange(head_, car.id)};
    }
    return {legs_.data(), {cars_.data(), 8, &head_, 0, entries_.data()}, rule_};
  }

  Sampler random_;
  JunctionRule rule_;
  std::vector<LineSegment> chords_;
  std::vector<Leg> legs_{Leg{}};
  std::vector<Car> cars_;
  int head_ = -1;
  std::array<CarLists::Entry, 8> entries_{};
};

/// A car is 1.8 m wide, and keeps a margin of 0.3 m.
constexpr double least_path_distance = 2.1;

TEST(Junctions, PathsConflictIfTheyComeWithinACarsWidthAndMargin) {
  std::array<int, 2> outcomes{};
  for (int seed = 1; seed <= 15; ++seed) {
    RandomJunction junction(seed, JunctionRule::no_crossing);
    for (int one = 0; one < RandomJunction::car_count; ++one) {
      for (int other = 0; other < RandomJunction::car_count; ++other) {
        const double distance = junction.path_distance(one, other);
        if (one == other || std::abs(distance - least_path_distance) < 0.01) continue;
        ASSERT_EQ(junction.in_conflict(one, other), distance < least_path_distance)
            << seed << " " << distance;
        ++outcomes.at(int{distance < least_path_distance});
      }
    }
  }
  EXPECT_GT(std::ranges::min(outcomes), 100);
}

TEST(Junctions, CarsInConflictNeverHoldOneTogetherAndAllGetThrough) {
  for (const JunctionRule rule : {JunctionRule::no_crossing, JunctionRule::one_at_a_time}) {
    std::size_t most_holders = 0;
    for (int seed = 1; seed <= 15; ++seed) {
      RandomJunction junction(seed, rule);
      for (int step = 0; step < 300 && !junction.all_have_left(); ++step) {
        const std::vector<int> holders = junction.step();
        most_holders = std::max(most_holders, holders.size());
        for (const int one : holders) {
          for (const int other : holders)
            ASSERT_TRUE(one >= other || junction.path_distance(one, other) > least_path_distance - 0.01)
                << seed;
        }
      }
      EXPECT_TRUE(junction.all_have_left()) << seed;
    }
    EXPECT_EQ(most_holders > 1, rule == JunctionRule::no_crossing);
  }
}

}  // namespace
}  // namespace throng::test
