#include "output/checkpoint/records.hpp"

#include <fmt/format.h>
#include <zlib.h>
#include <zstd.h>

#include <bit>
#include <cstddef>

#include "throng/error.hpp"

namespace throng {
namespace {

static_assert(std::endian::native == std::endian::little, "records are stored as little-endian words");
constexpr std::string_view file_tag = "Throng checkpoint ";
constexpr int records_format = 1;

std::uint64_t own_checksum(const RecordHead& head) {
  return checksum_of({reinterpret_cast<const char*>(&head), offsetof(RecordHead, own_checksum)});
}

}  // namespace

std::uint32_t checksum_of(std::string_view bytes, std::uint32_t before) {
  return bytes.empty() ? before : crc32_z(before, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

std::string record_file_tag() { return fmt::format("{}{}\n", file_tag, records_format); }

std::string pack_record(RecordKind kind, std::string_view bytes, std::uint32_t first, std::uint32_t count) {
  std::string packed(ZSTD_compressBound(bytes.size()), '\0');
  const std::size_t size = ZSTD_compress(packed.data(), packed.size(), bytes.data(), bytes.size(), 1);
  if (ZSTD_isError(size) != 0)
    throw std::runtime_error(fmt::format("cannot compress: {}", ZSTD_getErrorName(size)));
  packed.resize(size);
  RecordHead head{kind, first, count, checksum_of(packed), size, bytes.size(), 0};
  head.own_checksum = own_checksum(head);
  return std::string(reinterpret_cast<const char*>(&head), sizeof head) + packed;
}

RecordReader::RecordReader(std::filesystem::path path)
    : path_(std::move(path)), file_(path_, std::ios::binary) {
  std::error_code error;
  size_ = static_cast<std::int64_t>(std::filesystem::file_size(path_, error));
  if (error || !file_)
    throw InputError(fmt::format("cannot read '{}'. Check the path and its permissions.", path_.string()));
  std::string tag(file_tag.size(), '\0');
  int format = 0;
  file_.read(tag.data(), std::ssize(tag)) >> format;
  if (tag != file_tag || format < 1 || file_.get() != '\n') refuse("it does not start like one");
  if (format > records_format) {
    throw InputError(fmt::format("'{}' has format {}, and this Throng reads format {}. Upgrade Throng.",
                                 path_.string(), format, records_format));
  }
  end_ = file_.tellg();
}

void RecordReader::refuse(const std::string& damage) const {
  throw InputError(
      fmt::format("the checkpoint '{}' is damaged: {}. Restore it from a copy, or start again with --force.",
                  path_.string(), damage));
}

std::optional<RecordHead> RecordReader::next() {
  if (!file_.seekg(end_).read(reinterpret_cast<char*>(&head_), sizeof head_)) return std::nullopt;
  if (head_.own_checksum != own_checksum(head_)) refuse("a checksum is wrong");
  if (head_.packed_bytes > size_ - end_ - sizeof head_) return std::nullopt;
  end_ += static_cast<std::int64_t>(sizeof head_ + head_.packed_bytes);
  return head_;
}

std::string RecordReader::contents() {
  std::string packed(head_.packed_bytes, '\0');
  if (!file_.read(packed.data(), std::ssize(packed)) || checksum_of(packed) != head_.checksum)
    refuse("a checksum is wrong");
  // No frame grows by more than this.
  if (head_.bytes > (packed.size() << 16)) refuse("a record has an impossible size");
  std::string bytes(head_.bytes, '\0');
  if (ZSTD_decompress(bytes.data(), bytes.size(), packed.data(), packed.size()) != bytes.size())
    refuse("a record cannot be unpacked");
  return bytes;
}

}  // namespace throng
