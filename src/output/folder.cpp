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

/// All that a run may write, and so all that --force may remove. The summary goes first and comes last:
/// a folder that has one has all of that run's files.
constexpr const char* result_files[] = {
    "summary.json", "agents.csv",  "curve.csv",          "trajectories.txt",
    "lines.csv",    "areas.csv",   "runs.csv",           "convergence.csv",
    "trials.csv",   "fit.csv",     "scenario.toml",      "casualties.csv",
    "streets.gpkg", "safety.tif",  "grid.csv",           "visits.tif",
    "density.tif",  "jam.tif",     "exit_time.tif",      "people.gpkg",
    "playback.gz",  "report.html", "trajectories.sqlite"};

}  // namespace

DraftFile::DraftFile(fs::path path, std::int64_t kept)
    : path_(std::move(path)), file_(nullptr), kept_(kept > 0) {
  // Never through a link, which could lead out of the folder.
  const int file =
      open(draft_of(path_).c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC | O_NOFOLLOW, 0666);
  if (file >= 0 && ftruncate(file, kept) == 0) file_ = fdopen(file, "ab");
  if (file_ != nullptr) return;
  if (file >= 0) close(file);
  fail();
}

DraftFile::~DraftFile() {
  std::fclose(file_);
  std::error_code ignored;
  if (!kept_) fs::remove(draft_of(path_), ignored);
}

void DraftFile::fail() const {
  throw std::runtime_error(
      fmt::format("cannot write '{}': {}. Earlier results and the last checkpoint are untouched.",
                  path_.string(), std::generic_category().message(errno)));
}

void DraftFile::write(std::string_view bytes) {
  if (std::fwrite(bytes.data(), 1, bytes.size(), file_) != bytes.size()) fail();
}

fs::path DraftFile::flushed() {
  if (std::fflush(file_) != 0) fail();
  return draft_of(path_);
}

void DraftFile::sync() {
  if (std::fflush(file_) != 0 || (fsync(fileno(file_)) != 0 && errno != EINVAL)) fail();
}

void DraftFile::publish() {
  sync();
  fs::rename(draft_of(path_), path_);
}

ScratchFile::ScratchFile(const DraftFile& beside) : path_(fs::absolute(beside.path().string() + ".scratch")) {
  remove();
}

void ScratchFile::remove() const {
  std::error_code ignored;
  for (const char* ending : {"", "-journal"}) fs::remove(path_.string() + ending, ignored);
}

void ScratchFile::copy_to(DraftFile& file) const {
  read_in_pieces(path_, 1, [&](std::string_view piece) { file.write(piece); });
}

void read_in_pieces(const fs::path& path, std::size_t unit,
                    const std::function<void(std::string_view)>& take) {
  std::ifstream file(path, std::ios::binary);
  for (std::string piece(unit << 16, '\0'); file;) {
    file.read(piece.data(), std::ssize(piece));
    take({piece.data(), static_cast<std::size_t>(file.gcount())});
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

/// Not every file system has locks; there, runs go unguarded.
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

DraftFile& OutputFolder::add(const std::string& name, std::int64_t kept) {
  return *files_.emplace_back(std::make_unique<DraftFile>(*this / name, kept));
}

fs::path OutputFolder::draft(const std::string& name) const {
  const auto found = std::ranges::find(files_, path_ / name, &DraftFile::path);
  return found == files_.end() ? fs::path() : (*found)->flushed();
}

void OutputFolder::publish() {
  for (const auto& file : files_) file->sync();
  for (const char* name : result_files) fs::remove(path_ / name);
  for (const auto& file : files_) file->publish();
  files_.clear();
  fs::remove(path_ / checkpoint_name);
  for (const char* name : {checkpoint_name, spool_name}) fs::remove(DraftFile::draft_of(path_ / name));
  for (const char* name : result_files) fs::remove(DraftFile::draft_of(path_ / name));
}

void keep_clear_of(const Origin& source, const fs::path& folder) {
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
