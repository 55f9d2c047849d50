// car_gaps SCENARIO [KEY=VALUE]...: runs it, and measures by brute force how close any two cars come.
// Exits with 1 if they overlap, or if anyone is still under way at the end.
#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdio>
#include <unordered_map>

#include "throng/throng.hpp"

namespace {

using Point = std::complex<double>;

/// All within 0.9 m of a line 2.7 m long.
struct Car {
  Point middle, way;

  [[nodiscard]] double gap_to_ends_of(const Car& other) const {
    const auto gap = [&](Point end) {
      if (way == Point()) return std::abs(end - middle) - 1.8;  // it has not moved yet
      const Point local = (end - middle) * std::conj(way);
      return std::abs(local - std::clamp(local.real(), -1.35, 1.35)) - 1.8;
    };
    return std::min(gap(other.middle + 1.35 * other.way), gap(other.middle - 1.35 * other.way));
  }
};

double least_gap(std::vector<Car> cars) {
  std::ranges::sort(cars, {}, [](const Car& car) { return car.middle.imag(); });
  double least = HUGE_VAL;
  for (auto car = cars.begin(); car != cars.end(); ++car) {
    for (auto other = car + 1; other != cars.end() && (other->middle - car->middle).imag() < 5; ++other) {
      if (std::abs((other->middle - car->middle).real()) < 5)
        least = std::min({least, car->gap_to_ends_of(*other), other->gap_to_ends_of(*car)});
    }
  }
  return least;
}

}  // namespace

int main(int count, char** words) try {
  if (count < 2) throw std::runtime_error("usage: car_gaps SCENARIO [KEY=VALUE]...");
  throng::Simulation simulation(throng::Scenario::load(words[1], {words + 2, words + count}),
                                {"cpu", "", 1, {}, false});
  std::unordered_map<std::int64_t, Point> ways;
  double least = HUGE_VAL;
  while (simulation.step()) {
    std::vector<Car> cars;
    for (const throng::Agent& agent : simulation.agents()) {
      if (!agent.drives) continue;
      const Point velocity(agent.vx, agent.vy);
      if (std::norm(velocity) > 1e-4) ways[agent.id] = velocity / std::abs(velocity);
      cars.push_back({{agent.x, agent.y}, ways[agent.id]});
    }
    least = std::min(least, least_gap(std::move(cars)));
  }
  const throng::Summary summary = simulation.summary();
  std::printf("least gap %.3f m; %ld out and %ld still under way after %.0f s\n", least,
              static_cast<long>(summary.evacuated), static_cast<long>(summary.remaining),
              summary.simulated_s);
  return static_cast<int>(least < 0 || summary.remaining > 0);
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
