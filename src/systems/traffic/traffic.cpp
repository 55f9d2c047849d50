#include "systems/traffic/traffic.hpp"

#include <bit>

#include "traffic/avoid_cars.hpp"
#include "traffic/drive.hpp"
#include "traffic/watch_people.hpp"

namespace throng {

Cars::Cars(Device& device, const ScenarioSpec& scenario) : device_(device), traffic_(scenario.traffic) {}

double Cars::top_speed(const ScenarioSpec& scenario) {
  double speed = 0;
  for (const PopulationSpec& people : scenario.populations) {
    if (people.drive && people.drives()) speed = std::max(speed, people.drive->speed.highest());
  }
  return speed;
}

/// Two cars that want one junction may each be as far from it as they look, and their ways lead beyond it.
double Cars::sight(const ScenarioSpec& scenario, const World& world) {
  const double speed = top_speed(scenario);
  const double looks =
      40 + speed * scenario.traffic.time_gap + speed * speed / (2 * scenario.traffic.braking);
  return speed > 0 ? 2 * looks + world.graph.widest_junction + 60 : 0;
}

void Cars::reserve(int cars, int agents) {
  most_ = cars;
  if (cars == 0) return;
  if (cars > CarLists::most_cars)
    throw std::runtime_error(fmt::format("{} cars are more than the {} that a rank can hold. Use more ranks.",
                                         cars, CarLists::most_cars));
  cars = static_cast<int>(std::bit_ceil(static_cast<unsigned>(cars)));
  const int slots = 8 * cars;
  cars_.make_room(device_, cars);
  notes_.make_room(device_, agents);
  heads_.make_room(device_, slots);
  entries_.make_room(device_, static_cast<std::size_t>(cars) * CarLists::most_entries);
  lists_ = {cars_.get(), cars, heads_.get(), slots - 1, entries_.get()};
}

void Cars::drive(const StepContext& context, const Leg* legs, const WaterView& water) {
  if (most_ == 0) return;
  const auto single = [](double value) { return static_cast<float>(value); };
  const int count = context.crowd.count;
  device_.fill(lists_.heads, lists_.mask + 1, -1);
  device_.run(ListCars{{}, context.crowd.agents, legs, lists_}, count);
  if (traffic_.avoid_people)
    device_.run(WatchPeople{{},
                            context.crowd,
                            lists_,
                            single(traffic_.people_gap),
                            single(traffic_.acceleration) * context.step,
                            notes_.get()},
                count);
  const JunctionRule rule = traffic_.junctions;
  const DrivingRules rules{single(traffic_.time_gap), single(traffic_.acceleration),
                           single(traffic_.braking),  single(traffic_.turn_rate),
                           single(traffic_.patience), traffic_.overtaking};
  device_.run(Drive{{}, context, {legs, lists_, rule}, water, rules, notes_.get()}, count);
  device_.run(RideAlong{{}, context.crowd.agents, notes_.get()}, count);
}

void Cars::be_minded(Chain& chain, const StepContext& context) const {
  if (most_ > 0 && traffic_.avoid_people) chain.add(AvoidCars{{}, context, lists_, notes_.get()});
}

}  // namespace throng
