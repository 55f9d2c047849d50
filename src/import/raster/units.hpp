// Parses the units in rasters' metadata, however their writers spell them.
#pragma once
#include <optional>
#include <string>

namespace throng {

/// Returns the metres per unit of a height or depth, such as "US survey foot" or "cm above NAP". It is 1 if
/// no unit is named, and nothing if the unit is unknown.
std::optional<double> metres_per(const std::string& unit);

/// Returns the seconds per unit of a time axis, such as "minutes since 2011-03-11", or nothing if the unit is
/// unknown.
std::optional<double> seconds_per(const std::string& unit);

}  // namespace throng
