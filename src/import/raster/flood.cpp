#include "import/raster/flood.hpp"

#include <set>

#include "io/text.hpp"

namespace throng {
namespace {

Raster open_flood(const FloodSpec& flood, const std::string& file, const World& world) {
  Geometry source = flood.depth;
  source.file = file;
  if (!flood.crs.empty()) source.crs = flood.crs;
  return {source, crs_from_wkt(world.input_crs_wkt), flood.bounds};
}

/// Takes the times from the file names. If a name has several numbers, the time is the one that differs
/// between files.
std::vector<double> times_in_names(const FloodSpec& flood, const std::vector<std::string>& files) {
  std::vector<std::vector<double>> columns;
  for (const std::string& file : files) {
    const std::vector<double> numbers = numbers_in(std::filesystem::path(file).stem().string());
    if (file == files[0]) columns.resize(numbers.size());
    if (numbers.empty() || numbers.size() != columns.size()) {
      flood.origin.fail(
          "the name of '{}' gives no time as the others do. Name each raster by its seconds, or narrow "
          "'depth'.",
          file);
    }
    for (std::size_t k = 0; k < numbers.size(); ++k) columns[k].push_back(numbers[k]);
  }
  std::erase_if(columns, [&](const std::vector<double>& column) {
    return files.size() > 1 && std::set(column.begin(), column.end()).size() == 1;
  });
  if (columns.size() != 1 || std::set(columns[0].begin(), columns[0].end()).size() != files.size()) {
    flood.origin.fail(
        "names like '{}' do not give each raster one time of its own. Narrow 'depth' to one raster for each "
        "time, or list their 'times'.",
        files[0]);
  }
  return columns[0];
}

std::vector<double> times_in_bands(const FloodSpec& flood, const Raster& raster) {
  std::vector<double> times;
  for (int band = 0; band < raster.bands(); ++band) {
    const std::optional<double> time = raster.time_of(band);
    if (!time && raster.bands() > 1)
      flood.origin.fail("band {} of '{}' has no time as its description. List the 'times'.", band + 1,
                        flood.depth.file);
    times.push_back(time.value_or(0));
  }
  return times;
}

}  // namespace

std::vector<FloodFrame> list_flood_frames(const FloodSpec& flood, World& world) {
  std::vector<std::string> files = matching_files(flood.depth.file);
  const bool by_name = files != std::vector{flood.depth.file};
  std::erase_if(files,
                [](const std::string& file) { return file.ends_with(".prj") || file.ends_with(".aux.xml"); });
  if (files.empty()) flood.origin.fail("'{}' matches no raster. Correct it.", flood.depth.file);
  std::ranges::stable_sort(files, {}, [](const std::string& file) { return numbers_in(file); });
  const Raster first = open_flood(flood, files[0], world);
  first.warn_of_unit(0, world.warnings);
  const std::size_t count = by_name ? files.size() : first.bands();
  if (!flood.times.empty() && flood.times.size() != count) {
    flood.origin.fail("there are {} 'times' for {} rasters or bands. Give one for each.", flood.times.size(),
                      count);
  }
  const std::vector<double> times = !flood.times.empty() ? flood.times
                                    : by_name            ? times_in_names(flood, files)
                                                         : times_in_bands(flood, first);
  std::vector<FloodFrame> frames;
  for (int k = 0; k < std::ssize(times); ++k)
    frames.push_back({times[k] + flood.time_offset, files[by_name ? k : 0], by_name ? 0 : k});
  std::ranges::stable_sort(frames, {}, &FloodFrame::time);
  const auto has_values = [&](const FloodFrame& frame) {
    return std::ranges::any_of(read_flood_frame(flood, frame, world).values,
                               [](float depth) { return !std::isnan(depth); });
  };
  if (std::none_of(frames.rbegin(), frames.rend(), has_values)) {
    flood.origin.fail(
        "the water has no value anywhere on the map, which spans {} to {}. Give the flood its 'crs' and "
        "'bounds'.",
        world.describe(world.extent.low), world.describe(world.extent.high));
  }
  return frames;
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
