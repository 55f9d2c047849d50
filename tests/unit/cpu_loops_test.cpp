// The CPU's compacted loops (the X.cpu.hpp files) give the same bits as the plain kernels, which the emulated
// back end runs one agent at a time.
#include "import/build_world.hpp"
#include "models/orca/anticipation.hpp"
#include "models/orca/pedestrian.hpp"
#include "models/social_force/social_force.hpp"
#include "routing/fields/device_map.hpp"
#include "support/device_crowd.hpp"
#include "traffic/watch_people.hpp"

namespace throng::test {
namespace {

using Words = std::vector<int>;

/// The map is an L of two streets 12 m wide, with slanting obstacles and an exit at one end.
class CpuLoops : public testing::Test {
 protected:
  /// Runs on a crowd, and returns all that the kernel wrote.
  using Launch = std::function<Words(DeviceCrowd&, const StepContext&)>;

  CpuLoops()
      : spec(parse_scenario(
            scenario("POLYGON ((0 0, 36 0, 36 30, 24 30, 24 12, 0 12, 0 0), (27 3, 31 2, 30 5, 27 3))",
                     "LINESTRING (0 0, 0 12)", "count = 1\nradius = 0.3"),
            "test.toml",
            {"map.cell=0.5",
             "map.obstacles=MULTILINESTRING ((5 2, 9 7.3), (33 20, 34.2 27), (12 11, 13 8))"})),
        world(build_world(spec, 1)) {}

  /// A third of the agents are packed round the inner corner. Some stand, queue or wait to enter.
  std::vector<AgentRow> random_crowd(int count) const {
    Sampler random(count);
    const Box corner{Point{22, 8} - world.origin, Point{29, 17} - world.origin};
    std::vector<AgentRow> rows = random_agents(random, count, [&] {
      for (;;) {
        const Point at = random.point_in(random.chance(0.3) ? corner : world.extent);
        if (world.grid.walkable(world.grid.nearest_node(at))) return at;
      }
    });
    for (AgentRow& row : rows) {
      if (random.chance(0.1)) row.heading = 0;
      if (random.chance(0.2)) row.stuck_time = static_cast<float>(random.between(0, 5));
      if (random.chance(0.15)) row.phase = random.chance(0.5) ? Phase::waiting : Phase::queued;
    }
    return rows;
  }

  Words launch_on(const Options& options, const std::vector<AgentRow>& rows, const Launch& launch) const {
    DeviceCrowd crowd(rows, options);
    const DeviceMap map(crowd.device, world.grid);
    const Buffer<Goal> goals(crowd.device, std::vector<Goal>{{0, 1, 0, ExitStatus::open}});
    const Buffer<int> exit_status = crowd.filled(1, ExitStatus::open);
    const Buffer<float> clearance(crowd.device, crowd.count());
    StepContext context = crowd.context(50);
    context.map = map.view();
    context.goals = {goals.get(), exit_status.get()};
    context.clearance = clearance.get();
    context.wall_reach = static_cast<float>(world.wall_reach);
    return launch(crowd, context);
  }

  /// The sizes lie on both sides of the SIMD widths and of the block size. Returns the plain kernel's result
  /// for the largest crowd.
  Words expect_same_bits(
      const Launch& launch, const std::function<void(AgentRow&)>& adjust = [](AgentRow&) {}) const {
    Words plain;
    for (const int count : {1, 2, 3, 5, 6, 7, 9, 11, 15, 17, 23, 31, 33, 47, 63, 257, 513, 1031}) {
      std::vector<AgentRow> rows = random_crowd(count);
      std::ranges::for_each(rows, adjust);
      plain = launch_on({"emulated", "", 1, {}, false}, rows, launch);
      for (const Options& options : host_back_ends()) {
        if (options.backend != "cpu") continue;
        EXPECT_TRUE(launch_on(options, rows, launch) == plain)
            << count << " agents, '" << options.isa << "', " << options.threads << " threads";
      }
    }
    return plain;
  }

  /// Returns the change in the bits of each velocity, and then the wall clearance of each who walks.
  static Words model_output(DeviceCrowd& crowd, const StepContext& context) {
    const std::vector<AgentRow> after = crowd.read();
    const std::vector<float> clearance = crowd.device.download(context.clearance, crowd.count());
    Words words;
    for (int index = 0; index < crowd.count(); ++index) {
      const AgentRow& before = crowd.before[index];
      words.insert(words.end(), {as_int(after[index].vx) ^ as_int(before.vx),
                                 as_int(after[index].vy) ^ as_int(before.vy)});
    }
    for (int index = 0; index < crowd.count(); ++index) {
      if (after[index].phase == Phase::walking) words.push_back(as_int(clearance[index]));
    }
    return words;
  }

  /// Runs a fitted model on agents in random states. Returns `model_output` and then the new states.
  static Words run_in_crowd(DeviceCrowd& crowd, const StepContext& context,
                            const std::function<void(const Crowding&)>& model) {
    const Buffer<int> states = crowd.column([](const AgentRow& row) {
      return row.id % 3 == 0 ? 0 : static_cast<int>(row.id * 2654435761U >> 1);
    });
    const Buffer<int> intents = crowd.filled(crowd.store.capacity(), 0);
    crowd.run(ShowIntent{context.crowd.agents, states.get(), intents.get()});
    model({.rules = {1, 1.1f, 3, 6, 3, 0.2f, 0.5f, 0.15f, 0.6f, 1.4f, 1, 0.4f},
           .intents = intents.get(),
           .states = states.get()});
    Words words = model_output(crowd, context);
    for (const int state : crowd.read(states)) words.push_back(state | 1 << 31);
    return words;
  }

