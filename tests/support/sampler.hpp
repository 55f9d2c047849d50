// Seeded random inputs. The standard distributions are avoided, because they differ between libraries.
#pragma once

#include <random>

#include "geometry/shape.hpp"

namespace throng::test {

class Sampler {
 public:
  explicit Sampler(int seed) : engine_(seed) {}

  /// Returns an integer from 0 to `count` - 1.
  int below(std::int64_t count) { return static_cast<int>(engine_() % count); }
  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(engine_()) / 0x1p32;
  }
  bool chance(double probability) { return between(0, 1) < probability; }
  Point point_in(const Box& box) { return {between(box.low.x, box.high.x), between(box.low.y, box.high.y)}; }
  Point direction() {
    const double angle = between(0, 2 * M_PI);
    return {std::cos(angle), std::sin(angle)};
  }

 private:
  std::mt19937 engine_;
};

}  // namespace throng::test
