#include "output/folder.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <utility>

#include "throng/error.hpp"

namespace throng {
namespace {

namespace fs = std::filesystem;

/// The files that a run may write, and so the only ones that --force may remove. The summary is removed first
/// and written last, so a folder that has one is complete.
constexpr const char* result_files[] = {
    "summary.json",   "agents.csv",  "curve.csv",     "trajectories.txt",
    "lines.csv",      "areas.csv",   "runs.csv",      "convergence.csv",
    "trials.csv",     "fit.csv",     "scenario.toml", "casualties.csv",
    "streets.gpkg",   "safety.tif",  "grid.csv",      "visits.tif",
    "density.tif",    "density.csv", "jam.tif",       "exit_time.tif",
    "people.gpkg",    "playback.gz", "report.html",   "trajectories.sqlite",
    "generations.csv"};

}  // namespace

AtomicFile::AtomicFile(fs::path path, std::int64_t kept_bytes)
    : path_(std::move(path)), file_(nullptr), keep_partial_(kept_bytes > 0) {
  // Symbolic links are refused, because they could lead out of the folder.
  const int file =
      open(partial_path_of(path_).c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC | O_NOFOLLOW, 0666);
  if (file >= 0 && ftruncate(file, kept_bytes) == 0) file_ = fdopen(file, "ab");
  if (file_ != nullptr) return;
  if (file >= 0) close(file);
  fail();
}

AtomicFile::~AtomicFile() {
  std::fclose(file_);
  std::error_code ignored;
  if (!keep_partial_) fs::remove(partial_path_of(path_), ignored);
}

void AtomicFile::fail() const {
  throw std::runtime_error(
      fmt::format("cannot write '{}': {}. Earlier results and the last checkpoint are untouched.",
                  path_.string(), std::generic_category().message(errno)));
}

void AtomicFile::write(std::string_view bytes) {
  if (std::fwrite(bytes.data(), 1, bytes.size(), file_) != bytes.size()) fail();
}

fs::path AtomicFile::flush() {
  if (std::fflush(file_) != 0) fail();
  return partial_path_of(path_);
}

void AtomicFile::sync() {
  if (std::fflush(file_) != 0 || (fsync(fileno(file_)) != 0 && errno != EINVAL)) fail();
}

void AtomicFile::commit() {
  sync();
  fs::rename(partial_path_of(path_), path_);
}

TemporaryFile::TemporaryFile(const AtomicFile& beside)
    : path_(fs::absolute(beside.path().string() + ".scratch")) {
  remove();
}

void TemporaryFile::remove() const {
  std::error_code ignored;
  for (const char* suffix : {"", "-journal"}) fs::remove(path_.string() + suffix, ignored);
}

void TemporaryFile::copy_to(AtomicFile& file) const {
  read_in_chunks(path_, 1, [&](std::string_view chunk) { file.write(chunk); });
}

void read_in_chunks(const fs::path& path, std::size_t unit,
                    const std::function<void(std::string_view)>& visit) {
  std::ifstream file(path, std::ios::binary);
  for (std::string chunk(unit << 16, '\0'); file;) {
    file.read(chunk.data(), std::ssize(chunk));
    visit({chunk.data(), static_cast<std::size_t>(file.gcount())});
  }
  if (!file.eof()) throw std::runtime_error(fmt::format("cannot read '{}'.", path.string()));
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
  if (!force && fs::exists(path_ / checkpoint_name, ignored)) {
    throw InputError(fmt::format(
        "'{0}' holds an unfinished run. Finish it with 'throng resume {0}', or add --force to start again.",
        path_.string()));
  }
  lock();
}

OutputFolder::~OutputFolder() {
  files_.clear();
  if (lock_ >= 0) close(lock_);
}

/// Takes an advisory lock on the folder. On a file system without locks, the run goes on unlocked.
void OutputFolder::lock() {
  if (lock_ >= 0) return;
  lock_ = open(path_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (lock_ < 0 || flock(lock_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) return;
  close(std::exchange(lock_, -1));
  throw InputError(fmt::format("another run is writing to '{}'. Wait for it, or name another folder with -o.",
                               path_.string()));
}

fs::path OutputFolder::operator/(const std::string& name) {
  fs::create_directories(path_);
  lock();
  return path_ / name;
}

AtomicFile& OutputFolder::add(const std::string& name, std::int64_t kept_bytes) {
  return *files_.emplace_back(std::make_unique<AtomicFile>(*this / name, kept_bytes));
}

fs::path OutputFolder::partial_path(const std::string& name) const {
  const auto found = std::ranges::find(files_, path_ / name, &AtomicFile::path);
  return found == files_.end() ? fs::path() : (*found)->flush();
}

void OutputFolder::commit() {
  for (const auto& file : files_) file->sync();
  for (const char* name : result_files) fs::remove(path_ / name);
  for (const auto& file : files_) file->commit();
  files_.clear();
  fs::remove(path_ / checkpoint_name);
  for (const char* name : {checkpoint_name, spool_name})
    fs::remove(AtomicFile::partial_path_of(path_ / name));
  for (const char* name : result_files) fs::remove(AtomicFile::partial_path_of(path_ / name));
}

void expect_not_overwritten(const Origin& source, const fs::path& folder) {
  std::error_code ignored;
  if (fs::equivalent(source.file, folder / "scenario.toml", ignored))
    source.fail("the results would replace this very file. Name another folder with -o.");
}

std::string csv_field(const std::string& text) {
  std::string field = text.find_first_of("=+-@\t\r") == 0 ? "'" + text : text;
  if (field.find_first_of(",\"\n\r") == std::string::npos) return field;
  for (std::size_t at = field.find('"'); at != std::string::npos; at = field.find('"', at + 2))
    field.insert(at, 1, '"');
  return '"' + field + '"';
}

}  // namespace throng
