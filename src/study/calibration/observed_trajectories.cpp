#include "study/calibration/observed_trajectories.hpp"

namespace throng {

Tracks read_observed_tracks(const ObservationSpec& observation) {
  Geometry file = observation.file;
  if (!observation.unit.empty()) file.unit = observation.unit;
  return read_tracks(file, observation.framerate, observation.origin);
}

MeasurementSeries measure_trajectories(const ObservationSpec& observation, const Shape& shape) {
  const Tracks tracks = read_observed_tracks(observation);
  const double framerate = tracks.framerate;
  const auto [earliest, latest] = frame_span(tracks);
  const double first = observation.frames.empty() ? earliest : std::max(earliest, observation.frames[0]);
  const double last = observation.frames.empty() ? latest : std::min(latest, observation.frames[1]);
  const double frames_per_interval = std::ceil(framerate);
  if (!(last > first) || (last - first) / frames_per_interval > 1e6)
    observation.origin.fail("'{}' has frames {} to {}. Choose 'frames' among them.", observation.file.file,
                            earliest, latest);
  MeasurementSeries series;
  for (int k = 0; first + k * frames_per_interval <= last; ++k)
    series.intervals.push_back(
        {.begin = k * frames_per_interval / framerate,
         .end = std::min((k + 1) * frames_per_interval, last - first + 1) / framerate});
  const Region region(shape);
  const LineSegment line = shape.edges().front();
  for (const auto& [id, samples] : tracks.people) {
    for (std::size_t k = 0, crossings = 0; k < samples.size(); ++k) {
      const bool crosses =
          k > 0 && shape.rings.empty() && crosses_line(line, {samples[k - 1].at, samples[k].at});
      crossings += static_cast<int>(crosses);
      if (samples[k].frame < first || samples[k].frame > last) continue;
      MeasurementSeries::Interval& interval =
          series.intervals[static_cast<std::size_t>((samples[k].frame - first) / frames_per_interval)];
      // Repeated crossings alternate in sign, so that someone who sways on the line counts once.
      if (crosses) interval.crossings += crossings % 2 == 1 ? 1 : -1;
      const double speed = region.holds(samples[k].at) ? speed_at(samples, k, framerate) : NAN;
      if (!std::isnan(speed)) interval.speed += (speed - interval.speed) / ++interval.density;
    }
  }
  for (MeasurementSeries::Interval& interval : series.intervals) {
    if (interval.density > 0) interval.density /= (interval.end - interval.begin) * framerate * shape.area();
  }
  return series;
}

}  // namespace throng
