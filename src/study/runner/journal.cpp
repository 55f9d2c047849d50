#include "study/runner/journal.hpp"

#include <unistd.h>

namespace throng {

std::string Journal::plan_in(const std::filesystem::path& folder) {
  RecordReader file(folder / checkpoint_name);
  if (!file.next()) file.refuse("it is cut short");
  return file.contents();
}

Journal::Journal(OutputFolder& folder, RecordKind kind, const std::string& plan)
    : path_(folder / checkpoint_name) {
  if (plan.empty()) {
    RecordReader file(path_);
    while (const std::optional<RecordHead> head = file.next()) {
      if (head->kind == RecordKind::result) earlier_.push_back(file.contents());
    }
    if (std::filesystem::is_symlink(path_)) file.refuse("it is a link");
    std::filesystem::resize_file(path_, file.bytes_read());
  } else {
    DraftFile draft(path_);
    draft.write(record_file_tag() + pack_record(kind, plan));
    draft.publish();
  }
  file_ = std::fopen(path_.c_str(), "ab");
  if (file_ == nullptr) fail();
}

Journal::~Journal() { std::fclose(file_); }

void Journal::fail() const {
  throw std::runtime_error(fmt::format("cannot write '{}': {}. 'throng resume' goes on from what it holds.",
                                       path_.string(), std::generic_category().message(errno)));
}

void Journal::add(const std::string& result) {
  const std::string record = pack_record(RecordKind::result, result);
  if (std::fwrite(record.data(), 1, record.size(), file_) != record.size() || std::fflush(file_) != 0) fail();
  const auto now = std::chrono::steady_clock::now();
  if (now < next_sync_) return;
  if (fdatasync(fileno(file_)) != 0 && errno != EINVAL) fail();
  next_sync_ = now + std::chrono::seconds(5);
}

}  // namespace throng
