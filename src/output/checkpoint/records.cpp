#include "output/checkpoint/records.hpp"

#include <fmt/format.h>
#include <zlib.h>
#include <zstd.h>

#include <bit>
#include <cstddef>
#include <cstring>

#include "engine/snapshot.hpp"
#include "throng/error.hpp"

namespace throng {
namespace {

static_assert(std::endian::native == std::endian::little, "records are stored as little-endian words");
constexpr std::string_view file_tag = "Throng checkpoint ";

/// The end of a record's head in both formats.
struct StoredSizes {
  std::uint32_t first, count;
  std::uint32_t checksum;                   ///< Of the packed bytes.
  std::uint32_t packed_bytes[2], bytes[2];  ///< 64 bits each, at an offset that is no multiple of eight.
};

struct StoredHead2 {
  char name[48];  ///< Padded with zeros.
  std::uint32_t version;
  StoredSizes sizes;
  std::uint64_t own_checksum;
};

struct StoredHead1 {
  std::uint32_t kind;  ///< An index into `format_1_names`.
  StoredSizes sizes;
  std::uint64_t own_checksum;
};
static_assert(sizeof(StoredHead1) == 40 && sizeof(StoredHead2) == 88);

constexpr std::string_view format_1_names[] = {"",       "run",      "engine",      "people", "outcomes",
                                               "agents", "ensemble", "calibration", "result", "plans",
                                               "grid",   "survey",   "car trips"};

template <class StoredHead>
std::uint64_t own_checksum(const StoredHead& head) {
  return checksum_of({reinterpret_cast<const char*>(&head), offsetof(StoredHead, own_checksum)});
}

RecordHead head_of(const StoredHead1& stored) {
  return {.name = std::string(format_1_names[stored.kind < std::size(format_1_names) ? stored.kind : 0])};
}

RecordHead head_of(const StoredHead2& stored) {
  return {.name = {stored.name, strnlen(stored.name, sizeof stored.name)}, .version = stored.version};
}

}  // namespace

std::uint32_t checksum_of(std::string_view bytes, std::uint32_t before) {
  return bytes.empty() ? before : crc32_z(before, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

std::string record_file_tag() { return fmt::format("{}{}\n", file_tag, checkpoint_format); }

std::string pack_record(const RecordHead& head, std::string_view bytes) {
  std::string packed(ZSTD_compressBound(bytes.size()), '\0');
  const std::size_t size = ZSTD_compress(packed.data(), packed.size(), bytes.data(), bytes.size(), 1);
  if (ZSTD_isError(size) != 0)
    throw std::runtime_error(fmt::format("cannot compress: {}", ZSTD_getErrorName(size)));
  packed.resize(size);
  StoredHead2 stored{.name = {},
                     .version = head.version,
                     .sizes = {.first = head.first,
                               .count = head.count,
                               .checksum = checksum_of(packed),
                               .packed_bytes = {},
                               .bytes = {}},
                     .own_checksum = 0};
  if (head.name.copy(stored.name, sizeof stored.name) < head.name.size())
    throw std::logic_error("this name is too long for a record: " + head.name);
  const std::uint64_t sizes[2] = {size, bytes.size()};
  std::memcpy(stored.sizes.packed_bytes, &sizes[0], sizeof sizes[0]);
  std::memcpy(stored.sizes.bytes, &sizes[1], sizeof sizes[1]);
  stored.own_checksum = own_checksum(stored);
  return std::string(reinterpret_cast<const char*>(&stored), sizeof stored) + packed;
}

RecordReader::RecordReader(std::filesystem::path path)
    : path_(std::move(path)), file_(path_, std::ios::binary) {
  std::error_code error;
  size_ = static_cast<std::int64_t>(std::filesystem::file_size(path_, error));
  if (error || !file_)
    throw InputError(fmt::format("cannot read '{}'. Check the path and its permissions.", path_.string()));
  std::string tag(file_tag.size(), '\0');
  file_.read(tag.data(), std::ssize(tag)) >> format_;
  if (tag != file_tag || format_ < 1 || file_.get() != '\n') refuse("it does not start like one");
  if (format_ > checkpoint_format) {
    throw InputError(fmt::format("'{}' has format {}, and this Throng reads format {}. Upgrade Throng.",
                                 path_.string(), format_, checkpoint_format));
  }
  end_ = file_.tellg();
}

void RecordReader::refuse(const std::string& damage) const { refuse_checkpoint(path_, damage); }

void RecordReader::expect_version(std::uint32_t latest) const {
  expect_record_version(path_, head_.name, head_.version, latest);
}

template <class StoredHead>
bool RecordReader::read_head(StoredHead& stored) {
  if (!file_.seekg(end_).read(reinterpret_cast<char*>(&stored), sizeof stored)) return false;
  if (stored.own_checksum != own_checksum(stored)) refuse("a checksum is wrong");
  head_ = head_of(stored);
  head_.first = stored.sizes.first;
  head_.count = stored.sizes.count;
  checksum_ = stored.sizes.checksum;
  packed_bytes_ = std::bit_cast<std::uint64_t>(stored.sizes.packed_bytes);
  unpacked_bytes_ = std::bit_cast<std::uint64_t>(stored.sizes.bytes);
  if (packed_bytes_ > size_ - end_ - sizeof stored) return false;
  end_ += static_cast<std::int64_t>(sizeof stored + packed_bytes_);
  return true;
}

std::optional<RecordHead> RecordReader::next() {
  StoredHead1 old_head{};
  StoredHead2 head{};
  const bool whole = format_ == 1 ? read_head(old_head) : read_head(head);
  return whole ? std::optional(head_) : std::nullopt;
}

std::string RecordReader::contents() {
  std::string packed(packed_bytes_, '\0');
  if (!file_.read(packed.data(), std::ssize(packed)) || checksum_of(packed) != checksum_)
    refuse("a checksum is wrong");
  // No zstd frame expands by more than this factor.
  if (unpacked_bytes_ > (packed.size() << 16)) refuse("a record has an impossible size");
  std::string bytes(unpacked_bytes_, '\0');
  if (ZSTD_decompress(bytes.data(), bytes.size(), packed.data(), packed.size()) != bytes.size())
    refuse("a record cannot be unpacked");
  return bytes;
}

}  // namespace throng
