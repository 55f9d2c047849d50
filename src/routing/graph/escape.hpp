// The way out over the ground as it really is. It is for those whom their memory of the streets has failed,
// and it decides who is trapped.
#pragma once
#include "routing/graph/debris.hpp"

namespace throng {

class EscapeMap {
 public:
  EscapeMap(const World& world, const Debris& debris, const std::vector<char>& exits, int now);

  /// Points in sight of each other, the last in an exit. Empty if there is no way.
  [[nodiscard]] Path way_from(Point start) const;

 private:
  const World& world_;
  const Debris& debris_;
  int now_;
  std::vector<std::uint8_t> ways_;  ///< Per node: 0 for no way, 1 plus a direction, or 9 next to an exit.
  std::unordered_map<int, Point> ends_;
};

/// Whether a body can go straight from one point to the other.
bool is_free_way(const Grid& grid, const Debris& debris, Point from, Point to, int now);

}  // namespace throng
