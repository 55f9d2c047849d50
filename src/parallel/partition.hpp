// Domain decomposition by recursive coordinate bisection.
#pragma once

#include "core/vec2.hpp"
#include "parallel/communicator.hpp"

namespace throng {

/// A position in fixed-point coordinates.
struct FixedPosition {
  int x, y;
};

class Partition {
 public:
  /// Makes a single region that covers the plane.
  Partition() = default;
  /// Makes a region per rank, with equal shares of all ranks' positions. They cover the plane, and some may
  /// be empty. With `in_strips` all cuts run north to south, so that the floors of a building are cut alike.
  Partition(Communicator& comm, std::vector<FixedPosition> positions, bool in_strips = false);

  [[nodiscard]] int size() const { return static_cast<int>(regions_.size()); }
  [[nodiscard]] const FixedBox& region(int rank) const { return regions_[rank]; }
  [[nodiscard]] int owner(FixedPosition position) const;

  /// Calls `visit` with each rank whose region, grown by `reach`, contains the position.
  template <class Visit>
  void for_ranks_near(FixedPosition position, int reach, Visit visit) const {
    descend(position, reach, 0, size(), visit);
  }

 private:
  /// A cut divides a range of ranks in two. `cuts_` stores it at the first rank of the upper half.
  struct Cut {
    int FixedPosition::*axis = &FixedPosition::x;
    int at = 0;
  };
  struct Subdomain;

  void cut_all(Communicator& comm, std::vector<Subdomain>& domains);

  template <class Visit>
  void descend(FixedPosition position, int reach, int low, int high,
               Visit& visit) const {  // NOLINT(misc-no-recursion)
    if (high - low == 1) return visit(low);
    const int middle = (low + high) / 2;
    const std::int64_t offset = std::int64_t{position.*cuts_[middle].axis} - cuts_[middle].at;
    if (offset < reach) descend(position, reach, low, middle, visit);
    if (offset >= -reach) descend(position, reach, middle, high, visit);
  }

  bool in_strips_ = false;
  std::vector<FixedBox> regions_{1};
  std::vector<Cut> cuts_;
};

FixedBox grown(const FixedBox& box, int margin);
bool overlap(const FixedBox& a, const FixedBox& b);

}  // namespace throng
