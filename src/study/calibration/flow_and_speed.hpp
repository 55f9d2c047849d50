// Computes flows, speeds and densities from the time series of a measurement line or area.
#pragma once

#include "geometry/shape.hpp"
#include "study/runner/job.hpp"

namespace throng {

using SeriesIntervals = std::vector<MeasurementSeries::Interval>;

/// Returns the mean flow between the 10th and the 90th percentile of the crossings, in people/s.
double flow_of(const SeriesIntervals& intervals);
/// Returns the mean density as x, and the density-weighted mean speed as y. The speed is NaN if the area was
/// always empty.
Point speed_and_density(const SeriesIntervals& intervals);
/// Returns a fundamental diagram: `speed_and_density` in bins of 0.25 people/m2. Bins with under half the
/// mean number of intervals are dropped.
std::vector<Point> curve_by_density(const SeriesIntervals& intervals);
/// Interpolates a curve linearly. The speed is constant beyond its ends.
double speed_on(const std::vector<Point>& curve, double density);

/// Reads a curve from a table with the columns density and speed.
std::vector<Point> read_speed_table(const Geometry& file);

}  // namespace throng
