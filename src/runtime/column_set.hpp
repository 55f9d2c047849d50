// The columns of one run: the core columns, and those that its systems have declared.
#pragma once

#include <array>
#include <bit>
#include <cassert>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "core/columns.hpp"

namespace throng {

constexpr int most_columns = 40;

/// Declares a column of a system. Make it `inline constexpr`, because its address identifies it. Checkpoints
/// store it under its name.
template <class T>
struct Column {
  static_assert(sizeof(T) == sizeof(int));
  const char* name;
  T initial;
};

/// One agent on the host. A ColumnSet says which of `system_words` is which column.
struct AgentRow : AgentState {
  std::array<int, most_columns - CoreColumn::count> system_words{};
};

/// A row as untyped words, in the order of the columns.
using RowWords = std::array<int, most_columns>;

class ColumnSet {
 public:
  static constexpr int absent = -1;

  ColumnSet();

  /// Several systems may add the same column.
  template <class T>
  void add(const Column<T>& column) {
    if (index_of(column) == absent) append(&column, column.name, std::bit_cast<int>(column.initial));
  }

  /// Promises that all agents always have this word in a column. The sort then leaves it alone.
  void hold_constant(int column, int word);

  [[nodiscard]] int size() const { return static_cast<int>(names_.size()); }
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  /// One bit for each column that is not constant.
  [[nodiscard]] std::uint64_t varying() const { return varying_; }
  /// A row in which each column has its initial value.
  [[nodiscard]] AgentRow initial_row() const { return std::bit_cast<AgentRow>(initial_); }
  [[nodiscard]] int initial_word(int column) const { return initial_[column]; }

  [[nodiscard]] int find(std::string_view name) const;
  template <class T>
  [[nodiscard]] int index_of(const Column<T>& column) const {
    for (int index = CoreColumn::count; index < size(); ++index) {
      if (declarations_[index] == &column) return index;
    }
    return absent;
  }

  /// Returns the initial value if the run has no such column.
  template <class T>
  [[nodiscard]] T get(const AgentRow& row, const Column<T>& column) const {
    const int index = index_of(column);
    return index == absent ? column.initial : std::bit_cast<T>(row.system_words[index - CoreColumn::count]);
  }
  template <class T>
  void set(AgentRow& row, const Column<T>& column, std::type_identity_t<T> value) const {
    assert(index_of(column) != absent && "the system must add the column in require()");
    row.system_words.at(index_of(column) - CoreColumn::count) = std::bit_cast<int>(value);
  }

 private:
  void append(const void* declaration, const char* name, int initial);

  std::vector<std::string> names_;
  std::array<const void*, most_columns> declarations_{};
  RowWords initial_{};
  std::uint64_t varying_ = 0;
};

}  // namespace throng
