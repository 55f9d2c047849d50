// Users' tables: CSV with commas, semicolons or tabs, under a header.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "scenario/origin.hpp"

namespace throng {

class Table {
 public:
  Table(const std::filesystem::path& path, const Origin& named_at);

  /// The column with one of these lower-case names, or -1.
  [[nodiscard]] int column(const std::vector<std::string>& names) const;
  /// In lower case.
  [[nodiscard]] const std::vector<std::string>& header() const { return header_; }
  /// Moves to the next row that is not empty. False at the end.
  bool next();

  /// Empty if the column is -1.
  [[nodiscard]] std::string text(int column) const;
  /// Nothing if the field is empty; an error if it is not a number.
  [[nodiscard]] std::optional<double> number(int column) const;
  /// The current row, or the header before the first.
  [[nodiscard]] const Origin& origin() const { return origin_; }

 private:
  std::string read_field();
  bool read_row();

  std::string text_;
  std::size_t at_ = 0;
  int line_ = 1;
  char delimiter_ = ',';
  Origin origin_;
  std::vector<std::string> header_, row_;
};

}  // namespace throng
