#include "import/raster/units.hpp"

#include <algorithm>
#include <sstream>

#include "io/text.hpp"

namespace throng {
namespace {

std::optional<double> metres_in_word(const std::string& word) {
  const auto is = [&](const char* symbol, std::initializer_list<const char*> stems) {
    return word == symbol || std::ranges::any_of(stems, [&](auto stem) { return word.starts_with(stem); });
  };
  if (is("m", {"meter", "metre", "metro", "mètre", "masl"})) return 1;
  if (is("dm", {"decimet"})) return 0.1;
  if (is("cm", {"centimet"})) return 0.01;
  if (is("mm", {"millimet"})) return 0.001;
  if (is("km", {"kilomet"})) return 1000;
  if (is("ft", {"ftus", "usft"}) || word.ends_with("foot") || word.ends_with("feet")) return 0.3048;
  if (is("yd", {"yard"})) return 0.9144;
  return is("inch", {"inches"}) ? std::optional(0.0254) : std::nullopt;
}

}  // namespace

std::optional<double> metres_per(const std::string& unit) {
  std::string name = lower_case(trim(unit));
  if (name.empty() || name == "unknown" || name == "unspecified" || name == "none") return 1;
  if (name == "in") return 0.0254;  // "in" means inches only when it stands alone.
  const bool is_rate = name.find('/') != std::string::npos || name.find("s-1") != std::string::npos;
  if (is_rate) return std::nullopt;
  std::ranges::replace_if(
      name, [](char letter) { return std::string_view("_-.,()[]").find(letter) != std::string_view::npos; },
      ' ');
  std::istringstream words(name);
  for (std::string word; words >> word;) {
    if (const std::optional<double> metres = metres_in_word(word)) return metres;
  }
  return std::nullopt;
}

std::optional<double> seconds_per(const std::string& unit) {
  const std::string name = lower_case(unit.substr(0, unit.find(' ')));
  if (name.empty() || name == "s" || name.starts_with("sec")) return 1;
  if (name == "ms" || name.starts_with("msec") || name.starts_with("millisec")) return 0.001;
  if (name.starts_with("min")) return 60;
  if (name == "h" || name.starts_with("hr") || name.starts_with("hour")) return 3600;
  return name == "d" || name.starts_with("day") ? std::optional(86400.0) : std::nullopt;
}

}  // namespace throng
