// A random map and crowd, for property tests.
#pragma once

#include <random>

#include "geometry/shape.hpp"
#include "support/support.hpp"

namespace throng::test {

/// A hall with a door, slanting thin walls and blocks, which may shut some people in.
struct RandomHall {
  explicit RandomHall(int seed) : random(seed), size{draw(8, 22), draw(8, 16)} {
    std::vector<std::string> obstacles;
    for (int k = 0; k < 5; ++k) {
      const Point from{draw(1, size.x - 3), draw(1, size.y - 1)};
      const Point to =
          k % 2 == 0 ? Point{draw(0, size.x - 3), draw(0, size.y)} : from + Point{draw(0.5, 2), draw(0.5, 2)};
      obstacles.push_back(k % 2 == 0 ? fmt::format("LINESTRING ({} {}, {} {})", from.x, from.y, to.x, to.y)
                                     : box(from.x, from.y, to.x, to.y));
      walls.push_back({from, to});  // A block is represented by its diagonal.
    }
    people = static_cast<int>(draw(1, 60));
    text =
        scenario(box(0, 0, size.x, size.y), fmt::format("LINESTRING ({0} 2, {0} {1})", size.x, draw(3.2, 5)),
                 fmt::format("count = {}\narea = '{}'\ndelay = {{ uniform = [0, {}] }}", people,
                             box(0, 0, size.x, size.y), draw(0, 9)));
    overrides = {fmt::format("map.obstacles=GEOMETRYCOLLECTION ({})", fmt::join(obstacles, ", ")),
                 fmt::format("seed={}", seed), "time.limit=400"};
  }
  double draw(double low, double high) {
    return std::round(100 * low + (high - low) * static_cast<double>(random() % 101)) / 100;
  }

  std::mt19937 random;
  Point size;
  std::vector<LineSegment> walls;
  int people = 0;
  std::string text;
  Overrides overrides;
};

}  // namespace throng::test
