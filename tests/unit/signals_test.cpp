// Pedestrian signals at a slanting crossing, against the crossing's own frame of reference and a timetable.
#include "facilities/signals.hpp"

#include "support/device_crowd.hpp"
#include "systems/device_shapes.hpp"

namespace throng::test {
namespace {

/// The crossing is a rectangle of 4 x 2 m round (5, 5). It is green for 3 steps in each 7, from step 2 on.
TEST(ObeySignals, StopsExactlyThoseAboutToStepOntoARedCrossing) {
  const std::string timetable = "rrgggrrrrgggrrrrg";
  int stopped = 0;
  for (int now = 0; now < std::ssize(timetable); ++now) {
    Sampler random(now);
    const Point centre{5, 5};
    const Point along = random.direction();
    const auto corner = [&](double x, double y) { return centre + along * x + Point{-along.y, along.x} * y; };
    const auto depth_inside = [&](Point at) {
      return std::min(2 - std::abs(dot(at - centre, along)), 1 - std::abs(cross(along, at - centre)));
    };
    DeviceCrowd crowd(random_agents(random, 1001, {{2, 2}, {8, 8}}));
    const DeviceShapes crossing(
        crowd.device,
        {Shape{{{corner(-2, -1), corner(2, -1), corner(2, 1), corner(-2, 1), corner(-2, -1)}}, {}, {}}}, 1);
    const Buffer<SignalTiming> timing(crowd.device,
                                      std::vector<SignalTiming>{{.green = 3, .cycle = 7, .offset = 2}});
    crowd.run(ObeySignals{crowd.context(now), crossing.view(), timing.get()});
    const std::vector<AgentRow> after = crowd.read();
    for (int index = 0; index < crowd.count(); ++index) {
      const AgentRow& agent = crowd.before[index];
      const double here = depth_inside(position_of(agent));
      const double ahead =
          depth_inside(position_of(agent) + velocity_of(agent) * (1.5 * DeviceCrowd::time_step));
      if (std::min(std::abs(here), std::abs(ahead)) < 0.001) continue;
      const bool stops = timetable[now] == 'r' && here < 0 && ahead > 0;
      ASSERT_TRUE(velocity_of(after[index]) == (stops ? Point{} : velocity_of(agent)))
          << now << " " << agent.id;
      stopped += int{stops};
    }
  }
  EXPECT_GT(stopped, 40);
}

}  // namespace
}  // namespace throng::test
