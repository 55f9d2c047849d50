// A key that a scenario file or an override gives a value.
#pragma once

#include <optional>
#include <string>

#include "io/origin.hpp"

namespace throng {

struct GivenKey {
  std::string path;   ///< As in the schema, like "population.drive.speed".
  std::string label;  ///< As --set takes it. It names the table if there are several.
  Origin origin;
  int table = 0;            ///< The index of its table, if that is one of an array.
  bool is_default = false;  ///< Whether the value is the one that holds without the key.
  /// False for a default that a resolved scenario spells out, since nobody chose that.
  bool is_chosen = true;
  std::optional<double> number{};  ///< The value, if it is a plain number.
  std::string text{};              ///< The value, if it is a text.
  std::string file{};              ///< For an option of a geometry, such as its layer, the geometry's file.

  /// Whether an override of `key` gave it, or gave a table that holds it.
  [[nodiscard]] bool is_set_by(const std::string& key) const {
    return origin.file.starts_with("--set " + key + "=");
  }
};

}  // namespace throng
