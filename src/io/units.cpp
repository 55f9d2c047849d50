#include "io/units.hpp"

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

using UnitSpellings = std::initializer_list<std::pair<double, std::initializer_list<std::string_view>>>;

std::optional<double> value_among(std::string_view unit, UnitSpellings units) {
  for (const auto& [value, spellings] : units) {
    if (std::ranges::count(spellings, unit) > 0) return value;
  }
  return std::nullopt;
}

std::optional<double> metres_in_unit(const std::string& unit) {
  return value_among(unit, {{1, {"m", "metre", "metres", "meter", "meters"}},
                            {0.01, {"cm", "centimetres", "centimeters"}},
                            {0.001, {"mm", "millimetres", "millimeters"}},
                            {1000, {"km", "kilometres", "kilometers"}},
                            {0.3048, {"ft", "foot", "feet"}},
                            {0.0254, {"in", "inch", "inches"}},
                            {1609.344, {"mi", "mile", "miles"}}});
}

std::optional<double> speed_in_unit(const std::string& unit) {
  for (const std::string_view per : {" per ", "_per_", "/", "_"}) {
    const std::size_t at = unit.find(per);
    if (at == std::string::npos) continue;
    const auto metres = metres_in_unit(std::string(trim(unit.substr(0, at))));
    const auto seconds = seconds_in_word(std::string(trim(unit.substr(at + per.size()))));
    if (metres && seconds) return *metres / *seconds;
  }
  return value_among(unit, {{1, {"mps", "ms", "m s-1", "ms-1", "m s^-1"}},
                            {1000.0 / 3600, {"kmh", "kph", "kmph", "km h-1"}},
                            {1609.344 / 3600, {"mph"}},
                            {0.3048, {"fps"}}});
}

}  // namespace

std::optional<double> seconds_in_word(const std::string& word) {
  return value_among(
      word,
      {{0.001, {"ms", "msec", "millisecond", "milliseconds"}},
       {1, {"s", "sec", "secs", "second", "seconds", "sek", "sekunden", "secondes", "seg", "segundos", "秒"}},
       {60, {"min", "mins", "minute", "minutes", "minuten", "minutos", "minuti", "分"}},
       {3600, {"h", "hr", "hrs", "hour", "hours", "stunden", "heures", "horas", "時間"}},
       {86400, {"d", "day", "days"}}});
}

std::optional<double> unit_value(const std::string& unit, Dimension dimension) {
  switch (dimension) {
    case Dimension::coordinate:
      if (value_among(unit, {{1, {"deg", "degree", "degrees", "°", "dd", "°e", "°n"}}})) return in_degrees;
      return metres_in_unit(unit);
    case Dimension::length:
      return metres_in_unit(unit);
    case Dimension::time:
      return seconds_in_word(unit);
    case Dimension::speed:
      return speed_in_unit(unit);
    case Dimension::density:
      return value_among(unit, {{1,
                                 {"1/m2", "1/m²", "/m2", "/m²", "p/m2", "p/m²", "people/m2", "people/m²",
                                  "persons/m2", "persons/m²", "per m2", "per_m2"}}});
    case Dimension::count:
      return value_among(unit, {{1, {"people", "persons", "person", "pers", "pax", "n", "#"}}});
    case Dimension::none:
      break;
  }
  return std::nullopt;
}

const char* usual_units(Dimension dimension) {
  switch (dimension) {
    case Dimension::time:
      return "s, min or h";
    case Dimension::speed:
      return "m/s, km/h or mph";
    case Dimension::density:
      return "1/m2";
    case Dimension::count:
      return "people";
    default:
      return "m, cm, mm or ft";
  }
}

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
