// Flows, speeds and densities from what a line or an area saw.
#pragma once

#include "geometry/shape.hpp"
#include "study/runner/job.hpp"

namespace throng {

using Seconds = std::vector<Series::Second>;

/// Between the 10th and the 90th percentile of those who crossed, people/s.
double flow_of(const Seconds& seconds);
/// The mean density as x, and as y the mean speed over the people in it; NaN if there were none.
Point speed_and_density(const Seconds& seconds);
/// The same for each quarter of a person a square metre that holds a fair share of the time.
std::vector<Point> curve_by_density(const Seconds& seconds);
/// Linear between the points, and level beyond them.
double speed_on(const std::vector<Point>& curve, double density);

/// From a table with the columns density and speed.
std::vector<Point> read_speed_table(const Geometry& file);

}  // namespace throng
