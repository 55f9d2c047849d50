// The units that rasters name, as their writers spell them.
#pragma once
#include <optional>
#include <string>

namespace throng {

/// Of a height or a depth, whose unit may read like "US survey foot" or "cm above NAP". 1 if none is named.
std::optional<double> metres_per(const std::string& unit);

/// Of a time axis, whose unit reads like "minutes since 2011-03-11".
std::optional<double> seconds_per(const std::string& unit);

}  // namespace throng
