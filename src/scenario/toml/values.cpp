#include "scenario/toml/values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace throng {

std::string in_quotes(const std::string& text) {
  std::string result = "\"";
  for (const char letter : text) {
    if (letter == '"' || letter == '\\') result += '\\';
    const bool control = (letter >= 0 && letter < ' ') || letter == 127;
    result += control ? fmt::format("\\u{:04x}", static_cast<int>(letter)) : std::string(1, letter);
  }
  return result + '"';
}

std::string as_toml(const std::vector<double>& numbers) {
  return fmt::format("[{}]", fmt::join(numbers, ", "));
}

std::string as_toml(const std::vector<std::string>& texts) {
  std::vector<std::string> quoted(texts.size());
  std::ranges::transform(texts, quoted.begin(), in_quotes);
  return fmt::format("[{}]", fmt::join(quoted, ", "));
}

std::string as_toml(const Quantity& value) {
  if (value.kind == Quantity::Kind::constant) return fmt::format("{}", value.first);
  const char* const names[] = {"", "normal", "lognormal", "uniform", "rayleigh", "quadratic"};
  const char* name = names[static_cast<int>(value.kind)];
  std::string text = value.kind >= Quantity::Kind::rayleigh
                         ? fmt::format("{{ {} = {}", name, value.first)
                         : fmt::format("{{ {} = [{}, {}]", name, value.first, value.second);
  if (std::isfinite(value.min)) text += fmt::format(", min = {}", value.min);
  if (std::isfinite(value.max)) text += fmt::format(", max = {}", value.max);
  if (value.offset != 0) text += fmt::format(", offset = {}", value.offset);
  return text + " }";
}

std::string as_toml(const Geometry& value) {
  if (!value.wkt.empty()) return in_quotes(value.wkt);
  if ((value.layer + value.where + value.crs + value.field + value.unit).empty())
    return in_quotes(value.file);
  std::string text = "{ file = " + in_quotes(value.file);
  if (!value.layer.empty()) text += ", layer = " + in_quotes(value.layer);
  if (!value.where.empty()) text += ", where = " + in_quotes(value.where);
  if (!value.crs.empty()) text += ", crs = " + in_quotes(value.crs);
  if (!value.unit.empty()) text += ", unit = " + in_quotes(value.unit);
  if (!value.field.empty()) text += ", field = " + in_quotes(value.field);
  return text + " }";
}

}  // namespace throng
