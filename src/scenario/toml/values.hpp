// Formats single values as TOML.
#pragma once

#include "io/geometry.hpp"
#include "scenario/spec/quantity.hpp"

namespace throng {

std::string in_quotes(const std::string& text);
std::string as_toml(const std::vector<double>& numbers);
std::string as_toml(const std::vector<std::string>& texts);
std::string as_toml(const Quantity& value);
std::string as_toml(const Geometry& value);

}  // namespace throng
