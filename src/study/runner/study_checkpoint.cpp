#include "study/runner/study_checkpoint.hpp"

#include <unistd.h>

namespace throng {

std::string StudyCheckpoint::read_plan_record(const std::filesystem::path& folder) {
  RecordReader file(folder / checkpoint_name);
  if (!file.next()) file.refuse("it is cut short");
  file.expect_version(1);
  return file.contents();
}

StudyCheckpoint::StudyCheckpoint(OutputFolder& folder, const char* kind, const std::string& plan)
    : path_(folder / checkpoint_name) {
  if (plan.empty()) {
    reopen_file();
  } else {
    AtomicFile file(path_);
    file.write(record_file_tag() + pack_record({.name = kind}, plan));
    file.commit();
  }
  file_ = std::fopen(path_.c_str(), "ab");
  if (file_ == nullptr) fail();
}

/// Reads the earlier results, and truncates a half-written last record. A file in an older format is
/// rewritten, so that results can be appended.
void StudyCheckpoint::reopen_file() {
  RecordReader file(path_);
  if (std::filesystem::is_symlink(path_)) file.refuse("it is a link");
  std::optional<AtomicFile> migrated;
  if (file.format() != checkpoint_format) migrated.emplace(path_).write(record_file_tag());
  while (const std::optional<RecordHead> head = file.next()) {
    file.expect_version(1);
    std::string bytes = file.contents();
    if (migrated) migrated->write(pack_record(*head, bytes));
    if (head->name == "result") earlier_.push_back(std::move(bytes));
  }
  if (migrated) {
    migrated->commit();
  } else {
    std::filesystem::resize_file(path_, file.bytes_read());
  }
}

StudyCheckpoint::~StudyCheckpoint() { std::fclose(file_); }

void StudyCheckpoint::fail() const {
  throw std::runtime_error(fmt::format("cannot write '{}': {}. 'throng resume' goes on from what it holds.",
                                       path_.string(), std::generic_category().message(errno)));
}

void StudyCheckpoint::add(const std::string& result) {
  const std::string record = pack_record({.name = "result"}, result);
  if (std::fwrite(record.data(), 1, record.size(), file_) != record.size() || std::fflush(file_) != 0) fail();
  const auto now = std::chrono::steady_clock::now();
  if (now < next_sync_) return;
  if (fdatasync(fileno(file_)) != 0 && errno != EINVAL) fail();
  next_sync_ = now + std::chrono::seconds(5);
}

}  // namespace throng
