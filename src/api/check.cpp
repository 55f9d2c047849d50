#include "api/description.hpp"
#include "api/scenario_access.hpp"
#include "import/build_world.hpp"
#include "io/limits.hpp"
#include "output/folder.hpp"
#include "output/gis/canvas.hpp"
#include "output/gis/map_image.hpp"
#include "output/own_files.hpp"
#include "runtime/device.hpp"

namespace throng {

MapCheck check(const Scenario& scenario, const std::filesystem::path& picture, const Options& options) {
  const ScenarioSpec& spec = ScenarioAccess::spec(scenario);
  const std::filesystem::path file = without_detours(picture);
  expect_writable(file.parent_path());
  expect_no_input_among({file}, files_read_by(spec));
  if (is_taken(file) && !is_own_picture(file)) refuse_to_replace(file);
  const int threads = thread_count(options.threads);
  expect_memory(spec.counted_people() * sizeof(Person), spec.origin, "placing these people",
                "Check the map with a lower 'count'.");
  const World world = build_world(spec, threads);
  const Population population = sample_population(spec, world, threads);
  write_file(file, draw_map(spec, world, population));
  return {describe_run(spec, world, population), population.warnings, population.notes};
}

}  // namespace throng
