#include "study/runner/study_checkpoint.hpp"

#include <unistd.h>

#include <algorithm>

#include "engine/snapshot.hpp"
#include "output/own_files.hpp"

namespace throng {

/// Results of an earlier revision counted walls as ground, and lack the time above the density limits.
constexpr int density_revision = 2;

std::string StudyCheckpoint::read_plan_record(const std::filesystem::path& folder) {
  RecordReader file(folder / checkpoint_name);
  if (!file.next()) file.refuse("it is cut short");
  file.expect_version(1);
  return file.contents();
}

StudyCheckpoint::StudyCheckpoint(OutputFolder& folder, const char* kind, const std::string& plan,
                                 std::span<const ScenarioSpec> scenarios)
    : path_(folder / checkpoint_name) {
  if (plan.empty()) {
    reopen_file(kind, scenarios);
  } else {
    start_file(kind, plan);
  }
  file_ = std::fopen(path_.c_str(), "ab");
  if (file_ == nullptr) fail();
}

void StudyCheckpoint::start_file(const char* kind, const std::string& plan) {
  std::int32_t revision = latest_model_revision;
  AtomicFile file(path_);
  file.write(record_file_tag() + pack_record({.name = kind}, plan) +
             pack_record({.name = "model revision"}, Archive()(revision).take()));
  file.commit();
}

/// Statistics over the results of two models would describe neither.
void StudyCheckpoint::set_aside(const char* kind, const std::string& what) {
  const std::filesystem::path kept = unused_path(path_.string() + ".earlier-model");
  std::filesystem::copy_file(path_, kept);
  start_file(kind, read_plan_record(path_.parent_path()));
  warnings_.push_back(
      fmt::format("the {} has changed since this checkpoint was written. Its {} result(s) are computed "
                  "again, so that old and new ones are not mixed. The old ones are kept in '{}'.",
                  what, earlier_.size(), kept.filename().string()));
  earlier_.clear();
}

/// Reads the earlier results, and truncates a half-written last record. A file in an older format is
/// rewritten, so that results can be appended.
void StudyCheckpoint::reopen_file(const char* kind, std::span<const ScenarioSpec> scenarios) {
  RecordReader file(path_);
  if (std::filesystem::is_symlink(path_)) file.refuse("it is a link");
  std::optional<AtomicFile> migrated;
  if (file.format() != checkpoint_format) migrated.emplace(path_).write(record_file_tag());
  std::int32_t revision = 1;
  while (const std::optional<RecordHead> head = file.next()) {
    file.expect_version(1);
    std::string bytes = file.contents();
    if (migrated) migrated->write(pack_record(*head, bytes));
    if (head->name == "model revision") Archive{bytes}(revision);
    if (head->name == "result") earlier_.push_back(std::move(bytes));
  }
  expect_record_version(path_, "model revision", revision, latest_model_revision);
  const auto changed = std::ranges::find_if(
      scenarios, [&](const ScenarioSpec& scenario) { return scenario.model.traits().revision > revision; });
  if (changed != scenarios.end() || revision < density_revision) {
    migrated.reset();
    set_aside(kind, changed != scenarios.end() ? changed->model.name + " model" : "measure of density");
  } else if (migrated) {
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
