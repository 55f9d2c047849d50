// The ranks' regions, by recursive bisection.
#pragma once

#include "core/vec2.hpp"
#include "parallel/communicator.hpp"

namespace throng {

/// Fixed point.
struct FixedPosition {
  int x, y;
};

class Partition {
 public:
  /// One region.
  Partition() = default;
  /// Regions with equal shares of all ranks' spots. Together they cover the plane; one may be empty.
  /// With `in_strips` all cuts run north, so that the floors of a building are cut alike.
  Partition(Communicator& comm, std::vector<FixedPosition> spots, bool in_strips = false);

  [[nodiscard]] int size() const { return static_cast<int>(regions_.size()); }
  [[nodiscard]] const FixedBox& region(int rank) const { return regions_[rank]; }
  [[nodiscard]] int owner(FixedPosition spot) const;

  /// Calls `visit` with each rank whose region, grown by `reach`, holds the spot.
  template <class Visit>
  void for_ranks_near(FixedPosition spot, int reach, Visit visit) const {
    descend(spot, reach, 0, size(), visit);
  }

 private:
  /// Between the ranks from `low` to the middle, and those from there to `high`. It is kept at the middle.
  struct Cut {
    int FixedPosition::*axis = &FixedPosition::x;
    int at = 0;
  };
  struct Piece;

  void cut_all(Communicator& comm, std::vector<Piece>& pieces);

  template <class Visit>
  void descend(FixedPosition spot, int reach, int low, int high,
               Visit& visit) const {  // NOLINT(misc-no-recursion)
    if (high - low == 1) return visit(low);
    const int middle = (low + high) / 2;
    const std::int64_t beyond = std::int64_t{spot.*cuts_[middle].axis} - cuts_[middle].at;
    if (beyond < reach) descend(spot, reach, low, middle, visit);
    if (beyond >= -reach) descend(spot, reach, middle, high, visit);
  }

  bool in_strips_ = false;
  std::vector<FixedBox> regions_{1};
  std::vector<Cut> cuts_;
};

FixedBox grown(const FixedBox& box, int margin);
bool overlap(const FixedBox& a, const FixedBox& b);

}  // namespace throng
