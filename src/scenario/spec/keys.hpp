// Each key is declared once, in a function `describe`. The reader, the writer, the JSON Schema and the
// reference of keys are visitors of that declaration.
#pragma once

#include <algorithm>
#include <functional>

#include "scenario/spec/scenario.hpp"

namespace throng {

/// The upper end of the range of all times, s.
constexpr double longest_time = 1e7;

/// The unit of shares, factors and other pure numbers.
constexpr const char* unitless = "-";

/// The description of a key. Error messages, the JSON Schema and the reference of keys all quote it.
struct Key {
  const char* name;
  const char* meaning;         ///< Whole sentences that make sense without those of other keys.
  const char* unit = "";       ///< Every numeric key needs one, if only `unitless`.
  const char* if_absent = "";  ///< What holds without the key. Every key that has no default value needs it.
  /// Whether the World depends on the key. Runs of a study share a World only if they agree in all such keys.
  bool affects_world = true;

  /// Returns the meaning followed by the unit.
  [[nodiscard]] std::string help() const;
};

/// Marks a key, or a table with all its keys, as one that the import never reads. Geometries and zones affect
/// the World whatever their mark. A missing mark only costs a study more imports.
constexpr Key run_only(Key key) {
  key.affects_world = false;
  return key;
}

/// The description of a retired key, for the JSON Schema and the reference of keys.
inline std::string retired_meaning(const char* advice) {
  return std::string("Accepted with a warning, and has no effect. ") + advice;
}

/// Whether a quantity's key also accepts the names in `named_speeds`.
inline bool takes_named_speeds(Key key) { return key.name == std::string_view("speed"); }

/// The allowed values of a key, both ends included.
struct Range {
  double low, high;
};

/// The range of time.step, s.
constexpr Range step_range{0.001, 1};
/// These hold for the keys of an exit, and for the attributes that its `fields` name.
constexpr Range exit_weight_range{0, 1e12}, exit_flow_range{1e-4, 1e6};

/// A visitor that reads leaves a member unchanged if its key is absent, so the members' initial values are
/// the defaults.
class KeyVisitor {
 public:
  using Body = std::function<void(KeyVisitor&)>;

  KeyVisitor() = default;
  KeyVisitor(const KeyVisitor&) = delete;
  KeyVisitor& operator=(const KeyVisitor&) = delete;
  virtual ~KeyVisitor() = default;

  /// Whether members are being filled in. Defaults that depend on earlier keys are set only then.
  [[nodiscard]] virtual bool reading() const { return false; }
  /// Stores the file and line of the current table in `origin`.
  virtual void locate(Origin& /*origin*/) {}

  virtual void number(Key key, std::optional<double>& value, Range range) = 0;
  virtual void integer(Key key, std::optional<std::int64_t>& value, Range range) = 0;
  virtual void numbers(Key key, std::vector<double>& values, Range range) = 0;
  virtual void texts(Key key, std::vector<std::string>& values) = 0;
  virtual void flag(Key key, bool& value) = 0;
  /// With no `choices`, any text is allowed.
  virtual void choice(Key key, std::string& value, const std::vector<std::string>& choices) = 0;
  virtual void quantity(Key key, std::optional<Quantity>& value, Range range) = 0;
  virtual void geometry(Key key, Geometry& value) = 0;
  /// Declares `key`, usually "area", for the zone's polygons, and the key "floor".
  virtual void zone(Key key, Zone& value);
  /// Declares a table. A visitor that reads runs `body` if the file has the table or it is not `optional`.
  /// Other visitors go by `exists`.
  virtual void table(Key key, bool optional, bool exists, const Body& body) = 0;
  /// Declares an array that holds `count` tables. `body` is called with each index in turn, and must append
  /// an element if the index is new.
  virtual void array(Key key, std::size_t count,
                     const std::function<void(KeyVisitor&, std::size_t)>& body) = 0;
  /// Declares keys that have lost their role. They are accepted with any value, have no effect, cause one
  /// warning and are never written. `advice` says in whole sentences why, or what to use instead.
  virtual void retired(const std::vector<const char*>& /*names*/, const char* /*advice*/) {}

  void number(Key key, double& value, Range range) {
    std::optional<double> slot = value;
    number(key, slot, range);
    value = slot.value_or(value);
  }
  void integer(Key key, std::int64_t& value, Range range) {
    std::optional<std::int64_t> slot = value;
    integer(key, slot, range);
    value = slot.value_or(value);
  }
  void quantity(Key key, Quantity& value, Range range) {
    std::optional<Quantity> slot = value;
    quantity(key, slot, range);
    value = slot.value_or(value);
  }
  void text(Key key, std::string& value) { choice(key, value, {}); }
  /// Declares a choice that is held as an enum, whose values count from zero in the order of `names`.
  template <class Enum>
  requires std::is_enum_v<Enum>
  void choice(Key key, Enum& value, const std::vector<std::string>& names) {
    std::string name = names.at(static_cast<std::size_t>(value));
    choice(key, name, names);
    value = static_cast<Enum>(std::ranges::find(names, name) - names.begin());
  }
};

/// Declares the table [key], which always exists. Its keys are those of `describe(keys, spec)`.
template <class Spec>
void section(KeyVisitor& keys, Key key, Spec& spec) {
  keys.table(key, false, true, [&](KeyVisitor& inner) { describe(inner, spec); });
}

/// Declares the table [key], which may be absent.
template <class Spec>
void optional_section(KeyVisitor& keys, Key key, std::optional<Spec>& spec) {
  keys.table(key, true, spec.has_value(),
             [&](KeyVisitor& inner) { describe(inner, spec ? *spec : spec.emplace()); });
}

/// Declares the array of tables [[key]].
template <class Spec>
void sections(KeyVisitor& keys, Key key, std::vector<Spec>& specs) {
  keys.array(key, specs.size(), [&](KeyVisitor& inner, std::size_t index) {
    if (index == specs.size()) specs.emplace_back();
    describe(inner, specs[index]);
  });
}

/// The inline table of a quantity, as it is written.
struct Distribution {
  std::vector<double> normal, lognormal, uniform;
  std::optional<double> rayleigh, quadratic;
  Quantity bounds;
};

void describe(KeyVisitor& keys, ScenarioSpec& scenario);
void describe(KeyVisitor& keys, Distribution& distribution);
void describe(KeyVisitor& keys, Geometry& source);

/// These declare and check the keys that systems keep in `ScenarioSpec::settings`. They are defined beside
/// the list of systems, in systems/registry.cpp, so that this layer names none of them.
void describe_systems(KeyVisitor& keys, ScenarioSpec& scenario);
void check_systems(const ScenarioSpec& scenario);

std::vector<std::string> model_names();
/// Returns the JSON Schema of scenario files.
std::string scenario_schema();

}  // namespace throng
