// The output folder. Its files are replaced atomically, and earlier results stay until the new ones are
// ready. No input is ever replaced, and no file that Throng did not write.
#pragma once

#include <fmt/format.h>

#include <cstdio>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "io/origin.hpp"

namespace throng {

constexpr const char* checkpoint_name = "checkpoint";
/// The binary frames from which trajectories.sqlite is made. This file is never committed.
constexpr const char* spool_name = "trajectories.spool";

/// A file that is written as NAME.partial, and renamed to NAME by `commit`. Otherwise the partial file is
/// deleted, unless `keep_partial` was called.
class AtomicFile {
 public:
  /// Appends to the first `kept_bytes` of an earlier partial file.
  explicit AtomicFile(std::filesystem::path path, std::int64_t kept_bytes = 0);
  /// Outside an OutputFolder nothing vouches for NAME.partial, so this takes a name that is free.
  struct Alone {};
  AtomicFile(std::filesystem::path path, Alone tag);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile();

  static std::filesystem::path partial_path_of(const std::filesystem::path& path) {
    return path.string() + ".partial";
  }

  template <class... Values>
  void print(fmt::format_string<Values...> format, Values&&... values) {
    write(fmt::vformat(format, fmt::make_format_args(values...)));
  }
  void write(std::string_view bytes);
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  /// Flushes the buffer, so that the partial file can be read, and returns its path.
  std::filesystem::path flush();
  /// Forces everything written so far to disk. Throws if the disk is full.
  void sync();
  /// Keeps the partial file after destruction, because a checkpoint refers to it.
  void keep_partial() { keep_partial_ = true; }
  void commit();

 private:
  void open_partial(std::int64_t kept_bytes);
  [[noreturn]] void fail() const;

  std::filesystem::path path_, partial_;
  std::FILE* file_ = nullptr;
  bool keep_partial_;
};

/// Writes a whole file atomically, and creates its folder. The caller must know that it may be replaced.
void write_file(const std::filesystem::path& path, std::string_view bytes);

/// A temporary path for a library that must open its file by name. The destructor deletes the file.
class TemporaryFile {
 public:
  explicit TemporaryFile(const AtomicFile& beside);
  TemporaryFile(const TemporaryFile&) = delete;
  TemporaryFile& operator=(const TemporaryFile&) = delete;
  ~TemporaryFile() { remove(); }

  [[nodiscard]] const char* name() const { return path_.c_str(); }
  void copy_to(AtomicFile& file) const;

 private:
  void remove() const;

  std::filesystem::path path_;
};

/// Reads a file in chunks whose size is a multiple of `unit` bytes.
void read_in_chunks(const std::filesystem::path& path, std::size_t unit,
                    const std::function<void(std::string_view)>& visit);

/// Resolves a path like "new/..", which leads nowhere until "new" is created, and then to existing files.
std::filesystem::path without_detours(const std::filesystem::path& path);
/// Fails unless the folder can be written to, or created.
void expect_writable(const std::filesystem::path& folder);

/// An advisory lock. On a file system without locks, work goes on unlocked.
class FolderLock {
 public:
  FolderLock() = default;
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  ~FolderLock();

  /// Fails if another process has the lock. It does nothing while the folder does not exist.
  void take(const std::filesystem::path& folder);

 private:
  int descriptor_ = -1;
};

class OutputFolder {
 public:
  /// Checks the folder without changing it. Throws InputError if it cannot be written, if another run is
  /// using it, if one of the `inputs` or any user's file has the name of a result, or if it holds results and
  /// `force` is off.
  OutputFolder(const std::filesystem::path& path, bool force, const std::vector<std::string>& inputs);

  /// Makes the constructor's check for inputs that become known later.
  void expect_to_spare(const std::vector<std::string>& inputs) const;

  /// Returns the path of a file in the folder, and creates the folder if necessary.
  std::filesystem::path operator/(const std::string& name);
  AtomicFile& add(const std::string& name, std::int64_t kept_bytes = 0);
  /// Flushes an added file and returns its partial path, or an empty path if none has that name.
  [[nodiscard]] std::filesystem::path partial_path(const std::string& name) const;
  [[nodiscard]] std::vector<std::string> added_names() const;
  /// Renames links that have the name of a result, and users' files that have appeared during the run.
  /// Returns a warning for each. Call it before `commit`.
  [[nodiscard]] std::vector<std::string> set_aside_other_files() const;
  /// Replaces the earlier results with the added files, in the order of adding, and then removes the
  /// checkpoint.
  void commit();

 private:
  void expect_only_own_files() const;

  std::filesystem::path path_;
  FolderLock lock_;  ///< It outlives the files, which remove their partial files.
  std::vector<std::unique_ptr<AtomicFile>> files_;
};

/// Returns a CSV field, quoted if necessary, and escaped so that a spreadsheet does not take it for a
/// formula.
std::string csv_field(const std::string& text);

}  // namespace throng
