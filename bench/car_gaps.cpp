// Runs a scenario, and measures by brute force how close any two cars come. It exits with 1 if two overlap,
// or if anyone is still on the map at the end. Usage: car_gaps SCENARIO [KEY=VALUE]...
#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdio>
#include <unordered_map>

#include "throng/throng.hpp"

namespace {

using Point = std::complex<double>;

/// A car is a capsule: the points within 0.9 m of a segment 2.7 m long.
struct Car {
  Point centre, heading;

  [[nodiscard]] double gap_to_ends_of(const Car& other) const {
    const auto gap = [&](Point end) {
      if (heading == Point()) return std::abs(end - centre) - 1.8;  // It has not moved yet.
      const Point local = (end - centre) * std::conj(heading);
      return std::abs(local - std::clamp(local.real(), -1.35, 1.35)) - 1.8;
    };
    return std::min(gap(other.centre + 1.35 * other.heading), gap(other.centre - 1.35 * other.heading));
  }
};

double least_gap(std::vector<Car> cars) {
  std::ranges::sort(cars, {}, [](const Car& car) { return car.centre.imag(); });
  double least = HUGE_VAL;
  for (auto car = cars.begin(); car != cars.end(); ++car) {
    for (auto other = car + 1; other != cars.end() && (other->centre - car->centre).imag() < 5; ++other) {
      if (std::abs((other->centre - car->centre).real()) < 5)
        least = std::min({least, car->gap_to_ends_of(*other), other->gap_to_ends_of(*car)});
    }
  }
  return least;
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc < 2) throw std::runtime_error("usage: car_gaps SCENARIO [KEY=VALUE]...");
  throng::Simulation simulation(throng::Scenario::load(argv[1], {argv + 2, argv + argc}),
                                {"cpu", "", 1, {}, false});
  std::unordered_map<std::int64_t, Point> headings;
  double least = HUGE_VAL;
  while (simulation.step()) {
    std::vector<Car> cars;
    for (const throng::Agent& agent : simulation.agents()) {
      if (!agent.drives) continue;
      const Point velocity(agent.vx, agent.vy);
      if (std::norm(velocity) > 1e-4) headings[agent.id] = velocity / std::abs(velocity);
      cars.push_back({{agent.x, agent.y}, headings[agent.id]});
    }
    least = std::min(least, least_gap(std::move(cars)));
  }
  const throng::Summary summary = simulation.summary();
  std::printf("least gap %.3f m; %ld out and %ld remaining after %.0f s\n", least,
              static_cast<long>(summary.evacuated), static_cast<long>(summary.remaining),
              summary.simulated_s);
  return static_cast<int>(least < 0 || summary.remaining > 0);
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
