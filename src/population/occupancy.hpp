// Overlap tests between the bodies that have been placed.
#pragma once

#include <algorithm>
#include <bit>
#include <limits>
#include <utility>
#include <vector>

#include "parallel/partition.hpp"
#include "world/walkable/grid.hpp"

namespace throng {

struct Disc {
  int id;
  FixedPosition at;
  float radius;

  [[nodiscard]] Point point() const { return {to_metres(at.x), to_metres(at.y)}; }
};

/// A spatial hash of discs, with cells two diameters wide and a linked list for each slot.
class Occupancy {
 public:
  explicit Occupancy(double largest_radius) : reach_(to_fixed(2 * largest_radius) + 1) {}

  void add(const std::vector<Disc>& discs) {
    std::size_t linked = entries_.size();
    for (const Disc& disc : discs) entries_.push_back({disc, -1});
    if (2 * entries_.size() > heads_.size()) {
      heads_.assign(std::bit_ceil(3 * entries_.size()), -1);
      linked = 0;
    }
    for (; linked < entries_.size(); ++linked) {
      const FixedPosition at = entries_[linked].disc.at;
      entries_[linked].next =
          std::exchange(heads_[slot(square(at.x), square(at.y))], static_cast<int>(linked));
    }
  }

  /// Whether the disc overlaps no other. Only discs with an id below `below` count.
  [[nodiscard]] bool has_room(const Disc& disc, int below = std::numeric_limits<int>::max()) const {
    for (int j = square(disc.at.y - reach_); j <= square(disc.at.y + reach_); ++j) {
      for (int i = square(disc.at.x - reach_); i <= square(disc.at.x + reach_); ++i) {
        for (int k = heads_[slot(i, j)]; k >= 0; k = entries_[k].next) {
          const Disc& other = entries_[k].disc;
          if (other.id < below && length(other.point() - disc.point()) < double{disc.radius} + other.radius)
            return false;
        }
      }
    }
    return true;
  }

 private:
  struct Entry {
    Disc disc;
    int next;
  };

  [[nodiscard]] int square(int fixed) const { return fixed / (2 * reach_); }
  [[nodiscard]] std::size_t slot(int i, int j) const {
    return ((static_cast<std::uint64_t>(j) * 0x9e3779b97f4a7c15U >> 24) + i) & (heads_.size() - 1);
  }

  int reach_;
  std::vector<int> heads_{-1};
  std::vector<Entry> entries_;
};

}  // namespace throng
