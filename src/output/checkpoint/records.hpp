// The container of checkpoints: a tag with the format, and then named, versioned records. Each is compressed
// and has a checksum. docs/dev/architecture.md lists the records.
#pragma once

#include <cstdint>
#include <filesystem>
#include <fstream>
#include <optional>
#include <string>

namespace throng {

/// The format that is written. Format 1 numbered its records, and gave them no version.
constexpr int checkpoint_format = 2;

struct RecordHead {
  std::string name;
  std::uint32_t version = 1;
  std::uint32_t first = 0, count = 0;  ///< Which rows it holds, if it is part of a table.
};

/// Returns the CRC-32, continued from that of the bytes `before`.
std::uint32_t checksum_of(std::string_view bytes, std::uint32_t before = 0);

/// The first line of each checkpoint.
std::string record_file_tag();
std::string pack_record(const RecordHead& head, std::string_view bytes);

/// Throws InputError, with the file's name, for anything amiss.
class RecordReader {
 public:
  explicit RecordReader(std::filesystem::path path);

  /// Returns nothing at the end of the file, or if the file ends inside the next record.
  std::optional<RecordHead> next();
  /// Returns the bytes of the record that `next` has returned.
  std::string contents();
  /// Fails if that record is of a later version than this Throng reads.
  void expect_version(std::uint32_t latest) const;
  [[nodiscard]] int format() const { return format_; }
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  /// The size of the file up to the end of the last whole record.
  [[nodiscard]] std::int64_t bytes_read() const { return end_; }
  [[nodiscard]] std::int64_t size() const { return size_; }
  [[nodiscard]] bool at_end() const { return end_ == size_; }
  [[noreturn]] void refuse(const std::string& damage) const;

 private:
  template <class StoredHead>
  bool read_head(StoredHead& stored);

  std::filesystem::path path_;
  std::ifstream file_;
  int format_ = 0;
  std::int64_t size_ = 0, end_ = 0;
  RecordHead head_;
  std::uint64_t packed_bytes_ = 0, unpacked_bytes_ = 0;
  std::uint32_t checksum_ = 0;
};

}  // namespace throng
