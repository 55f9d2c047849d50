// A number, or a distribution to draw one from for each person.
#pragma once

#include <cstdint>
#include <limits>

namespace throng {

enum class Purpose : std::uint32_t;

struct Quantity {
  enum class Kind { constant, normal, lognormal, uniform, rayleigh, quadratic };

  Kind kind = Kind::constant;
  double first = 0, second = 0;  ///< The value; mean and sd; low and high; sigma; the longest time.
  double offset = 0;
  /// Draws outside these, the offset included, are drawn again.
  double min = -std::numeric_limits<double>::infinity();
  double max = std::numeric_limits<double>::infinity();

  [[nodiscard]] float draw(std::uint64_t seed, int id, Purpose purpose) const;
  /// No draw is above this.
  [[nodiscard]] double highest() const;
  /// No draw is below this.
  [[nodiscard]] double lowest() const;
  /// About the share of draws that `min` and `max` let through.
  [[nodiscard]] double kept_share() const;
};

}  // namespace throng
