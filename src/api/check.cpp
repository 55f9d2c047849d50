#include <numeric>

#include "api/scenario_access.hpp"
#include "import/build_world.hpp"
#include "io/limits.hpp"
#include "output/gis/map_image.hpp"
#include "systems/memory_estimate.hpp"

namespace throng {
namespace {

std::string describe(const ScenarioSpec& scenario, const World& world, const Population& population) {
  const Grid& grid = world.grid;
  const double area = std::accumulate(grid.component_nodes.begin(), grid.component_nodes.end(), 0.0) *
                      grid.cell_size() * grid.cell_size();
  const auto usable =
      std::ranges::count_if(world.exits, [](const Exit& exit) { return !exit.seeds.empty(); });
  return fmt::format(
      "map      {:.1f} x {:.1f} m, {}\nground   {:.0f} m2 in cells of {:.4g} m\nexits    {}, of which {} can "
      "be used\n"
      "people   {} in {} population(s)\nmodel    {}, step {} s\nmemory   about {} MB\n",
      world.extent.size().x, world.extent.size().y, world.crs.empty() ? "no georeference" : world.crs, area,
      grid.cell_size(), world.exits.size(), usable, population.people.size(), scenario.populations.size(),
      scenario.model.name, scenario.time.step, bytes_to_run(scenario, world, population) >> 20);
}

}  // namespace

MapCheck check(const Scenario& scenario, const std::filesystem::path& picture, const Options& options) {
  const ScenarioSpec& spec = ScenarioAccess::spec(scenario);
  const int threads = thread_count(options.threads);
  expect_memory(spec.counted_people() * sizeof(Person), spec.origin, "placing these people",
                "Check the map with a lower 'count'.");
  const World world = build_world(spec, threads);
  const Population population = sample_population(spec, world, threads);
  draw_map(world, population, picture);
  return {describe(spec, world, population), population.warnings, population.notes};
}

}  // namespace throng
