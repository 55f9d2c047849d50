// A number, or a probability distribution from which a number is drawn for each person.
#pragma once

#include <cstdint>
#include <limits>
#include <utility>

namespace throng {

enum class Purpose : std::uint32_t;

struct Quantity {
  enum class Kind { constant, normal, lognormal, uniform, rayleigh, quadratic };

  Kind kind = Kind::constant;
  /// The parameters: the value of a constant, the mean and standard deviation of a normal or log-normal
  /// distribution, the ends of a uniform one, or the scale of a Rayleigh or quadratic one.
  double first = 0, second = 0;
  double offset = 0;  ///< A constant that is added to each draw.
  /// The distribution is truncated by rejection sampling: draws outside these bounds, offset included, are
  /// redrawn.
  double min = -std::numeric_limits<double>::infinity();
  double max = std::numeric_limits<double>::infinity();

  [[nodiscard]] float draw(std::uint64_t seed, int id, Purpose purpose) const;
  /// No draw is above this.
  [[nodiscard]] double highest() const;
  /// No draw is below this.
  [[nodiscard]] double lowest() const;
  /// Estimates the share of draws that lie between `min` and `max`.
  [[nodiscard]] double acceptance_rate() const;
  /// Estimates the mean of the draws, to about a twentieth of their standard deviation.
  [[nodiscard]] double mean() const;

  bool operator==(const Quantity&) const = default;
};

/// Speeds in m/s that were measured in videos of real crowds. They are from "Multi-Agent Simulation for
/// Evacuation Process Analysis", section 14.4.
constexpr std::pair<const char*, Quantity> named_speeds[] = {
    {"smooth-flow", {.kind = Quantity::Kind::normal, .first = 1.40, .second = 0.57, .min = 0.2, .max = 3.2}},
    {"crowded", {.kind = Quantity::Kind::normal, .first = 1.08, .second = 0.55, .min = 0.2, .max = 2.8}},
    {"aged", {.kind = Quantity::Kind::normal, .first = 1.12, .second = 0.26, .min = 0.3, .max = 1.9}},
    {"tsunami", {.kind = Quantity::Kind::uniform, .first = 2.2, .second = 4.7}},
    {"earthquake", {.kind = Quantity::Kind::normal, .first = 4.05, .second = 1.34, .min = 0.5, .max = 8}}};

}  // namespace throng
