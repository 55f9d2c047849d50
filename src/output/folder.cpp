#include "output/folder.hpp"

#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <utility>

#include "throng/error.hpp"

namespace throng {
namespace {

namespace fs = std::filesystem;

/// All that a run may write, and so all that --force may remove. The summary goes first and comes last:
/// a folder that has one has all of that run's files.
constexpr const char* result_files[] = {"summary.json", "agents.csv", "curve.csv",    "trajectories.txt",
                                        "lines.csv",    "areas.csv",  "scenario.toml"};

}  // namespace

DraftFile::DraftFile(fs::path path)
    : path_(std::move(path)),
      draft_(fmt::format("{}.{}.partial", path_.string(), getpid())),
      file_(std::fopen(draft_.c_str(), "wb")) {
  if (file_ == nullptr) fail();
}

DraftFile::~DraftFile() {
  if (file_ != nullptr) std::fclose(file_);
  std::error_code ignored;
  fs::remove(draft_, ignored);
}

void DraftFile::fail() const {
  throw std::runtime_error(fmt::format("cannot write '{}': {}. Earlier results are untouched.",
                                       path_.string(), std::strerror(errno)));
}

void DraftFile::write(std::string_view bytes) { print("{}", bytes); }

void DraftFile::flush() {
  if (std::fwrite(buffer_.data(), 1, buffer_.size(), file_) != buffer_.size()) fail();
  buffer_.clear();
}

void DraftFile::finish() {
  if (file_ == nullptr) return;
  flush();
  if (std::fflush(file_) != 0 || (fsync(fileno(file_)) != 0 && errno != EINVAL)) fail();
  if (std::fclose(std::exchange(file_, nullptr)) != 0) fail();
}

void DraftFile::publish() {
  finish();
  fs::rename(draft_, path_);
}

OutputFolder::OutputFolder(fs::path path, bool force) : path_(std::move(path)) {
  std::error_code ignored;
  fs::path existing = fs::absolute(path_);
  while (!fs::exists(existing, ignored) && existing.has_relative_path()) existing = existing.parent_path();
  if (!fs::is_directory(existing, ignored) || access(existing.c_str(), W_OK | X_OK) != 0) {
    throw InputError(fmt::format(
        "cannot write results to '{}': '{}' is not a folder that you can write to. Name another with -o.",
        path_.string(), existing.string()));
  }
  for (const char* name : result_files) {
    if (force || !fs::exists(path_ / name, ignored)) continue;
    throw InputError(fmt::format(
        "'{}' exists already. Add --force to replace these results, or name another folder with -o.",
        (path_ / name).string()));
  }
}

DraftFile& OutputFolder::add(const std::string& name) {
  fs::create_directories(path_);
  return *files_.emplace_back(std::make_unique<DraftFile>(path_ / name));
}

void OutputFolder::publish() {
  for (const auto& file : files_) file->finish();
  for (const char* name : result_files) fs::remove(path_ / name);
  for (const auto& file : files_) file->publish();
  files_.clear();
}

std::string csv_field(const std::string& text) {
  std::string field = text.find_first_of("=+-@\t\r") == 0 ? "'" + text : text;
  if (field.find_first_of(",\"\n\r") == std::string::npos) return field;
  for (std::size_t at = field.find('"'); at != std::string::npos; at = field.find('"', at + 2))
    field.insert(at, 1, '"');
  return '"' + field + '"';
}

}  // namespace throng
