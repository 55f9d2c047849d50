// Constructed tracks, for the tests of replays.
#pragma once

#include "support/support.hpp"

namespace throng::test {

constexpr const char* track_header = "# framerate: 10\n# id frame x/m y/m\n";

/// Returns the rows of someone who walks along x for `frames` frames at 10 frames a second.
inline std::string straight_track(int id, int first_frame, double x, double y, double velocity,
                                  int frames = 20) {
  std::string rows;
  for (int k = 0; k < frames; ++k)
    rows += fmt::format("{} {} {:.4f} {}\n", id, first_frame + k, x + velocity * k / 10, y);
  return rows;
}

/// A corridor of 20 x 4 m with an exit at each end, which replays tracks.txt.
inline std::string replayed_corridor(const std::string& more = "") {
  return scenario(
      box(0, 0, 20, 4),
      "LINESTRING (0 0, 0 4)'\nname = 'west'\n[[exit]]\nname = 'east'\narea = 'LINESTRING (20 0, 20 4)",
      "tracks = 'tracks.txt'\nexit = 'tracked'\n" + more);
}

/// Forty people cross that corridor at 1.2 m/s, in two lanes each way.
inline std::string opposed_tracks() {
  std::string text = track_header;
  for (int id = 0; id < 40; ++id) {
    const bool eastwards = id % 2 == 0;
    text += straight_track(id, 100 + 5 * id, eastwards ? 2 : 18, (eastwards ? 0.5 : 2.7) + 0.8 * (id / 2 % 2),
                           eastwards ? 1.2 : -1.2, 130);
  }
  return text;
}

}  // namespace throng::test
