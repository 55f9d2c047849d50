// Converts agents between columns and rows. A row is one word of each column, in the order of the columns.
// Agents travel as rows to and from the host and between ranks.
#pragma once

#include "core/columns.hpp"

namespace throng {

struct PackRows {
  static constexpr const char* name = "pack_rows";
  static constexpr bool simd = false;
  ColumnTable table;
  const int* listed;  ///< The indices of the agents to pack, or null for consecutive agents.
  int first;          ///< The first entry of `listed`, or else the first agent.
  int* rows;
};

struct UnpackRows {
  static constexpr const char* name = "unpack_rows";
  static constexpr bool simd = false;
  const int* rows;
  ColumnTable table;
  int first;
};

/// Writes one row to all agents from `first` on.
struct FillRows {
  static constexpr const char* name = "fill_rows";
  static constexpr bool simd = false;
  const int* row;
  ColumnTable table;
  int first;
};

inline namespace THRONG_TARGET {

template <class Word>
THRONG_FN Word* row_at(Word* rows, const ColumnTable& table, int number) {
  return rows + std::ptrdiff_t{number} * table.count;
}

THRONG_FN void read_row(const ColumnTable& table, int index, int* row) {
  for (int column = 0; column < table.count; ++column) row[column] = column_of(table, column)[index];
}

/// The incremental sort takes a cell of -1 to mean that the agent is new.
THRONG_FN void mark_unsorted(const ColumnTable& table, int index) {
  column_of(table, CoreColumn::cell)[index] = -1;
}

THRONG_FN void write_row(const ColumnTable& table, int index, const int* row) {
  for (int column = 0; column < table.count; ++column) column_of(table, column)[index] = row[column];
  mark_unsorted(table, index);
}

THRONG_FN void copy_agent(const ColumnTable& table, int from, int to) {
  for (int column = 0; column < table.count; ++column)
    column_of(table, column)[to] = column_of(table, column)[from];
  mark_unsorted(table, to);
}

template <class F>
THRONG_FN void apply(const PackRows& kernel, int index) {
  const int entry = kernel.first + index;
  read_row(kernel.table, kernel.listed != nullptr ? kernel.listed[entry] : entry,
           row_at(kernel.rows, kernel.table, index));
}

template <class F>
THRONG_FN void apply(const UnpackRows& kernel, int index) {
  write_row(kernel.table, kernel.first + index, row_at(kernel.rows, kernel.table, index));
}

template <class F>
THRONG_FN void apply(const FillRows& kernel, int index) {
  write_row(kernel.table, kernel.first + index, kernel.row);
}

}  // namespace THRONG_TARGET
}  // namespace throng
