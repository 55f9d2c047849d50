// Lines of sight traced over the grid, against exact intersections with the walls.
#include "navigation/sight.hpp"

#include "import/build_world.hpp"
#include "routing/fields/device_map.hpp"
#include "support/random_hall.hpp"
#include "support/sampler.hpp"

namespace throng::test {
namespace {

/// Returns the least distance from an end of either segment to the other segment.
double least_end_distance(const LineSegment& one, const LineSegment& other) {
  const auto distance = [](const LineSegment& line, Point at) { return length(line.nearest_to(at) - at); };
  return std::min({distance(one, other.from), distance(one, other.to), distance(other, one.from),
                   distance(other, one.to)});
}

/// The trace starts at a node up to 0.7 cells away, and stops up to 2.4 cells short. So lines that graze a
/// wall or end near one may go either way.
TEST(Sight, IsBlockedByEveryWallThatItCrossesAndByNoOther) {
  std::array<int, 2> outcomes{};
  for (int seed = 1; seed <= 8; ++seed) {
    RandomHall hall(seed);
    hall.overrides.emplace_back("map.cell=0.25");
    const World world = build_world(parse_scenario(hall.text, "hall.toml", hall.overrides), 1);
    Device device("cpu", "", 1);
    const DeviceMap map(device, world.grid);
    StepContext context{};
    context.map = map.view();
    Sampler random(seed);
    for (int k = 0; k < 1000; ++k) {
      const LineSegment line{random.point_in(world.extent), random.point_in(world.extent)};
      if (!world.grid.walkable(world.grid.nearest_node(line.from))) continue;
      bool crosses = false;
      bool grazes = false;
      for (const Segment& wall : world.grid.segments) {
        const bool is_clear_cut = least_end_distance(line, edge_of(wall)) > 3.5 * world.grid.cell_size();
        crosses = crosses || (is_clear_cut && line.meets(edge_of(wall)));
        grazes = grazes || !is_clear_cut;
      }
      if (grazes && !crosses) continue;
      const auto fixed = [](Point at) { return Position<float>{to_fixed(at.x), to_fixed(at.y)}; };
      ASSERT_EQ(in_sight(context, fixed(line.from), fixed(line.to)), !crosses) << seed << " " << k;
      ++outcomes.at(int{crosses});
    }
  }
  EXPECT_GT(std::ranges::min(outcomes), 500);
}

}  // namespace
}  // namespace throng::test
