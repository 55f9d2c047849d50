#include "import/gis/exit_fields.hpp"

#include <fmt/format.h>

#include <set>

#include "io/limits.hpp"
#include "io/text.hpp"
#include "scenario/spec/keys.hpp"

namespace throng {
namespace {

/// The attribute that one key of `fields` names.
class ExitAttribute {
 public:
  /// Fails if it is named, but no feature has it.
  ExitAttribute(const ExitSpec& spec, std::span<const Feature> features, const char* key,
                const std::string& name)
      : spec_(spec), features_(features), key_(key), name_(name), lower_name_(lower_case(name)) {
    if (name.empty() || count_empty() < features.size()) return;
    std::set<std::string> names;
    for (const Feature& feature : features) {
      for (const auto& [other, value] : feature.fields) {
        if (!trim(value).empty()) names.insert(other);
      }
    }
    spec.origin.fail("no feature of exit '{}' has a value in '{}', which fields.{} names. {}", spec.name,
                     name, key,
                     names.empty() ? "Give 'area' a file with attributes."
                                   : fmt::format("Choose one of: {}.", fmt::join(names, ", ")));
  }

  [[nodiscard]] std::string text(std::size_t feature) const {
    return name_.empty() ? "" : std::string(trim(features_[feature].field(lower_name_)));
  }

  [[nodiscard]] std::optional<double> number(std::size_t feature, Range range, bool whole = false) const {
    if (text(feature).empty()) return std::nullopt;
    const std::optional<double> value = parse_number(text(feature));
    if (!value || *value < range.low || *value > range.high || (whole && *value != std::floor(*value))) {
      spec_.origin.fail("feature {} of exit '{}' has '{}' in '{}'. Its {} must be a {}number from {} to {}.",
                        feature + 1, spec_.name, text(feature), name_, key_, whole ? "whole " : "", range.low,
                        range.high);
    }
    return value;
  }

  /// An empty cell is often an oversight, unless the table gives a value for such features.
  void warn_of_gaps(bool has_fallback, const char* instead, std::vector<std::string>& warnings) const {
    if (name_.empty() || has_fallback || count_empty() == 0) return;
    warnings.push_back(
        fmt::format("{} feature(s) of exit '{}' have no value in '{}', so their {} is {}. Give the exit a "
                    "'{}' for them.",
                    count_empty(), spec_.name, name_, key_, instead, key_));
  }

 private:
  [[nodiscard]] std::size_t count_empty() const {
    std::size_t count = 0;
    for (std::size_t k = 0; k < features_.size(); ++k) count += text(k).empty() ? 1 : 0;
    return count;
  }

  const ExitSpec& spec_;
  std::span<const Feature> features_;
  const char* key_;
  std::string name_, lower_name_;
};

}  // namespace

void read_exit_fields(const ExitSpec& spec, std::span<const Feature> features, std::span<Exit> exits,
                      std::vector<std::string>& warnings) {
  if (!spec.fields) return;
  const ExitAttribute name(spec, features, "name", spec.fields->name);
  const ExitAttribute weight(spec, features, "weight", spec.fields->weight);
  const ExitAttribute capacity(spec, features, "capacity", spec.fields->capacity);
  const ExitAttribute flow_limit(spec, features, "flow_limit", spec.fields->flow_limit);
  for (std::size_t k = 0; k < features.size(); ++k) {
    Exit& exit = exits[k];
    if (!name.text(k).empty()) exit.name = name.text(k);
    check_exit_name(exit.name, spec.origin);
    exit.own.weight = weight.number(k, exit_weight_range);
    exit.own.flow_limit = flow_limit.number(k, exit_flow_range);
    if (const std::optional<double> places = capacity.number(k, {0, most_people}, true))
      exit.own.capacity = static_cast<std::int64_t>(*places);
  }
  weight.warn_of_gaps(spec.weight.has_value(), "1", warnings);
  capacity.warn_of_gaps(spec.capacity.has_value(), "unlimited", warnings);
  flow_limit.warn_of_gaps(spec.flow_limit.has_value(), "unlimited", warnings);
}

}  // namespace throng
