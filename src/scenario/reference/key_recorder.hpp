// Records a declaration of keys as plain rows, for the reference of keys.
#pragma once

#include "scenario/spec/keys.hpp"

namespace throng {

/// Declares the keys of a new value that holds only defaults.
using Declaration = std::function<void(KeyVisitor&)>;

/// One key. Its values are Markdown.
struct KeyRow {
  std::string name, type, default_value, unit, range, meaning;
  /// Every value of a choice or of a short range of integers. Such a key may decide what the later keys are.
  std::vector<std::string> options;
};

struct KeyTable {
  std::string path;  ///< Like "population.drive", and empty for the top level.
  std::string meaning;
  bool is_array = false;
  std::vector<KeyRow> rows;
};

/// A key that is set to one of its options.
struct KeyChoice {
  std::string key, option;
  bool operator==(const KeyChoice&) const = default;
};

/// Returns each table in the order of declaration, as if a file made only the `choices` in the table at
/// `path`. Throws std::logic_error for a numeric key without a unit, or a key with neither a default nor
/// `if_absent`.
std::vector<KeyTable> record_keys(const Declaration& declare, const std::string& path = "",
                                  const std::vector<KeyChoice>& choices = {});

}  // namespace throng
