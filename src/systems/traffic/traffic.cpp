#include "systems/traffic/traffic.hpp"

#include <bit>
#include "systems/hazards/flood.hpp"
#include "systems/navigation/route_planning.hpp"
#include "systems/shared_columns.hpp"
#include "traffic/avoid_cars.hpp"
#include "traffic/drive.hpp"
#include "traffic/watch_people.hpp"

namespace throng {
namespace {

double top_car_speed(const ScenarioSpec& scenario) {
  double speed = 0;
  for (const PopulationSpec& people : scenario.populations) {
    if (people.drive && people.drives()) speed = std::max(speed, people.drive->speed.highest());
  }
  return speed;
}

DrivingRules driving_rules(const TrafficSpec& traffic) {
  return {.time_gap = static_cast<float>(traffic.time_gap),
          .acceleration = static_cast<float>(traffic.acceleration),
          .braking = static_cast<float>(traffic.braking),
          .turn_rate = static_cast<float>(traffic.turn_rate),
          .patience = static_cast<float>(traffic.patience),
          .overtaking = traffic.overtaking};
}

}  // namespace

void Traffic::review_keys(KeyReview& keys) {
  const ScenarioSpec& scenario = keys.scenario;
  constexpr const char* no_cars = "nobody goes by car";
  keys.read({"traffic"}, no_cars);
  keys.read_if(scenario.traffic.avoid_people, {"traffic.people_gap"},
               scenario.has_cars() ? "traffic.avoid_people is false" : no_cars);
  if (!scenario.slow.empty()) keys.warn("[[slow]] has no effect on cars: it slows only people on foot.");
}

void Traffic::require(const RunInputs& inputs, Requirements& requirements) {
  for (const Column<int>* column :
       {&group_column, &car_speed_column, &car_state_column, &junction_entry_column})
    requirements.columns.add(*column);
  const TrafficSpec& traffic = inputs.scenario.traffic;
  const double speed = top_car_speed(inputs.scenario);
  const double look_ahead = 40 + speed * traffic.time_gap + speed * speed / (2 * traffic.braking);
  // Two cars that claim one junction may each be their look-ahead from it, and their routes lead beyond it.
  requirements.need_halo_width(2 * look_ahead + inputs.world.graph.widest_junction + 60);
  requirements.need_stride(1.01 * speed * inputs.scenario.time.step);
  requirements.need_map_margin(30);  // A road need not be walkable.
}

void Traffic::set_up_agent(AgentRow& row, const Person& person) const {
  const ColumnSet& columns = run_.agents.columns();
  columns.set(row, group_column, person.group);
  const CarTrip trip = run_.population.car_trip(row.id);
  if (trip.speed == 0 || !run_.population.is_on_ground(person)) return;
  row.x = trip.x;
  row.y = trip.y;
  row.phase = Phase::driving;
  add_role(columns, row, Role::unplanned);
  columns.set(row, car_state_column, CarState::parked);
  columns.set(row, car_speed_column, trip.speed);
}

bool Traffic::hides(const AgentRow& row) const {
  const ColumnSet& columns = run_.agents.columns();
  return row.phase == Phase::driving && (columns.get(row, group_column) != row.id ||
                                         (columns.get(row, car_state_column) & CarState::parked) != 0);
}

void Traffic::schedule(Schedule& schedule) {
  planning_ = run_.find<RoutePlanning>();
  flood_ = run_.find<Flood>();
  schedule.add(Stage::reserve, [this] { reserve(); });
  schedule.add(Stage::drive, [this] { drive(); });
  if (!run_.scenario.traffic.avoid_people) return;
  schedule.add(WalkStage::limit_velocity, [this](const WalkPass& pass) {
    if (most_cars_ > 0)
      pass.chain.add(
          AvoidCars{.context = pass.context, .lists = lists_, .car_to_avoid = car_to_avoid_.get()});
  });
}

/// Each agent who waits, arrives or comes with the halo in the next second may be a driver.
void Traffic::reserve() {
  most_cars_ = run_.waiting + static_cast<int>(run_.arrivals.size()) + run_.domain.halo().rows_in();
  if (most_cars_ == 0) return;
  if (most_cars_ > CarLists::max_cars)
    throw InputError(fmt::format("{} cars are more than the {} that a rank can hold. Use more ranks.",
                                 most_cars_, CarLists::max_cars));
  Device& device = run_.device;
  const auto cars = static_cast<int>(std::bit_ceil(static_cast<unsigned>(most_cars_)));
  const int slots = 8 * cars;
  cars_.make_room(device, cars);
  car_to_avoid_.make_room(device, run_.agents.capacity());
  heads_.make_room(device, slots);
  entries_.make_room(device, static_cast<std::size_t>(cars) * CarLists::max_entries);
  lists_ = {.cars = cars_.get(),
            .capacity = cars,
            .heads = heads_.get(),
            .mask = slots - 1,
            .entries = entries_.get()};
}

void Traffic::drive() {
  if (most_cars_ == 0) return;
  Device& device = run_.device;
  const TrafficSpec& traffic = run_.scenario.traffic;
  const StepContext context = run_.context();
  const int count = context.crowd.count;
  const TrafficColumns columns{
      .agents = context.crowd.agents, .routes = route_columns(run_.agents), .cars = car_columns(run_.agents)};
  device.fill(lists_.heads, lists_.mask + 1, -1);
  device.run(ListCars{.columns = columns, .legs = planning_->legs(), .lists = lists_}, count);
  if (traffic.avoid_people)
    device.run(WatchPeople{.crowd = context.crowd,
                           .lists = lists_,
                           .time_gap = static_cast<float>(traffic.people_gap),
                           .max_speed_gain = static_cast<float>(traffic.acceleration) * context.step,
                           .car_to_avoid = car_to_avoid_.get()},
               count);
  const Scratch drivers = run_.agents.borrow<int>("index of the driver");
  device.run(Drive{.context = context,
                   .columns = columns,
                   .roads = {.legs = planning_->legs(), .lists = lists_, .rule = traffic.junctions},
                   .water = flood_ != nullptr ? flood_->water() : WaterView{},
                   .rules = driving_rules(traffic),
                   .drivers = drivers.get()},
             count);
  device.run(MovePassengers{.columns = columns, .drivers = drivers.get()}, count);
}

}  // namespace throng
