#include "study/calibration/observed.hpp"

#include <map>

#include "io/table.hpp"

namespace throng {

double flow_of(const Seconds& seconds) {
  double total = 0;
  for (const Series::Second& second : seconds) total += second.crossings;
  const auto time_of = [&](double people) {
    for (const Series::Second& second : seconds) {
      if (second.crossings >= people)
        return second.begin + (second.end - second.begin) * people / second.crossings;
      people -= second.crossings;
    }
    return seconds.back().end;
  };
  return total > 0 ? 0.8 * total / (time_of(0.9 * total) - time_of(0.1 * total)) : 0;
}

Point speed_and_density(const Seconds& seconds) {
  Point sum;
  double time = 0;
  for (const Series::Second& second : seconds) {
    sum = sum + Point{1, second.speed} * (second.density * (second.end - second.begin));
    time += second.end - second.begin;
  }
  return {sum.x / time, sum.y / sum.x};
}

std::vector<Point> curve_by_density(const Seconds& seconds) {
  std::map<long, Seconds> bins;
  std::size_t occupied = 0;
  for (const Series::Second& second : seconds) {
    if (second.density > 0) bins[std::lround(second.density * 4)].push_back(second);
    occupied += static_cast<int>(second.density > 0);
  }
  std::vector<Point> curve;
  for (const auto& [quarter, members] : bins) {
    if (members.size() * 2 * bins.size() >= occupied) curve.push_back(speed_and_density(members));
  }
  return curve;
}

double speed_on(const std::vector<Point>& curve, double density) {
  const auto above = std::ranges::upper_bound(curve, density, {}, &Point::x);
  if (above == curve.begin() || above == curve.end())
    return above == curve.begin() ? curve.front().y : curve.back().y;
  return LineSegment{above[-1], *above}.at((density - above[-1].x) / (above->x - above[-1].x)).y;
}

std::vector<Point> read_speed_table(const Geometry& file) {
  Table table(file, {"density", "speed"});
  const int density = table.column({"density"});
  const int speed = table.column({"speed"});
  if (density < 0 || speed < 0)
    table.origin().fail("the header names no columns density and speed. Start the file with density,speed.");
  std::vector<Point> curve;
  while (table.next()) {
    if (table.text(speed).empty() && table.number(density) == 0)
      continue;  // as in areas.csv, while nobody is there
    const Point point{table.number(density).value_or(-1), table.number(speed).value_or(-1)};
    if (point.x < 0 || point.y < 0)
      table.origin().fail("the density or the speed is missing or negative. Correct it, or remove the row.");
    curve.push_back(point);
  }
  if (curve.empty()) table.origin().fail("this table has no rows. Add one for each density.");
  std::ranges::stable_sort(curve, {}, &Point::x);
  return curve;
}

}  // namespace throng
