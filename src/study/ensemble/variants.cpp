#include "study/ensemble/variants.hpp"

#include <algorithm>

#include "io/text.hpp"

namespace throng {
namespace {

constexpr std::size_t most_variants = 10'000;

/// Splits the text at the separators that lie outside brackets and quotes.
std::vector<std::string> split_values(std::string_view text, char separator, const Origin& origin) {
  std::vector<std::string> values(1);
  int depth = 0;
  char quote = 0;
  for (const char letter : text) {
    const bool starts_value = depth > 0 || trim(values.back()).empty();
    if (quote != 0) {
      quote = letter == quote ? '\0' : quote;
    } else if (letter == separator && depth == 0) {
      values.emplace_back();
      continue;
    } else {
      quote = starts_value && (letter == '"' || letter == '\'') ? letter : '\0';
      depth += static_cast<int>(letter == '[' || letter == '{' || letter == '(') -
               static_cast<int>(letter == ']' || letter == '}' || letter == ')');
    }
    values.back() += letter;
  }
  for (std::string& value : values) value = std::string(trim(value));
  for (const std::string& value : values) {
    if (value.empty() || (separator == ',' && std::ranges::count(values, value) > 1))
      origin.fail("a value is empty or comes twice. Write it like model.time_gap=0.6,0.8.");
  }
  return values;
}

}  // namespace

Variants::Variants(const EnsemblePlan& plan) : values(1) {
  for (const std::string& varied : plan.varied) {
    const Origin origin{"--vary " + varied};
    const std::size_t equals = varied.find('=');
    if (equals == std::string::npos) origin.fail("there is no '='. Write KEY=A,B,C.");
    const std::string key(trim(std::string_view(varied).substr(0, equals)));
    if (key == "seed")
      origin.fail(
          "every variant gets the same seeds. Set the first with --seed, and their number with --runs.");
    if (std::ranges::count(keys, key) > 0)
      origin.fail("this key is varied twice. Give all its values at once.");
    const std::vector<std::string> linked = split_values(key, '+', origin);
    keys.insert(keys.end(), linked.begin(), linked.end());
    const std::vector<std::string> choices =
        split_values(std::string_view(varied).substr(equals + 1), ',', origin);
    if (values.size() * choices.size() > most_variants)
      origin.fail("that makes over {} variants. Vary less.", most_variants);
    for (const std::vector<std::string>& before : std::exchange(values, {})) {
      for (const std::string& choice : choices) {
        std::vector<std::string> parts =
            linked.size() > 1 ? split_values(choice, '+', origin) : std::vector{choice};
        if (parts.size() == 1) parts.assign(linked.size(), choice);
        if (parts.size() != linked.size())
          origin.fail("'{}' is neither one value nor one for each key. Write A+B=1+2,3+4.", choice);
        parts.insert(parts.begin(), before.begin(), before.end());
        values.push_back(std::move(parts));
      }
    }
  }
  for (const std::vector<std::string>& variant : values) {
    ScenarioSource source = plan.source;
    for (std::size_t k = 0; k < keys.size(); ++k) source.overrides.push_back(keys[k] + "=" + variant[k]);
    scenarios.push_back(parse_scenario(source));
  }
}

std::string label_of(const std::vector<std::string>& keys, const std::vector<std::string>& values) {
  std::string label;
  for (std::size_t k = 0; k < keys.size(); ++k) label += (k > 0 ? ", " : "") + keys[k] + "=" + values[k];
  return label;
}

}  // namespace throng
