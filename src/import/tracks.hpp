// Measured tracks in the Juelich text format or in a table, whose rows hold id, frame, x and y.
#pragma once

#include <optional>
#include <span>

#include "geometry/shape.hpp"
#include "io/geometry.hpp"

namespace throng {

struct TrackSample {
  double frame;
  Point at;  ///< m
};

/// One person's samples, in ascending order of frame. There is at least one.
struct Track {
  double id;
  std::vector<TrackSample> samples;
};

struct Tracks {
  std::vector<Track> people;  ///< In ascending order of id.
  double framerate;
};

/// The frame rate and `file.unit` take precedence over the file's header. `named_at` is the table that has
/// those keys.
Tracks read_tracks(const Geometry& file, std::optional<double> framerate, const Origin& named_at);
/// Keeps the samples from `frames[0]` to `frames[1]`, or all if `frames` is empty. Fails if none is left.
void keep_frames(Tracks& tracks, const std::vector<double>& frames, const Origin& named_at);
/// Returns the first and the last frame of all tracks.
std::pair<double, double> frame_span(const Tracks& tracks);

/// Returns the speed at a sample by a central difference over a third of a second either side, which smooths
/// out the sway of the head. It is NaN for a track of one sample.
double speed_at(std::span<const TrackSample> samples, std::size_t index, double framerate);
/// Whether a move passes from one side of a line to the other.
bool crosses_line(const LineSegment& line, const LineSegment& move);

}  // namespace throng
