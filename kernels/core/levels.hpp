// The levels of a building and the portals between them: see src/world/levels/levels.hpp.
#pragma once
#include "core/vec2.hpp"

namespace throng {

/// A portal as one of its two levels sees it. The other level lies to the left of the line.
struct PortalLine {
  int x, y;
  float along_x, along_y, width;
  int shift;   ///< What is added to y to reach the same point on the other level.
  int climbs;  ///< 1 if the portal leads onto a flight at its bottom.
};

struct LevelView {
  int first_portal;
  float speed_up, speed_down;  ///< The speed limits on a flight, m/s. They are 0 on a floor.
};

/// The map has one level if `levels` is null.
struct LevelsView {
  const LevelView* levels;  ///< With a sentinel at the end.
  const PortalLine* portals;
  int count;
  int south, pitch;  ///< Level k starts at y = south + k * pitch.
};

inline namespace THRONG_TARGET {

THRONG_FN const LevelView* level_of(const LevelsView& view, Position<float> at) {
  return view.levels + clamp((at.y - view.south) / view.pitch, 0, view.count - 1);
}

/// Returns a position in the portal's own frame: x along its line, and y beyond it.
THRONG_FN Vec2<float> in_portal_frame(const PortalLine& portal, Position<float> at) {
  const Vec2<float> apart = offset<float>({portal.x, portal.y}, at);
  return {dot({portal.along_x, portal.along_y}, apart), cross({portal.along_x, portal.along_y}, apart)};
}

/// Returns the portal that a position is at least `depth` beyond, or null. The default depth is a hysteresis,
/// so that rounding cannot send an agent back and forth.
THRONG_FN const PortalLine* portal_passed(const LevelsView& view, Position<float> at, float depth = 0.002f) {
  if (view.levels == nullptr) return nullptr;
  const LevelView* level = level_of(view, at);
  for (int k = level[0].first_portal; k < level[1].first_portal; ++k) {
    const Vec2<float> local = in_portal_frame(view.portals[k], at);
    if (local.x > 0 && local.x < view.portals[k].width && local.y > depth && local.y < 0.76f)
      return view.portals + k;
  }
  return nullptr;
}

}  // namespace THRONG_TARGET
}  // namespace throng
