#include "import/raster/flood.hpp"

#include "import/raster/named_times.hpp"
#include "io/text.hpp"

namespace throng {
namespace {

Raster open_flood(const FloodSpec& flood, const std::string& file, const World& world) {
  Geometry source = flood.depth;
  source.file = file;
  if (!flood.crs.empty()) source.crs = flood.crs;
  return {source, crs_from_wkt(world.input_crs_wkt), flood.bounds};
}

/// Returns the rasters that a wildcard matches, without the files that accompany them.
std::vector<std::string> rasters_matching(const std::string& pattern) {
  std::vector<std::string> files = matching_files(pattern);
  std::erase_if(files, [](const std::string& file) {
    return std::ranges::any_of(
        std::array{".prj", ".xml", ".ovr", ".hdr", ".tfw", ".pgw", ".wld", ".msk"},
        [name = lower_case(file)](const char* ending) { return name.ends_with(ending); });
  });
  std::ranges::stable_sort(files, {}, [](const std::string& file) { return numbers_in(file); });
  return files;
}

std::string stem_of_raster(const std::string& file) { return as_utf8(std::filesystem::path(file).stem()); }

/// Returns the times that names were read as, or fails if they could not be.
std::vector<double> accepted_times(const NamedTimes& times, const FloodSpec& flood, World& world) {
  if (!times.problem.empty())
    flood.origin.fail(
        "{}. Name each raster by its time, like depth_600, depth_10min or depth_2026-03-11T0546, narrow "
        "'depth', or list the 'times'.",
        times.problem);
  if (!times.doubt.empty())
    world.warnings.push_back(
        fmt::format("{}: {}. List the 'times' to settle it.", flood.origin.text(), times.doubt));
  if (times.are_dates)
    world.notes.push_back(
        fmt::format("the flood's rasters are named by dates. The earliest is taken as time {:g} s, and the "
                    "latest follows "
                    "{:g} s after it; flood.time_offset shifts them.",
                    flood.time_offset, std::ranges::max(times.seconds)));
  return times.seconds;
}

void expect_a_time_for_each(const FloodSpec& flood, std::size_t count) {
  if (!flood.times.empty() && flood.times.size() != count)
    flood.origin.fail("there are {} 'times' for {} rasters or bands. Give one for each.", flood.times.size(),
                      count);
}

/// Listed `times` go to the files in the order of the times in their names, or else of their numbers.
std::vector<FloodFrame> frames_in_files(const FloodSpec& flood, const std::vector<std::string>& files,
                                        World& world) {
  expect_a_time_for_each(flood, files.size());
  std::vector<std::string> names;
  for (const std::string& file : files) names.push_back(stem_of_raster(file));
  const NamedTimes named = times_in_names(names);
  const std::vector<double> times = flood.times.empty() ? accepted_times(named, flood, world) : named.seconds;
  std::vector<FloodFrame> frames;
  for (std::size_t k = 0; k < files.size(); ++k)
    frames.push_back({times.empty() ? 0 : times[k], files[k], 0});
  std::ranges::stable_sort(frames, {}, &FloodFrame::time);
  for (std::size_t k = 0; k < flood.times.size(); ++k) frames[k].time = flood.times[k];
  return frames;
}

std::vector<double> times_in_bands(const FloodSpec& flood, const Raster& raster, World& world) {
  std::vector<double> times;
  std::vector<std::string> descriptions;
  for (int band = 0; band < raster.bands(); ++band) {
    if (const std::optional<double> time = raster.time_of(band)) times.push_back(*time);
    descriptions.push_back(raster.description(band));
  }
  if (std::ssize(times) == raster.bands()) return times;
  const NamedTimes named = times_in_names(descriptions);
  if (raster.bands() > 1 && !named.problem.empty())
    flood.origin.fail("the bands of '{}' have no times as their descriptions: {}. List the 'times'.",
                      flood.depth.file, named.problem);
  if (named.problem.empty()) return accepted_times(named, flood, world);
  const NamedTimes in_name = times_in_names({stem_of_raster(flood.depth.file)});
  if (in_name.have_units && in_name.seconds[0] != flood.time_offset)
    world.warnings.push_back(fmt::format(
        "{0}: '{1}' is one raster, and applies from time {2:g} s. For the time in its name, give times = "
        "[{3:g}].",
        flood.origin.text(), stem_of_raster(flood.depth.file), flood.time_offset, in_name.seconds[0]));
  return {0};
}

std::vector<FloodFrame> frames_in_bands(const FloodSpec& flood, World& world) {
  const Raster raster = open_flood(flood, flood.depth.file, world);
  expect_a_time_for_each(flood, raster.bands());
  std::vector<FloodFrame> frames;
  for (const double time : flood.times.empty() ? times_in_bands(flood, raster, world) : flood.times)
    frames.push_back({time, flood.depth.file, static_cast<int>(frames.size())});
  return frames;
}

/// Opens every raster, so that none fails in the middle of a run. Each kind of warning is given once.
void inspect_rasters(const FloodSpec& flood, const std::vector<FloodFrame>& frames, World& world) {
  std::vector<std::string> of_units;
  bool has_unread_bands = false;
  std::optional<Raster> raster;
  for (const FloodFrame& frame : frames) {
    const bool is_series = frame.file != flood.depth.file;
    if (is_series || !raster) raster = open_flood(flood, frame.file, world);
    if (of_units.empty()) raster->warn_of_unit(frame.band, of_units);
    if (is_series && raster->bands() > 1 && !std::exchange(has_unread_bands, true))
      world.warnings.push_back(fmt::format("'{}' has {} bands, and only the first is read as a depth.",
                                           stem_of_raster(frame.file), raster->bands()));
  }
  std::ranges::copy(of_units, std::back_inserter(world.warnings));
}

/// Marks the first frame with water, and fails if no frame has any value on the map.
void find_first_water(const FloodSpec& flood, std::vector<FloodFrame>& frames, World& world) {
  bool has_values = false;
  for (FloodFrame& frame : frames) {
    const std::vector<float> depths = read_flood_frame(flood, frame, world).values;
    frame.is_first_wet = std::ranges::any_of(depths, [](float depth) { return depth > 0; });
    if (frame.is_first_wet) return;
    has_values = has_values || std::ranges::any_of(depths, [](float depth) { return !std::isnan(depth); });
  }
  if (!has_values) {
    flood.origin.fail(
        "the water has no value anywhere on the map, which spans {} to {}. Give the flood its 'crs' and "
        "'bounds'.",
        world.describe(world.extent.low), world.describe(world.extent.high));
  }
  world.warnings.push_back(
      "the flood misses the map: it is dry in every raster. Check its 'crs' and 'bounds'.");
}

}  // namespace

std::vector<FloodFrame> list_flood_frames(const FloodSpec& flood, World& world) {
  const std::vector<std::string> files = rasters_matching(flood.depth.file);
  if (files.empty()) flood.origin.fail("'{}' matches no raster. Correct it.", flood.depth.file);
  std::vector<FloodFrame> frames = files == std::vector{flood.depth.file}
                                       ? frames_in_bands(flood, world)
                                       : frames_in_files(flood, files, world);
  for (FloodFrame& frame : frames) frame.time += flood.time_offset;
  std::ranges::stable_sort(frames, {}, &FloodFrame::time);
  inspect_rasters(flood, frames, world);
  find_first_water(flood, frames, world);
  return frames;
}

void warn_if_flood_misses_run(const ScenarioSpec& scenario, const World& world,
                              std::vector<std::string>& warnings) {
  const std::vector<FloodFrame>& frames = world.flood;
  const auto wet = std::ranges::find(frames, true, &FloodFrame::is_first_wet);
  if (wet == frames.end()) return;
  const double limit = scenario.time.limit;
  const bool only_before_or_after = std::ranges::none_of(
      frames, [&](const FloodFrame& frame) { return frame.time > 0 && frame.time <= limit; });
  if (wet->time > limit) {
    warnings.push_back(
        fmt::format("the flood misses the run: its first water comes at {:.10g} s, and time.limit is {:.10g} "
                    "s. Check the "
                    "rasters' times and flood.time_offset, or raise the limit.",
                    wet->time, limit));
  } else if (frames.size() > 1 && only_before_or_after) {
    warnings.push_back(
        fmt::format("the flood's series misses the run: its rasters are for {:.10g} to {:.10g} s, and none "
                    "follows between "
                    "0 and {:.10g} s, so the water never changes. Check their times and flood.time_offset.",
                    frames.front().time, frames.back().time, limit));
  }
}

RasterSamples read_flood_frame(const FloodSpec& flood, const FloodFrame& frame, const World& world) {
  Box box = world.extent.grown(20);
  for (const SpawnArea& spawn_area : world.spawn_areas) box.add(spawn_area.bounds);
  RasterSamples samples = open_flood(flood, frame.file, world)
                              .sample(frame.band, {box.low + world.origin, box.high + world.origin},
                                      crs_from_wkt(world.crs_wkt), false);
  samples.corner = samples.corner - world.origin;
  return samples;
}

}  // namespace throng
