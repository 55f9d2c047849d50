#include "import/tracks.hpp"

#include <map>

#include "io/limits.hpp"
#include "io/text.hpp"

namespace throng {
namespace {

/// No frame number, id or coordinate is larger. The bound keeps all later arithmetic finite.
constexpr double largest_in_track = 1e15;

struct TrackHeader {
  std::optional<double> framerate;
  std::string unit;
};

void read_track_comment(const std::string& line, TrackHeader& header) {
  if (const std::size_t at = line.find("framerate"); at != std::string::npos) {
    const std::size_t first = std::min(line.find_first_of("0123456789", at), line.size());
    header.framerate = parse_number(line.substr(first, line.find_first_not_of("0123456789.", first) - first));
  }
  for (const std::string unit : {"m", "cm", "mm"}) {
    if (line.find("x/" + unit) != std::string::npos || line.find("(in " + unit + ")") != std::string::npos)
      header.unit = unit;
  }
  if (line.find("(in metres)") != std::string::npos || line.find("(in meters)") != std::string::npos)
    header.unit = "m";
}

std::pair<double, TrackSample> read_track_row(std::string_view line, const Origin& origin) {
  double values[4];
  for (double& value : values) {
    const std::size_t end = std::min(line.find_first_of(" \t"), line.size());
    const std::optional<double> number = parse_number(line.substr(0, end));
    if (!number || std::abs(*number) > largest_in_track)
      origin.fail(
          "this row does not start with four numbers. Write id, frame, x and y, with spaces between.");
    value = *number;
    line = trim(line.substr(end));
  }
  return {values[0], {values[1], {values[2], values[3]}}};
}

double metres_per_track_unit(const std::string& unit, const Origin& named_at) {
  if (unit != "m" && unit != "cm" && unit != "mm")
    named_at.fail("tracks cannot be in '{}'. Give 'unit' as m, cm or mm.", unit);
  return unit == "m" ? 1 : unit == "cm" ? 0.01 : 0.001;
}

}  // namespace

Tracks read_tracks(const Geometry& file, std::optional<double> framerate, const Origin& named_at) {
  expect_readable_size(file.file, 4, file.origin);
  const std::string text = read_text(file.file, file.origin);
  TrackHeader header;
  std::map<double, std::vector<TrackSample>> by_id;
  Origin origin{file.file, 0};
  for (std::size_t begin = 0, end = 0; begin < text.size(); begin = end + 1) {
    end = std::min(text.find('\n', begin), text.size());
    const std::string_view line = trim(std::string_view(text).substr(begin, end - begin));
    ++origin.line;
    if (line.starts_with('#')) {
      read_track_comment(lower_case(line), header);
    } else if (!line.empty()) {
      const auto [id, sample] = read_track_row(line, origin);
      by_id[id].push_back(sample);
    }
  }
  Tracks tracks{.people = {}, .framerate = framerate.value_or(header.framerate.value_or(0))};
  const std::string& unit = file.unit.empty() ? header.unit : file.unit;
  if (tracks.framerate <= 0 || unit.empty() || by_id.empty()) {
    named_at.fail("'{}' has no rows, or does not state its frame rate and unit. Give 'framerate' and 'unit'.",
                  file.file);
  }
  const double scale = metres_per_track_unit(unit, named_at);
  for (auto& [id, samples] : by_id) {
    for (TrackSample& sample : samples) sample.at = sample.at * scale;
    std::ranges::sort(samples, {}, &TrackSample::frame);
    if (const auto twice = std::ranges::adjacent_find(samples, {}, &TrackSample::frame);
        twice != samples.end())
      named_at.fail("'{}' has id {} twice in frame {}. Keep one row.", file.file, id, twice->frame);
    tracks.people.push_back({id, std::move(samples)});
  }
  return tracks;
}

std::pair<double, double> frame_span(const Tracks& tracks) {
  std::pair span{HUGE_VAL, -HUGE_VAL};
  for (const Track& track : tracks.people)
    span = {std::min(span.first, track.samples.front().frame),
            std::max(span.second, track.samples.back().frame)};
  return span;
}

void keep_frames(Tracks& tracks, const std::vector<double>& frames, const Origin& named_at) {
  if (frames.empty()) return;
  const auto [first, last] = frame_span(tracks);
  for (Track& track : tracks.people) {
    std::erase_if(track.samples, [&](const TrackSample& sample) {
      return sample.frame < frames.front() || sample.frame > frames.back();
    });
  }
  std::erase_if(tracks.people, [](const Track& track) { return track.samples.empty(); });
  if (tracks.people.empty())
    named_at.fail("the tracks have frames {} to {}. Choose 'frames' among them.", first, last);
}

double speed_at(std::span<const TrackSample> samples, std::size_t index, double framerate) {
  const auto is_near = [&](std::size_t other) {
    return std::abs(samples[other].frame - samples[index].frame) < 0.3 * framerate;
  };
  std::size_t first = index;
  std::size_t last = index;
  while (first > 0 && is_near(first)) --first;
  while (last + 1 < samples.size() && is_near(last)) ++last;
  if (first == last) return NAN;
  return length(samples[last].at - samples[first].at) * framerate /
         (samples[last].frame - samples[first].frame);
}

bool crosses_line(const LineSegment& line, const LineSegment& move) {
  const auto is_left = [&](Point point) { return cross(line.along(), point - line.from) >= 0; };
  return is_left(move.to) != is_left(move.from) && line.meets(move);
}

}  // namespace throng
