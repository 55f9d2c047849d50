#include "import/tracked_starts.hpp"

#include <fmt/format.h>

#include <mutex>

#include "import/tracks.hpp"
#include "scenario/spec/keys.hpp"

namespace throng {
namespace {

/// Nobody runs faster, m/s. Tracks that do were read in the wrong unit or at the wrong frame rate.
constexpr double fastest_tracked = 12;
/// Three people need more room, m. Tracks in metres that are read as centimetres have less.
constexpr double least_seen = 0.5;

/// What a replay takes from one track.
struct Sighting {
  Point first, last;
  double time, speed;
};

void expect_human_scale(const Tracks& tracks, const PopulationSpec& people) {
  Box seen;
  std::vector<double> speeds;
  for (const Track& track : tracks.people) {
    seen.add(track.samples.front().at).add(track.samples.back().at);
    if (track.samples.size() > 1)
      speeds.push_back(speed_at(track.samples, track.samples.size() / 2, tracks.framerate));
  }
  if (tracks.people.size() > 2 && length(seen.size()) < least_seen)
    people.origin.fail("all tracks in '{}' begin and end within {:.2g} m. Check 'unit'.", people.tracks.file,
                       length(seen.size()));
  std::ranges::sort(speeds);
  if (!speeds.empty() && speeds[speeds.size() / 2] > fastest_tracked)
    people.origin.fail("the people in '{}' move at {:.0f} m/s. Check 'unit' and 'framerate'.",
                       people.tracks.file, speeds[speeds.size() / 2]);
}

std::vector<Sighting> read_sightings(const PopulationSpec& people) {
  Tracks tracks = read_tracks(people.tracks, people.framerate, people.origin);
  keep_frames(tracks, people.frames, people.origin);
  expect_human_scale(tracks, people);
  const double time_zero = people.frames.empty() ? frame_span(tracks).first : people.frames[0];
  std::vector<Sighting> sightings;
  for (const auto& [id, samples] : tracks.people) {
    const double time = (samples[0].frame - time_zero) / tracks.framerate;
    if (time > longest_time)
      people.origin.fail("id {} of '{}' appears after {:.0f} s. Check its frames, and 'framerate'.", id,
                         people.tracks.file, time);
    sightings.push_back({.first = samples.front().at,
                         .last = samples.back().at,
                         .time = time,
                         .speed = samples.size() > 1 ? speed_at(samples, 0, tracks.framerate) : 0});
  }
  return sightings;
}

/// A calibration of the body's size builds a new World for every trial, so each file is read only once for as
/// long as it does not change.
std::vector<Sighting> cached_sightings(const PopulationSpec& people) {
  constexpr std::size_t most_cached = 256;
  static std::mutex mutex;
  static std::map<std::string, std::vector<Sighting>> cache;
  const Geometry& file = people.tracks;
  std::error_code ignored;
  const std::string key =
      fmt::format("{} {} {} {} {} {}", file.file,
                  std::filesystem::last_write_time(file.file, ignored).time_since_epoch().count(),
                  std::filesystem::file_size(file.file, ignored), file.unit, people.framerate.value_or(0),
                  fmt::join(people.frames, " "));
  const std::scoped_lock lock(mutex);
  if (const auto found = cache.find(key); found != cache.end()) return found->second;
  if (cache.size() == most_cached) cache.clear();
  return cache.emplace(key, read_sightings(people)).first->second;
}

double distance_to_exit(const Exit& exit, const Region& region, Point point) {
  double least = region.holds(point) ? 0 : HUGE_VAL;
  for (const LineSegment& edge : exit.shape.edges())
    least = std::min(least, length(edge.nearest_to(point) - point));
  return least;
}

}  // namespace

SpawnArea read_tracked_starts(const PopulationSpec& people, const Projection& projection, Path& ends) {
  const std::vector<Sighting> sightings = cached_sightings(people);
  // The points form one line string, so that they are projected in one call.
  auto points = std::make_unique<OGRLineString>();
  for (const Sighting& sighting : sightings) {
    for (const Point point : {sighting.first, sighting.last}) points->addPoint(point.x, point.y);
  }
  const OGRLineString& line = *points;
  FeatureSet projected{people.tracks.origin, {}, crs_of(people.tracks, nullptr)};
  projected.features.push_back({std::move(points), {}});
  projection.project(projected);
  SpawnArea spawn_area;
  for (int k = 0; k < std::ssize(sightings); ++k) {
    spawn_area.starts.push_back(
        {.at = {line.getX(2 * k), line.getY(2 * k)},
         .speed = {},
         .delay = {},
         .arrival = static_cast<float>(sightings[k].time),
         .entry_speed = static_cast<float>(std::min(sightings[k].speed, fastest_tracked))});
    ends.push_back({line.getX(2 * k + 1), line.getY(2 * k + 1)});
  }
  return spawn_area;
}

void assign_tracked_exits(const ScenarioSpec& scenario, std::size_t population, const Path& ends,
                          World& world) {
  const PopulationSpec& people = scenario.populations[population];
  SpawnArea& spawn_area = world.spawn_areas[population];
  std::vector<std::pair<const Exit*, Region>> exits;
  for (const Exit& exit : world.exits) {
    if (scenario.exits[exit.spec].floor != (people.floor.empty() ? ground_floor : people.floor)) continue;
    exits.emplace_back(&exit, Region(exit.shape));
    spawn_area.exit_names.emplace_back(exit.name, people.origin);
  }
  if (exits.empty())
    people.origin.fail(
        "the floor of population '{}' has no exit for its tracks to end at. Choose another 'exit'.",
        people.name);
  std::vector<Point> doubtful;
  for (std::size_t k = 0; k < ends.size(); ++k) {
    const auto distance_from = [](Point point) {
      return [point](const auto& exit) { return distance_to_exit(*exit.first, exit.second, point); };
    };
    const auto nearest = std::ranges::min_element(exits, {}, distance_from(ends[k]));
    ListedStart& start = spawn_area.starts[k];
    start.exit = static_cast<int>(nearest - exits.begin());
    if (exits.size() > 1 && distance_from(ends[k])(*nearest) >= distance_from(start.at)(*nearest))
      doubtful.push_back(ends[k]);
  }
  if (doubtful.empty()) return;
  world.warnings.push_back(
      fmt::format("{} track(s) of population '{}' end no nearer to their exit than they begin, so it may be "
                  "the wrong one. "
                  "The first ends at ({:.2f}, {:.2f}).",
                  doubtful.size(), people.name, doubtful[0].x, doubtful[0].y));
}

}  // namespace throng
