#include "study/calibration/tracks.hpp"

#include <sstream>

#include "io/text.hpp"

namespace throng {
namespace {

struct Fix {
  double id, frame;
  Point at;
};

struct Tracks {
  std::vector<Fix> fixes;  ///< By id, then frame.
  std::optional<double> framerate;
  std::string unit;
};

void read_comment(const std::string& line, Tracks& tracks) {
  if (const std::size_t at = line.find("framerate"); at != std::string::npos) {
    const std::size_t first = std::min(line.find_first_of("0123456789", at), line.size());
    tracks.framerate = parse_number(line.substr(first, line.find_first_not_of("0123456789.", first) - first));
  }
  for (const std::string unit : {"m", "cm", "mm"}) {
    if (line.find("x/" + unit) != std::string::npos || line.find("(in " + unit + ")") != std::string::npos)
      tracks.unit = unit;
  }
}

Fix read_fix(const std::string& line, const Origin& origin) {
  std::istringstream words(line);
  double values[4];
  for (double& value : values) {
    std::string word;
    words >> word;
    const std::optional<double> number = parse_number(word);
    if (!number)
      origin.fail(
          "this row does not start with four numbers. Write id, frame, x and y, with spaces between.");
    value = *number;
  }
  return {values[0], values[1], {values[2], values[3]}};
}

Tracks read_tracks(const ObservationSpec& seen) {
  Tracks tracks;
  std::istringstream lines(read_text(seen.file.file, seen.file.origin));
  Origin origin{seen.file.file, 0};
  for (std::string line; ++origin.line, std::getline(lines, line);) {
    if (trim(line).starts_with('#')) {
      read_comment(lower_case(line), tracks);
    } else if (!trim(line).empty()) {
      tracks.fixes.push_back(read_fix(line, origin));
    }
  }
  if (seen.framerate) tracks.framerate = seen.framerate;
  if (!seen.unit.empty()) tracks.unit = seen.unit;
  if (tracks.framerate.value_or(0) <= 0 || tracks.unit.empty() || tracks.fixes.empty()) {
    seen.origin.fail(
        "'{}' has no rows, or does not state its frame rate and unit. Give 'framerate' and 'unit'.",
        seen.file.file);
  }
  for (Fix& fix : tracks.fixes)
    fix.at = fix.at * (tracks.unit == "m" ? 1 : tracks.unit == "cm" ? 0.01 : 0.001);
  std::ranges::sort(tracks.fixes, {}, [](const Fix& fix) { return std::pair(fix.id, fix.frame); });
  return tracks;
}

/// Over a third of a second either side, which smooths out the sway of the head.
double speed_at(const std::vector<Fix>& fixes, std::size_t k, double framerate) {
  const auto near = [&](std::size_t from, std::size_t next) {
    return fixes[next].id == fixes[k].id && std::abs(fixes[from].frame - fixes[k].frame) < 0.3 * framerate;
  };
  std::size_t first = k;
  std::size_t last = k;
  while (first > 0 && near(first, first - 1)) --first;
  while (last + 1 < fixes.size() && near(last, last + 1)) ++last;
  return length(fixes[last].at - fixes[first].at) * framerate / (fixes[last].frame - fixes[first].frame);
}

bool crosses_line(const LineSegment& line, const LineSegment& move) {
  const auto is_left = [&](Point point) { return cross(line.along(), point - line.from) >= 0; };
  return is_left(move.to) != is_left(move.from) && line.meets(move);
}

}  // namespace

Series measure_tracks(const ObservationSpec& seen, const Shape& place) {
  const Tracks tracks = read_tracks(seen);
  const std::vector<Fix>& fixes = tracks.fixes;
  const double framerate = tracks.framerate.value_or(1);
  const auto [earliest, latest] = std::ranges::minmax(fixes, {}, &Fix::frame);
  const double first = seen.frames.empty() ? earliest.frame : std::max(earliest.frame, seen.frames[0]);
  const double last = seen.frames.empty() ? latest.frame : std::min(latest.frame, seen.frames[1]);
  const double span = std::ceil(framerate);  // frames in each entry
  if (!(last > first) || (last - first) / span > 1e6)
    seen.origin.fail("'{}' has frames {} to {}. Choose 'frames' among them.", seen.file.file, earliest.frame,
                     latest.frame);
  Series series;
  for (int k = 0; first + k * span <= last; ++k)
    series.seconds.push_back(
        {k * span / framerate, std::min((k + 1) * span, last - first + 1) / framerate, 0, 0, 0});
  const Region region(place);
  const LineSegment line = place.edges().front();
  for (std::size_t k = 0, side = 0; k < fixes.size(); ++k) {
    const bool goes_on = k > 0 && fixes[k - 1].id == fixes[k].id;
    if (goes_on && fixes[k - 1].frame == fixes[k].frame)
      seen.origin.fail("'{}' has id {} twice in frame {}. Keep one row.", seen.file.file, fixes[k].id,
                       fixes[k].frame);
    const bool crosses = goes_on && place.rings.empty() && crosses_line(line, {fixes[k - 1].at, fixes[k].at});
    side = goes_on ? side + static_cast<int>(crosses) : 0;
    if (fixes[k].frame < first || fixes[k].frame > last) continue;
    Series::Second& second = series.seconds[static_cast<std::size_t>((fixes[k].frame - first) / span)];
    if (crosses) second.crossings += side % 2 == 1 ? 1 : -1;  // swaying on the line adds up to one
    const double speed = region.holds(fixes[k].at) ? speed_at(fixes, k, framerate) : NAN;
    if (!std::isnan(speed)) second.speed += (speed - second.speed) / ++second.density;
  }
  for (Series::Second& second : series.seconds) {
    if (second.density > 0) second.density /= (second.end - second.begin) * framerate * place.area();
  }
  return series;
}

}  // namespace throng
