#include "study/calibration/observed_trajectories.hpp"

#include <sstream>

#include "io/text.hpp"

namespace throng {
namespace {

struct TrajectorySample {
  double id, frame;
  Point at;
};

struct ObservedTrajectories {
  std::vector<TrajectorySample> samples;  ///< The samples are sorted by id, then by frame.
  std::optional<double> framerate;
  std::string unit;
};

void read_comment(const std::string& line, ObservedTrajectories& trajectories) {
  if (const std::size_t at = line.find("framerate"); at != std::string::npos) {
    const std::size_t first = std::min(line.find_first_of("0123456789", at), line.size());
    trajectories.framerate =
        parse_number(line.substr(first, line.find_first_not_of("0123456789.", first) - first));
  }
  for (const std::string unit : {"m", "cm", "mm"}) {
    if (line.find("x/" + unit) != std::string::npos || line.find("(in " + unit + ")") != std::string::npos)
      trajectories.unit = unit;
  }
}

TrajectorySample read_sample(const std::string& line, const Origin& origin) {
  std::istringstream fields(line);
  double values[4];
  for (double& value : values) {
    std::string field;
    fields >> field;
    const std::optional<double> number = parse_number(field);
    if (!number)
      origin.fail(
          "this row does not start with four numbers. Write id, frame, x and y, with spaces between.");
    value = *number;
  }
  return {values[0], values[1], {values[2], values[3]}};
}

ObservedTrajectories read_trajectories(const ObservationSpec& observation) {
  ObservedTrajectories trajectories;
  std::istringstream lines(read_text(observation.file.file, observation.file.origin));
  Origin origin{observation.file.file, 0};
  for (std::string line; ++origin.line, std::getline(lines, line);) {
    if (trim(line).starts_with('#')) {
      read_comment(lower_case(line), trajectories);
    } else if (!trim(line).empty()) {
      trajectories.samples.push_back(read_sample(line, origin));
    }
  }
  if (observation.framerate) trajectories.framerate = observation.framerate;
  if (!observation.unit.empty()) trajectories.unit = observation.unit;
  if (trajectories.framerate.value_or(0) <= 0 || trajectories.unit.empty() || trajectories.samples.empty()) {
    observation.origin.fail(
        "'{}' has no rows, or does not state its frame rate and unit. Give 'framerate' and 'unit'.",
        observation.file.file);
  }
  for (TrajectorySample& sample : trajectories.samples)
    sample.at = sample.at * (trajectories.unit == "m" ? 1 : trajectories.unit == "cm" ? 0.01 : 0.001);
  std::ranges::sort(trajectories.samples, {},
                    [](const TrajectorySample& sample) { return std::pair(sample.id, sample.frame); });
  return trajectories;
}

/// Returns the speed by a central difference over a third of a second either side, which smooths out the sway
/// of the head.
double speed_at(const std::vector<TrajectorySample>& samples, std::size_t k, double framerate) {
  const auto in_window = [&](std::size_t from, std::size_t next) {
    return samples[next].id == samples[k].id &&
           std::abs(samples[from].frame - samples[k].frame) < 0.3 * framerate;
  };
  std::size_t first = k;
  std::size_t last = k;
  while (first > 0 && in_window(first, first - 1)) --first;
  while (last + 1 < samples.size() && in_window(last, last + 1)) ++last;
  return length(samples[last].at - samples[first].at) * framerate /
         (samples[last].frame - samples[first].frame);
}

bool crosses_line(const LineSegment& line, const LineSegment& move) {
  const auto is_left = [&](Point point) { return cross(line.along(), point - line.from) >= 0; };
  return is_left(move.to) != is_left(move.from) && line.meets(move);
}

}  // namespace

MeasurementSeries measure_trajectories(const ObservationSpec& observation, const Shape& shape) {
  const ObservedTrajectories trajectories = read_trajectories(observation);
  const std::vector<TrajectorySample>& samples = trajectories.samples;
  const double framerate = trajectories.framerate.value_or(1);
  const auto [earliest, latest] = std::ranges::minmax(samples, {}, &TrajectorySample::frame);
  const double first =
      observation.frames.empty() ? earliest.frame : std::max(earliest.frame, observation.frames[0]);
  const double last =
      observation.frames.empty() ? latest.frame : std::min(latest.frame, observation.frames[1]);
  const double frames_per_interval = std::ceil(framerate);
  if (!(last > first) || (last - first) / frames_per_interval > 1e6)
    observation.origin.fail("'{}' has frames {} to {}. Choose 'frames' among them.", observation.file.file,
                            earliest.frame, latest.frame);
  MeasurementSeries series;
  for (int k = 0; first + k * frames_per_interval <= last; ++k)
    series.intervals.push_back(
        {.begin = k * frames_per_interval / framerate,
         .end = std::min((k + 1) * frames_per_interval, last - first + 1) / framerate});
  const Region region(shape);
  const LineSegment line = shape.edges().front();
  for (std::size_t k = 0, crossings = 0; k < samples.size(); ++k) {
    const bool same_person = k > 0 && samples[k - 1].id == samples[k].id;
    if (same_person && samples[k - 1].frame == samples[k].frame)
      observation.origin.fail("'{}' has id {} twice in frame {}. Keep one row.", observation.file.file,
                              samples[k].id, samples[k].frame);
    const bool crosses =
        same_person && shape.rings.empty() && crosses_line(line, {samples[k - 1].at, samples[k].at});
    crossings = same_person ? crossings + static_cast<int>(crosses) : 0;
    if (samples[k].frame < first || samples[k].frame > last) continue;
    MeasurementSeries::Interval& interval =
        series.intervals[static_cast<std::size_t>((samples[k].frame - first) / frames_per_interval)];
    // Repeated crossings alternate in sign, so that someone who sways on the line counts once.
    if (crosses) interval.crossings += crossings % 2 == 1 ? 1 : -1;
    const double speed = region.holds(samples[k].at) ? speed_at(samples, k, framerate) : NAN;
    if (!std::isnan(speed)) interval.speed += (speed - interval.speed) / ++interval.density;
  }
  for (MeasurementSeries::Interval& interval : series.intervals) {
    if (interval.density > 0) interval.density /= (interval.end - interval.begin) * framerate * shape.area();
  }
  return series;
}

}  // namespace throng
