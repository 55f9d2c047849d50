#include "output/folder.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <utility>

#include "output/own_files.hpp"
#include "throng/error.hpp"

namespace throng {
namespace {

namespace fs = std::filesystem;

constexpr FileSignature checkpoint_signature{checkpoint_name, "Throng checkpoint "};
/// Only SQLite databases are made in temporary files.
constexpr FileSignature scratch_signature{"", "SQLite format 3"};

fs::path scratch_path_of(const fs::path& path) { return path.string() + ".scratch"; }

/// Returns the paths under which files are unfinished, each with what it may hold.
std::vector<std::pair<fs::path, FileSignature>> unfinished_files(const fs::path& folder) {
  std::vector<std::pair<fs::path, FileSignature>> files{
      {AtomicFile::partial_path_of(folder / checkpoint_name), checkpoint_signature},
      {AtomicFile::partial_path_of(folder / spool_name), {spool_name, ""}}};
  for (const FileSignature& file : result_files()) {
    files.emplace_back(AtomicFile::partial_path_of(folder / file.name), file);
    if (file.start == scratch_signature.start)
      files.emplace_back(scratch_path_of(folder / file.name), scratch_signature);
  }
  return files;
}

}  // namespace

AtomicFile::AtomicFile(fs::path path, std::int64_t kept_bytes)
    : path_(std::move(path)), partial_(partial_path_of(path_)), keep_partial_(kept_bytes > 0) {
  // Truncating a leftover would also empty its hard links.
  if (kept_bytes == 0 && !fs::is_symlink(partial_)) unlink(partial_.c_str());
  open_partial(kept_bytes);
}

AtomicFile::AtomicFile(fs::path path, Alone /*tag*/)
    : path_(std::move(path)), partial_(unused_path(partial_path_of(path_))), keep_partial_(false) {
  open_partial(0);
}

void AtomicFile::open_partial(std::int64_t kept_bytes) {
  // Symbolic links are refused, because they could lead out of the folder.
  const int file = open(partial_.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC | O_NOFOLLOW, 0666);
  if (file >= 0 && ftruncate(file, kept_bytes) == 0) file_ = fdopen(file, "ab");
  if (file_ != nullptr) return;
  if (file >= 0) close(file);
  fail();
}

AtomicFile::~AtomicFile() {
  std::fclose(file_);
  std::error_code ignored;
  if (!keep_partial_) fs::remove(partial_, ignored);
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
  return partial_;
}

void AtomicFile::sync() {
  if (std::fflush(file_) != 0 || (fsync(fileno(file_)) != 0 && errno != EINVAL)) fail();
}

void AtomicFile::commit() {
  sync();
  fs::rename(partial_, path_);
}

void write_file(const fs::path& path, std::string_view bytes) {
  if (path.has_parent_path()) fs::create_directories(path.parent_path());
  AtomicFile file(path, AtomicFile::Alone{});
  file.write(bytes);
  file.commit();
}

TemporaryFile::TemporaryFile(const AtomicFile& beside) : path_(fs::absolute(scratch_path_of(beside.path()))) {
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

FolderLock::~FolderLock() {
  if (descriptor_ >= 0) close(descriptor_);
}

void FolderLock::take(const fs::path& folder) {
  if (descriptor_ >= 0) return;
  descriptor_ = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor_ < 0 || flock(descriptor_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) return;
  close(std::exchange(descriptor_, -1));
  throw InputError(fmt::format("another run is writing to '{}'. Wait for it, or name another folder with -o.",
                               folder.string()));
}

fs::path without_detours(const fs::path& path) {
  return std::ranges::count(path, fs::path("..")) > 0 && !is_taken(path)
             ? fs::weakly_canonical(fs::absolute(path))
             : path;
}

void expect_writable(const fs::path& folder) {
  std::error_code ignored;
  fs::path existing = fs::absolute(folder / ".");
  while (!fs::exists(existing, ignored) && existing.has_relative_path()) existing = existing.parent_path();
  if (!fs::is_directory(existing, ignored) || access(existing.c_str(), W_OK | X_OK) != 0) {
    throw InputError(fmt::format(
        "cannot write results to '{}': '{}' is not a folder that you can write to. Name another with -o.",
        folder.string(), existing.string()));
  }
}

OutputFolder::OutputFolder(const fs::path& path, bool force, const std::vector<std::string>& inputs)
    : path_(without_detours(path)) {
  expect_writable(path_);
  lock_.take(path_);
  expect_to_spare(inputs);
  expect_only_own_files();
  std::error_code ignored;
  for (const FileSignature& file : result_files()) {
    if (force || !fs::exists(path_ / file.name, ignored)) continue;
    throw InputError(fmt::format(
        "'{}' exists already. Add --force to replace these results, or name another folder with -o.",
        (path_ / file.name).string()));
  }
  if (!force && fs::exists(path_ / checkpoint_name, ignored)) {
    throw InputError(fmt::format(
        "'{0}' holds an unfinished run. Finish it with 'throng resume {0}', or add --force to start again.",
        path_.string()));
  }
}

void OutputFolder::expect_to_spare(const std::vector<std::string>& inputs) const {
  std::vector<fs::path> outputs{path_ / checkpoint_name};
  for (const FileSignature& file : result_files()) outputs.push_back(path_ / file.name);
  for (const auto& [path, signature] : unfinished_files(path_)) outputs.push_back(path);
  expect_no_input_among(outputs, inputs);
}

/// Links in the place of results are let through, for `set_aside_other_files`.
void OutputFolder::expect_only_own_files() const {
  const EarlierResults earlier(path_);
  for (const FileSignature& file : result_files()) {
    const fs::path path = path_ / file.name;
    if (is_taken(path) && !fs::is_symlink(path) && !earlier.include(file)) refuse_to_replace(path);
  }
  for (const auto& [path, signature] : unfinished_files(path_)) {
    if (is_taken(path) && !signature.matches_unfinished(path)) refuse_to_replace(path);
  }
  const fs::path checkpoint = path_ / checkpoint_name;
  if (is_taken(checkpoint) && !checkpoint_signature.matches(checkpoint) &&
      !checkpoint_signature.matches_unfinished(checkpoint))
    refuse_to_replace(checkpoint);
}

fs::path OutputFolder::operator/(const std::string& name) {
  fs::create_directories(path_);
  lock_.take(path_);
  return path_ / name;
}

AtomicFile& OutputFolder::add(const std::string& name, std::int64_t kept_bytes) {
  return *files_.emplace_back(std::make_unique<AtomicFile>(*this / name, kept_bytes));
}

fs::path OutputFolder::partial_path(const std::string& name) const {
  const auto found = std::ranges::find(files_, path_ / name, &AtomicFile::path);
  return found == files_.end() ? fs::path() : (*found)->flush();
}

std::vector<std::string> OutputFolder::added_names() const {
  std::vector<std::string> names;
  for (const auto& file : files_) names.push_back(file->path().filename());
  return names;
}

std::vector<std::string> OutputFolder::set_aside_other_files() const {
  const EarlierResults earlier(path_);
  std::vector<std::string> warnings;
  for (const FileSignature& file : result_files()) {
    const fs::path path = path_ / file.name;
    if (!is_taken(path) || earlier.include(file)) continue;
    const fs::path kept = unused_path(path.string() + ".kept");
    fs::rename(path, kept);
    warnings.push_back(fmt::format("'{}' in the output folder was not Throng's, and is now called '{}'.",
                                   file.name, kept.filename().string()));
  }
  return warnings;
}

/// The summary is removed first and written last, so a folder that has one is complete.
void OutputFolder::commit() {
  for (const auto& file : files_) file->sync();
  for (const FileSignature& file : result_files()) fs::remove(path_ / file.name);
  for (const auto& file : files_) file->commit();
  files_.clear();
  if (checkpoint_signature.matches(path_ / checkpoint_name)) fs::remove(path_ / checkpoint_name);
  for (const auto& [path, signature] : unfinished_files(path_)) {
    if (signature.matches_unfinished(path)) fs::remove(path);
  }
}

std::string csv_field(const std::string& text) {
  std::string field = text.find_first_of("=+-@\t\r") == 0 ? "'" + text : text;
  if (field.find_first_of(",\"\n\r") == std::string::npos) return field;
  for (std::size_t at = field.find('"'); at != std::string::npos; at = field.find('"', at + 2))
    field.insert(at, 1, '"');
  return '"' + field + '"';
}

}  // namespace throng
