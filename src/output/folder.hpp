// The output folder. Files appear in it whole or not at all, and earlier results stay until new ones are
// ready.
#pragma once

#include <fmt/format.h>

#include <cstdio>
#include <filesystem>
#include <memory>
#include <vector>

namespace throng {

/// A file under a temporary name. It vanishes unless it is published.
class DraftFile {
 public:
  explicit DraftFile(std::filesystem::path path);
  DraftFile(const DraftFile&) = delete;
  DraftFile& operator=(const DraftFile&) = delete;
  ~DraftFile();

  template <class... Values>
  void print(fmt::format_string<Values...> format, Values&&... values) {
    fmt::format_to(fmt::appender(buffer_), format, std::forward<Values>(values)...);
    if (buffer_.size() > 1 << 16) flush();
  }
  void write(std::string_view bytes);
  /// Puts everything on the disk. Throws if it is full.
  void finish();
  void publish();

 private:
  void flush();
  [[noreturn]] void fail() const;

  std::filesystem::path path_, draft_;
  std::FILE* file_;
  fmt::memory_buffer buffer_;
};

class OutputFolder {
 public:
  /// Only looks. Throws InputError if the folder holds results and `force` is off, or cannot be written.
  OutputFolder(std::filesystem::path path, bool force);

  DraftFile& add(const std::string& name);
  /// Replaces the earlier results with the files added, in that order.
  void publish();

 private:
  std::filesystem::path path_;
  std::vector<std::unique_ptr<DraftFile>> files_;
};

/// Quoted if need be, and never the start of a spreadsheet's formula.
std::string csv_field(const std::string& text);

}  // namespace throng