  void expect_same_velocities(const Launch& launch) const {
    EXPECT_LT(std::ranges::count(expect_same_bits(launch), 0), 500) << "most velocities change";
  }

  template <int K>
  void expect_same_pedestrian_orca(int max_neighbors) const {
    expect_same_velocities([=](DeviceCrowd& crowd, const StepContext& context) {
      return run_in_crowd(crowd, context, [&](const Crowding& crowding) {
        crowd.run(PedestrianOrca<K>{
            .context = context,
            .orca = {.max_neighbors = max_neighbors, .time_horizon = 1.5f, .wall_time_horizon = 0.15f},
            .rules = {0.3f, 0.15f, 0.7f, 0.2f, 0.2f, 10, 0.5f, 2},
            .crowding = crowding});
      });
    });
  }

  ScenarioSpec spec;
  World world;
};

/// This covers the coarse filter, the candidate masks and the wall search too.
TEST_F(CpuLoops, PedestrianOrca) {
  expect_same_pedestrian_orca<pedestrian_neighbors>(8);
  expect_same_pedestrian_orca<pedestrian_neighbors>(3);
  expect_same_pedestrian_orca<many_neighbors>(19);
}

TEST_F(CpuLoops, AnticipatingOrca) {
  expect_same_velocities([](DeviceCrowd& crowd, const StepContext& context) {
    crowd.run(AnticipatingOrca<many_neighbors>{
        .context = context,
        .orca = {.max_neighbors = 19, .time_horizon = 0.8f, .wall_time_horizon = 0.15f},
        .rules = {.responsibility = 1,
                  .back_distance = 0.8f,
                  .view_shift = 0.4f,
                  .comfort_radius = 0.22f,
                  .horizon_factor = 2,
                  .crowd_mid = 3,
                  .crowd_high = 5,
                  .overtake_distance = 1.2f,
                  .avoid_groups = true,
                  .feasibility_check = true,
                  .acceleration = 3.5f}});
    return model_output(crowd, context);
  });
}

TEST_F(CpuLoops, SocialForceWithTheWallSearch) {
  ForceParameters force{};
  force.relaxation = 0.2f;
  force.strength = force.wall_strength = 4;
  force.range = force.wall_range = 0.08f;
  force.wall_distance = 0.5f;
  force.rear_weight = 0.3f;
  force.stiffness = 100;
  force.dodge = 1;
  expect_same_velocities([&](DeviceCrowd& crowd, const StepContext& context) {
    return run_in_crowd(crowd, context, [&](const Crowding& crowding) {
      crowd.run(SocialForce{.context = context, .parameters = force, .crowding = crowding, .group = nullptr});
    });
  });
}

/// Returns the car that each person on foot must avoid, and the speed limit that people put on each car.
Words watch_people_from_cars(DeviceCrowd& crowd, const StepContext& context) {
  constexpr int max_cars = 2048;
  constexpr int slots = 64;
  const Buffer<int> drivers = crowd.column([](const AgentRow& row) { return row.id; });
  const Buffer<int> states =
      crowd.column([](const AgentRow& row) { return row.id % 4 == 0 ? int{CarState::parked} : 0; });
  const Buffer<int> ones = crowd.filled(crowd.count(), 1);
  const Buffer<int> heads = crowd.filled(slots, -1);
  const Buffer<int> to_avoid = crowd.filled(crowd.count(), no_car);
  const Buffer<Leg> legs(crowd.device, std::vector<Leg>(2));
  const Buffer<Car> cars(crowd.device, max_cars);
  const Buffer<CarLists::Entry> entries(crowd.device, max_cars * CarLists::max_entries);
  const CarLists lists{cars.get(), max_cars, heads.get(), slots - 1, entries.get()};
  TrafficColumns columns{.agents = context.crowd.agents,
                         .routes = {},
                         .cars = {drivers.get(), nullptr, states.get(), ones.get()}};
  columns.routes.leg = ones.get();
  crowd.run(ListCars{columns, legs.get(), lists});
  crowd.run(WatchPeople{context.crowd, lists, 1, 0.25f, to_avoid.get()});
  Words words = crowd.read(to_avoid);
  const std::vector<Car> after = crowd.read(cars);
  for (int index = 0; index < crowd.count(); ++index) {
    if (crowd.before[index].phase == Phase::driving) words[index] = after[index].speed_limit;
  }
  return words;
}

TEST_F(CpuLoops, DriversWatchPeople) {
  const Words plain = expect_same_bits(watch_people_from_cars, [](AgentRow& row) {
    row.x += to_fixed(30);  // With cars, the engine keeps this margin round the map.
    row.y += to_fixed(30);
    if (row.id % 47 != 2 || row.heading == 0) return;
    row.phase = Phase::driving;
    row.vx *= 5;
    row.vy *= 5;
  });
  EXPECT_GT(std::ranges::count(plain, several_cars), 20);
  EXPECT_GT(std::ranges::count_if(plain, [](int word) { return word >= 0 && word < 2048; }), 50);
}

}  // namespace
}  // namespace throng::test
