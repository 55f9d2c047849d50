// Finds what lies near a place, by buckets that exist only where something is.
#pragma once
#include <cstdint>
#include <unordered_map>

#include "geometry/shape.hpp"

namespace throng {

class BoxIndex {
 public:
  explicit BoxIndex(double side) : side_(side) {}

  void add(const Box& box, int number) {
    for_buckets(box, [&](std::int64_t key) { buckets_[key].push_back(number); });
  }

  /// A long edge is added bit by bit, so that it does not fill its whole box.
  void add(const LineSegment& edge, double margin, int number) {
    const int parts = static_cast<int>(length(edge.along()) / side_) + 1;
    for (int k = 0; k < parts; ++k)
      add(Box::around({edge.at(1.0 * k / parts), edge.at((k + 1.0) / parts)}).grown(margin), number);
  }

  /// Ascending, each once.
  [[nodiscard]] std::vector<int> near(const Box& box) const {
    std::vector<int> found;
    for_buckets(box, [&](std::int64_t key) {
      if (const auto bucket = buckets_.find(key); bucket != buckets_.end())
        found.insert(found.end(), bucket->second.begin(), bucket->second.end());
    });
    std::ranges::sort(found);
    found.erase(std::unique(found.begin(), found.end()), found.end());
    return found;
  }

  /// The one with the least `distance`, which is infinite for those that do not count. -1 if none is within
  /// `limit`.
  template <class Distance>
  [[nodiscard]] int nearest(Point point, double limit, Distance distance) const {
    for (double reach = std::min(side_ / 2, limit);; reach = std::min(2 * reach, limit)) {
      std::pair<double, int> best{reach, -1};
      for (const int number : near(Box{point, point}.grown(reach)))
        best = std::min(best, {distance(number), number});
      if (best.second >= 0 || reach >= limit) return best.second;
    }
  }

 private:
  template <class Visit>
  void for_buckets(const Box& box, Visit visit) const {
    const auto index = [&](double metres) { return static_cast<std::int64_t>(std::floor(metres / side_)); };
    for (std::int64_t j = index(box.low.y); j <= index(box.high.y); ++j) {
      for (std::int64_t i = index(box.low.x); i <= index(box.high.x); ++i) visit(j * 1000003 + i);
    }
  }

  double side_;
  std::unordered_map<std::int64_t, std::vector<int>> buckets_;
};

}  // namespace throng
