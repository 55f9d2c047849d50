// Parses the units in rasters' metadata, in headings and in file names, however their writers spell them.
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

/// Returns the seconds in a unit that is one whole word in lower case, such as "min" or "hours".
std::optional<double> seconds_in_word(const std::string& word);

/// What a column holds. Coordinates are lengths or degrees.
enum class Dimension { none, coordinate, length, time, speed, density, count };

/// The value of degrees, which have none in metres.
constexpr double in_degrees = 0;

/// Returns the value in metres and seconds of a lower-case unit such as "km/h", or nothing unless it is
/// wholly a unit of that dimension.
std::optional<double> unit_value(const std::string& unit, Dimension dimension);
/// Returns some units of the dimension, for a message.
const char* usual_units(Dimension dimension);

}  // namespace throng
