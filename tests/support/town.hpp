// Small street maps, for the tests of cars, hazards and kinds of people.
#pragma once
#include <fmt/format.h>

#include <cmath>
#include <map>
#include <random>
#include <set>

#include "geometry/shape.hpp"
#include "support/support.hpp"

namespace throng::test {

class Town : public testing::Test {
 protected:
  /// Writes streets.csv, in which every street is 7 m wide.
  void write_streets(const std::vector<std::string>& lines) const {
    std::string text = "WKT,width\n";
    for (const std::string& line : lines) text += "\"" + line + "\",7\n";
    folder.write("streets.csv", text);
  }

  /// Writes a grid of `size` x `size` junctions. A seed above 0 moves the inner junctions at random.
  void write_grid(int size, double block, int seed = 0) const {
    std::mt19937 random(seed);
    std::vector<std::string> points;
    for (int k = 0; k < size * size; ++k) {
      const auto shifted = [&](int index) {
        return index * block +
               (seed > 0 && index % (size - 1) != 0 ? static_cast<double>(random() % 31) - 15 : 0);
      };
      const double x = shifted(k % size);
      points.push_back(fmt::format("{} {}", x, shifted(k / size)));
    }
    std::vector<std::string> lines;
    for (int k = 0; k < size * size; ++k) {
      if (k % size > 0) lines.push_back(fmt::format("LINESTRING ({}, {})", points[k - 1], points[k]));
      if (k >= size) lines.push_back(fmt::format("LINESTRING ({}, {})", points[k - size], points[k]));
    }
    write_streets(lines);
  }

  static std::string town(const std::string& tables) {
    return "[time]\nlimit = 900\n[map]\nstreets = 'streets.csv'\ncell = 1\n" + tables;
  }

  static std::string exit_at(const std::string& name, double x, double y) {
    return fmt::format("[[exit]]\nname = '{}'\narea = 'POINT ({} {})'\nradius = 5\n", name, x, y);
  }

  static std::string walkers(const std::string& name, const std::string& area, int count,
                             const std::string& more = "") {
    return fmt::format("[[population]]\nname = '{}'\narea = '{}'\ncount = {}\nspeed = 1.5\n{}\n", name, area,
                       count, more);
  }

  static std::string drivers(const std::string& name, const std::string& area, int count,
                             const std::string& more = "") {
    return walkers(name, area, count, "drive = { speed = 10 }\n" + more);
  }

  /// The least gap of a run, in m. Only pairs within 20 m along each axis count.
  class LeastGap {
   public:
    void add(double gap) { least_ = std::min(least_.value_or(gap), gap); }
    /// Throws if no pair was seen, since a run without encounters shows nothing about collisions.
    [[nodiscard]] double value() const {
      if (!least_) throw std::runtime_error("no pair came close enough to measure a gap");
      return *least_;
    }

   private:
    std::optional<double> least_;
  };

  struct Gaps {
    LeastGap between_cars, to_people;
  };

  /// Runs to the end, and measures the gaps by brute force. A car is a capsule: all points within 0.9 m of an
  /// axis 2.7 m long.
  static Gaps measure_gaps(Simulation& simulation) {
    Gaps gaps;
    std::map<std::int64_t, Point> headings;
    const auto axis_of = [&](const Agent& car) {
      return LineSegment{Point{car.x, car.y} - headings[car.id] * 1.35,
                         Point{car.x, car.y} + headings[car.id] * 1.35};
    };
    const auto distance = [](const LineSegment& line, Point point) {
      return length(line.nearest_to(point) - point);
    };
    observe_run(simulation, [&](const std::vector<Agent>& agents) {
      for (const Agent& car : agents) {
        if (car.drives && std::hypot(car.vx, car.vy) > 0.01)
          headings[car.id] = Point{car.vx, car.vy} * (1 / std::hypot(car.vx, car.vy));
      }
      for (const Agent& car : agents) {
        for (const Agent& other : agents) {
          if (!car.drives || car.id == other.id || std::abs(car.x - other.x) > 20 ||
              std::abs(car.y - other.y) > 20)
            continue;
          const LineSegment axis = axis_of(car);
          if (other.drives) {
            gaps.between_cars.add(
                std::min(distance(axis, axis_of(other).from), distance(axis, axis_of(other).to)) - 1.8);
          } else {
            gaps.to_people.add(distance(axis, {other.x, other.y}) - 0.9 - other.radius);
          }
        }
      }
    });
    return gaps;
  }

  /// Runs to the end, and returns the trajectory of one person.
  static Path track_of(Simulation& simulation, std::int64_t id) {
    Path track;
    observe_run(simulation, [&](const std::vector<Agent>& agents) {
      for (const Agent& agent : agents) {
        if (agent.id == id) track.push_back({agent.x, agent.y});
      }
    });
    EXPECT_FALSE(track.empty()) << "person " << id << " was never on the map";
    return track;
  }

  static bool passes(const Path& track, Point point) {
    return std::ranges::any_of(track, [&](Point at) { return length(at - point) < 6; });
  }

  /// Writes an ASCII raster of one row of square pixels. It starts at x = `west` and is centred on y = 0.
  void write_row(const std::string& name, double west, double size, const std::vector<double>& values) const {
    folder.write(
        name, fmt::format(
                  "ncols {}\nnrows 1\nxllcorner {}\nyllcorner {}\ncellsize {}\nNODATA_value -9999\n{:.3f}\n",
                  values.size(), west, -size / 2, size, fmt::join(values, " ")));
  }

  Folder folder;
};

}  // namespace throng::test
