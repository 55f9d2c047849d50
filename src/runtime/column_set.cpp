#include "runtime/column_set.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

namespace throng {

ColumnSet::ColumnSet() {
#define THRONG_APPEND(type, name) append(nullptr, #name, 0);
  THRONG_CORE_COLUMNS(THRONG_APPEND)
#undef THRONG_APPEND
  initial_[CoreColumn::exit] = no_exit;
}

void ColumnSet::append(const void* declaration, const char* name, int initial) {
  if (find(name) != absent) throw std::logic_error(fmt::format("two columns have the name '{}'", name));
  if (size() == most_columns) throw std::logic_error(fmt::format("column '{}' exceeds most_columns", name));
  declarations_[size()] = declaration;
  initial_[size()] = initial;
  varying_ |= std::uint64_t{1} << size();
  names_.emplace_back(name);
}

void ColumnSet::hold_constant(int column, int word) {
  assert(column >= 0 && column < size() && column != CoreColumn::cell);
  initial_[column] = word;
  varying_ &= ~(std::uint64_t{1} << column);
}

int ColumnSet::find(std::string_view name) const {
  const auto found = std::ranges::find(names_, name);
  return found == names_.end() ? absent : static_cast<int>(found - names_.begin());
}

}  // namespace throng
