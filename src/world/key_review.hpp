// Every part of a run declares here the keys that it reads. A key that the user set and that nothing declares
// becomes a warning, so a feature that forgets a key, or a model that lacks one, cannot ignore it in silence.
#pragma once

#include <functional>
#include <map>

#include "world/world.hpp"

namespace throng {

struct KeyFindings {
  std::vector<GivenKey> read, unread;  ///< Of the keys that the user chose.
  std::vector<std::string> warnings;   ///< Of the unread keys, and then of implausible values.

  /// Whether nothing reads what an override of `key` has set.
  [[nodiscard]] bool ignores(const std::string& key) const;
};

/// Keys go by their paths in the schema. The path of a table stands for all its keys, except for those that a
/// longer path declares. A key is read if any of its declarations holds and none overrules it.
///
/// Each `reason` completes the sentence "It has no effect, because ...".
class KeyReview {
 public:
  using Paths = std::initializer_list<const char*>;
  /// Takes the index of a table in its array, such as that of a [[population]].
  using TableTest = std::function<bool(int)>;

  KeyReview(const ScenarioSpec& reviewed, const World& its_world);

  /// A system gives the reason that holds when the scenario does not use it.
  void read(Paths paths, const char* reason = "") { read_if(true, paths, reason); }
  void read_if(bool holds, Paths paths, const char* reason);
  void read_where(const TableTest& holds, Paths paths, const char* reason);
  /// Declares that something else takes the place of these keys, whoever reads them.
  void overrule_where(const TableTest& applies, Paths paths, const char* reason);
  /// Warns of a value that is read, but is implausible or does only part of what one would expect.
  void warn(std::string text);

  /// Until the next call, declarations are those of a system that is or is not used. Those of one that is not
  /// only supply reasons.
  void set_used(bool used) { is_used_ = used; }

  /// Returns null if the scenario lacks the key.
  [[nodiscard]] const GivenKey* given(std::string_view path, int table = 0) const;
  /// Whether all these keys are given, and not all with their defaults. A key that only sets those defaults
  /// then has no effect. The second condition spares resolved scenarios, which give every key.
  [[nodiscard]] bool defaults_are_replaced(Paths paths, int table = 0) const;
  /// Returns what messages call the key.
  [[nodiscard]] std::string label(std::string_view path, int table = 0) const;
  [[nodiscard]] KeyFindings findings() const;

  const ScenarioSpec& scenario;
  const World& world;

 private:
  struct Declaration {
    TableTest test;
    const char* reason;
  };
  using Declarations = std::map<std::string, std::vector<Declaration>, std::less<>>;

  [[nodiscard]] std::optional<std::string> why_unread(const GivenKey& key) const;

  std::map<std::pair<std::string_view, int>, const GivenKey*> given_;  ///< By path and table.
  Declarations reads_, overruled_;
  std::vector<std::string> warnings_;
  bool is_used_ = true;
};

/// Asks the import, the population and all systems. systems/registry.cpp defines this, so that this layer
/// names none of them.
KeyFindings review_keys(const ScenarioSpec& scenario, const World& world);

}  // namespace throng
