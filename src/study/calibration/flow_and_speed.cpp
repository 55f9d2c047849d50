#include "study/calibration/flow_and_speed.hpp"

#include <map>

#include "io/table.hpp"

namespace throng {

double flow_of(const SeriesIntervals& intervals) {
  double total = 0;
  for (const MeasurementSeries::Interval& interval : intervals) total += interval.crossings;
  const auto time_of = [&](double people) {
    for (const MeasurementSeries::Interval& interval : intervals) {
      if (interval.crossings >= people)
        return interval.begin + (interval.end - interval.begin) * people / interval.crossings;
      people -= interval.crossings;
    }
    return intervals.back().end;
  };
  return total > 0 ? 0.8 * total / (time_of(0.9 * total) - time_of(0.1 * total)) : 0;
}

Point speed_and_density(const SeriesIntervals& intervals) {
  Point sum;
  double time = 0;
  for (const MeasurementSeries::Interval& interval : intervals) {
    sum = sum + Point{1, interval.speed} * (interval.density * (interval.end - interval.begin));
    time += interval.end - interval.begin;
  }
  return {sum.x / time, sum.y / sum.x};
}

std::vector<Point> curve_by_density(const SeriesIntervals& intervals) {
  std::map<long, SeriesIntervals> bins;
  std::size_t occupied = 0;
  for (const MeasurementSeries::Interval& interval : intervals) {
    if (interval.density > 0) bins[std::lround(interval.density * 4)].push_back(interval);
    occupied += static_cast<int>(interval.density > 0);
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
  const int density = table.column({"density"}, Dimension::density);
  const int speed = table.column({"speed"}, Dimension::speed);
  if (density < 0 || speed < 0)
    table.origin().fail("the header names no columns density and speed. Start the file with density,speed.");
  std::vector<Point> curve;
  while (table.next()) {
    // An empty area has no speed, as in areas.csv.
    if (table.text(speed).empty() && table.number(density) == 0) continue;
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
