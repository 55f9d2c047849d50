#include "import/tracks.hpp"

#include <array>
#include <map>

#include "io/limits.hpp"
#include "io/table.hpp"
#include "io/text.hpp"

namespace throng {
namespace {

/// No frame number, id or coordinate is larger. The bound keeps all later arithmetic finite.
constexpr double largest_in_track = 1e15;

/// What a file of tracks holds, in its own unit.
struct TrackFile {
  std::optional<double> framerate;
  std::string unit;
  std::map<double, std::vector<TrackSample>> by_id;
};

/// The places of id, frame, x and y in a row.
using TrackColumns = std::array<int, 4>;

std::array<Names, 4> track_column_names() {
  return {Names{"id", "persid"}, Names{"frame", "fr"}, east_names(), north_names()};
}

std::string_view take_track_word(std::string_view& line) {
  const std::string_view word = line.substr(0, line.find_first_of(" \t"));
  line = trim(line.substr(word.size()));
  return word;
}

/// Returns the order of the columns, if the first four words of a line name them.
std::optional<TrackColumns> named_track_columns(std::string_view line) {
  const std::array<Names, 4> names = track_column_names();
  TrackColumns columns{-1, -1, -1, -1};
  for (int place = 0; place < 4; ++place) {
    const std::string_view word = take_track_word(line);
    for (std::size_t k = 0; k < 4; ++k) {
      if (std::ranges::count(names[k], word.substr(0, word.find('/'))) > 0) columns[k] = place;
    }
  }
  return std::ranges::count(columns, -1) == 0 ? std::optional(columns) : std::nullopt;
}

void read_track_comment(const std::string& line, TrackFile& file) {
  if (const std::size_t at = line.find("framerate"); at != std::string::npos) {
    const std::size_t first = std::min(line.find_first_of("0123456789", at), line.size());
    std::string number = line.substr(first, line.find_first_not_of("0123456789.,", first) - first);
    if (number.ends_with(',')) number.pop_back();
    std::ranges::replace(number, ',', '.');
    file.framerate = parse_number(number);
  }
  for (const std::string unit : {"m", "cm", "mm"}) {
    if (line.find("x/" + unit) != std::string::npos || line.find("(in " + unit + ")") != std::string::npos)
      file.unit = unit;
  }
  if (line.find("(in metres)") != std::string::npos || line.find("(in meters)") != std::string::npos)
    file.unit = "m";
}

void read_track_row(std::string_view line, const TrackColumns& columns, const Origin& origin,
                    TrackFile& file) {
  std::array<double, 4> values{};
  for (double& value : values) {
    const std::optional<double> number = parse_number(take_track_word(line));
    if (!number || std::abs(*number) > largest_in_track)
      origin.fail(
          "this row does not start with four numbers. Write id, frame, x and y, with spaces between.");
    value = *number;
  }
  const auto [id, frame, x, y] = columns;
  file.by_id[values[id]].push_back({values[frame], {values[x], values[y]}});
}

void read_track_table(Table table, TrackFile& file) {
  const auto [id, frame, x, y] = track_column_names();
  const TrackColumns columns{table.column(id), table.column(frame), table.column(x, Dimension::coordinate),
                             table.column(y, Dimension::coordinate)};
  if (std::ranges::count(columns, -1) > 0)
    table.origin().fail(
        "tracks need a header with the columns id, frame, x and y, or rows of those numbers with spaces "
        "between.");
  if (const std::optional<double> metres = table.coordinate_unit(columns[2], columns[3]))
    file.unit = metres == 1       ? "m"
                : metres == 0.01  ? "cm"
                : metres == 0.001 ? "mm"
                                  : table.header()[columns[2]];
  while (table.next()) {
    std::array<double, 4> values{};
    for (std::size_t k = 0; k < 4; ++k) {
      values[k] = table.number(columns[k]).value_or(HUGE_VAL);
      if (std::abs(values[k]) > largest_in_track)
        table.origin().fail("this row has no usable '{}'. Fill it in, or remove the row.",
                            table.header()[columns[k]]);
    }
    file.by_id[values[0]].push_back({values[1], {values[2], values[3]}});
  }
}

/// A file is a table if its first line that is no comment does not start with a number and a space.
TrackFile read_track_file(const Geometry& source) {
  const std::string text =
      is_workbook(source.file) ? read_sheet(source) : read_text(source.file, source.origin);
  TrackFile file;
  TrackColumns columns{0, 1, 2, 3};
  Origin origin{source.file, 0};
  for (std::size_t begin = 0, end = 0; begin < text.size(); begin = end + 1) {
    end = std::min(text.find('\n', begin), text.size());
    const std::string_view line = trim(std::string_view(text).substr(begin, end - begin));
    ++origin.line;
    if (line.empty()) continue;
    if (line.starts_with('#')) {
      const std::string comment = lower_case(trim(line.substr(1)));
      read_track_comment(comment, file);
      columns = named_track_columns(comment).value_or(columns);
    } else if (!file.by_id.empty() || parse_number(line.substr(0, line.find_first_of(" \t")))) {
      read_track_row(line, columns, origin, file);
    } else if (const auto named = named_track_columns(lower_case(line));
               named && line.find('\t') == std::string_view::npos) {
      read_track_comment(lower_case(line), file);
      columns = *named;
    } else {
      read_track_table(Table(text, source.file, track_column_names()[1]), file);
      break;
    }
  }
  return file;
}

double metres_per_track_unit(const std::string& unit, const Origin& named_at) {
  if (unit != "m" && unit != "cm" && unit != "mm")
    named_at.fail("tracks cannot be in '{}'. Give 'unit' as m, cm or mm.", unit);
  return unit == "m" ? 1 : unit == "cm" ? 0.01 : 0.001;
}

}  // namespace

Tracks read_tracks(const Geometry& file, std::optional<double> framerate, const Origin& named_at) {
  expect_readable_size(file.file, 4, file.origin);
  auto [stated_framerate, stated_unit, by_id] = read_track_file(file);
  Tracks tracks{.people = {}, .framerate = framerate.value_or(stated_framerate.value_or(0))};
  const std::string& unit = file.unit.empty() ? stated_unit : file.unit;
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
  // A point on the line lies on its west or south side, whichever way the line is drawn.
  const bool is_reversed = line.to.y != line.from.y ? line.to.y < line.from.y : line.to.x > line.from.x;
  const LineSegment edge = is_reversed ? LineSegment{line.to, line.from} : line;
  const auto is_left = [&](Point point) { return cross(edge.along(), point - edge.from) >= 0; };
  return is_left(move.to) != is_left(move.from) && edge.meets(move);
}

}  // namespace throng
