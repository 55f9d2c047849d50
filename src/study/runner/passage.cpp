#include "study/runner/passage.hpp"

namespace throng {
namespace {

/// Returns the frames of the first crossings, interpolated between samples, in ascending order.
std::vector<double> crossing_frames(const Tracks& tracks, const LineSegment& line) {
  std::vector<double> frames;
  for (const Track& track : tracks.people) {
    const auto before =
        std::ranges::adjacent_find(track.samples, [&](const TrackSample& from, const TrackSample& to) {
          return crosses_line(line, {from.at, to.at});
        });
    if (before == track.samples.end()) continue;
    const double share =
        cross(line.along(), line.from - before->at) / cross(line.along(), before[1].at - before->at);
    frames.push_back(std::lerp(before->frame, before[1].frame, share));
  }
  std::ranges::sort(frames);
  return frames;
}

double interpolated_rank(const std::vector<double>& sorted, double share) {
  const double rank = share * static_cast<double>(sorted.size() - 1);
  const auto below = static_cast<std::size_t>(rank);
  return std::lerp(sorted[below], sorted[below + 1], rank - std::floor(rank));
}

}  // namespace

Passage measure_passage(const Tracks& tracks, const LineSegment& line, const Shape& area, double ground) {
  const std::vector<double> crossings = crossing_frames(tracks, line);
  if (crossings.size() < 2) return {};
  const double first = interpolated_rank(crossings, 0.1);
  const double last = interpolated_rank(crossings, 0.9);
  if (last <= first) return {};
  const double flow = 0.8 * static_cast<double>(crossings.size() - 1) * tracks.framerate / (last - first);
  if (area.rings.empty()) return {flow, 0, 0};

  // A sample stands for the time until the next, so tracks that skip frames count in full.
  const Region region(area);
  double frames_inside = 0;
  double speeds = 0;
  for (const auto& [id, samples] : tracks.people) {
    for (std::size_t k = 0; k + 1 < samples.size(); ++k) {
      const double frames = std::min(samples[k + 1].frame, last) - std::max(samples[k].frame, first);
      if (frames <= 0 || !region.holds(samples[k].at)) continue;
      frames_inside += frames;
      speeds += frames * speed_at(samples, k, tracks.framerate);
    }
  }
  return {flow, frames_inside / (last - first) / ground, frames_inside > 0 ? speeds / frames_inside : 0};
}

}  // namespace throng
