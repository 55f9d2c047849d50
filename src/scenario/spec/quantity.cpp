#include "scenario/spec/quantity.hpp"

#include <algorithm>

#include "core/math.hpp"
#include "core/random.hpp"

namespace throng {
namespace {

/// The largest normal deviate that the Box-Muller transform gives from a uniform draw of 23 bits.
constexpr float farthest_deviate = 5.77f;

/// `mean` and `sd` are those of the values themselves, not of their logarithm.
float lognormal(double mean, double sd, float deviate) {
  const float variance = log<float>(static_cast<float>(1 + sd * sd / (mean * mean)));
  return static_cast<float>(mean) * exp<float>(sqrt(variance) * deviate - variance / 2);
}

/// Draws without truncation. It uses the kernels' log, exp and cos, because the last bit of the C library's
/// depends on the processor.
double draw_untruncated(const Quantity& quantity, const Draw& random) {
  const double uniform = random.uniform(0);
  const float size = sqrt(-2 * log<float>(random.uniform(0)));
  const float deviate = size * cos<float>(6.2831853f * random.uniform(1));
  switch (quantity.kind) {
    case Quantity::Kind::normal:
      return quantity.first + quantity.second * deviate;
    case Quantity::Kind::lognormal:
      return lognormal(quantity.first, quantity.second, deviate);
    case Quantity::Kind::uniform:
      return quantity.first + (quantity.second - quantity.first) * uniform;
    case Quantity::Kind::rayleigh:
      return quantity.first * size;
    case Quantity::Kind::quadratic:
      return quantity.first * uniform * uniform;
    default:
      return quantity.first;
  }
}

/// Returns the highest possible draw for `sign` +1, and the lowest for -1, before truncation.
double extreme(const Quantity& quantity, float sign) {
  switch (quantity.kind) {
    case Quantity::Kind::normal:
      return quantity.first + quantity.second * sign * farthest_deviate;
    case Quantity::Kind::lognormal:
      return lognormal(quantity.first, quantity.second, sign * farthest_deviate);
    case Quantity::Kind::uniform:
      return sign > 0 ? quantity.second : quantity.first;
    case Quantity::Kind::rayleigh:
      return sign > 0 ? quantity.first * farthest_deviate : 0;
    case Quantity::Kind::quadratic:
      return sign > 0 ? quantity.first : 0;
    default:
      return quantity.first;
  }
}

}  // namespace

float Quantity::draw(std::uint64_t seed, int id, Purpose purpose) const {
  if (kind == Kind::constant) return static_cast<float>(first + offset);
  // The reader refuses bounds with a tiny acceptance rate, so this loop ends.
  for (int attempt = 0;; ++attempt) {
    const double value = draw_untruncated(*this, throng::draw(seed, id, attempt, purpose)) + offset;
    if (value >= min && value <= max) return static_cast<float>(value);
  }
}

double Quantity::highest() const { return std::min(max, extreme(*this, 1) + offset); }

double Quantity::lowest() const { return std::max(min, extreme(*this, -1) + offset); }

double Quantity::mean() const {
  constexpr int samples = 400;
  if (kind == Kind::constant) return first + offset;
  double sum = 0;
  for (int sample = 0; sample < samples; ++sample) sum += draw(0, sample, Purpose::place);
  return sum / samples;
}

double Quantity::acceptance_rate() const {
  constexpr int trials = 2000;
  int kept = 0;
  for (int trial = 0; trial < trials; ++trial) {
    const double value = draw_untruncated(*this, throng::draw(0, trial, 0, Purpose::place)) + offset;
    kept += static_cast<int>(value >= min && value <= max);
  }
  return static_cast<double>(kept) / trials;
}

}  // namespace throng
