// The container of checkpoints: a tag, a version, and compressed records, each with its checksum.
#pragma once

#include <cstdint>
#include <filesystem>
#include <fstream>
#include <optional>
#include <string>

namespace throng {

/// These numbers are stored: add to the end.
enum class RecordKind : std::uint32_t {
  none,
  run,
  engine,
  people,
  outcomes,
  agents,
  ensemble,
  calibration,
  result,
  plans,
  grid,
  recording,
  car_trips
};

struct RecordHead {
  RecordKind kind;
  std::uint32_t first, count;  ///< Which rows, if it holds rows.
  std::uint32_t checksum;      ///< Of the packed bytes.
  std::uint64_t packed_bytes, bytes;
  std::uint64_t own_checksum;
};

/// CRC-32, going on from that of the bytes before.
std::uint32_t checksum_of(std::string_view bytes, std::uint32_t before = 0);

/// What each such file starts with.
std::string record_file_tag();
std::string pack_record(RecordKind kind, std::string_view bytes, std::uint32_t first = 0,
                        std::uint32_t count = 0);

/// Throws InputError, with the file's name, for anything amiss.
class RecordReader {
 public:
  explicit RecordReader(std::filesystem::path path);

  /// Nothing at the end of the file, or if it ends inside the next record.
  std::optional<RecordHead> next();
  /// Of the record that `next` has returned.
  std::string contents();
  /// Of the whole records so far.
  [[nodiscard]] std::int64_t bytes_read() const { return end_; }
  [[nodiscard]] std::int64_t size() const { return size_; }
  [[nodiscard]] bool at_end() const { return end_ == size_; }
  [[noreturn]] void refuse(const std::string& damage) const;

 private:
  std::filesystem::path path_;
  std::ifstream file_;
  std::int64_t size_ = 0, end_ = 0;
  RecordHead head_{};
};

}  // namespace throng
