// The output folder. Files appear in it whole or not at all, and earlier results stay until new ones are
// ready.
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
/// Only ever a draft: the frames from which trajectories.sqlite is made.
constexpr const char* spool_name = "trajectories.spool";

/// A file under a temporary name. It vanishes unless it is published or kept.
class DraftFile {
 public:
  /// Goes on after the first `kept` bytes of an earlier draft.
  explicit DraftFile(std::filesystem::path path, std::int64_t kept = 0);
  DraftFile(const DraftFile&) = delete;
  DraftFile& operator=(const DraftFile&) = delete;
  ~DraftFile();

  static std::filesystem::path draft_of(const std::filesystem::path& path) {
    return path.string() + ".partial";
  }

  template <class... Values>
  void print(fmt::format_string<Values...> format, Values&&... values) {
    write(fmt::vformat(format, fmt::make_format_args(values...)));
  }
  void write(std::string_view bytes);
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  /// Makes all that has been written readable, under the draft's name.
  std::filesystem::path flushed();
  /// Puts everything so far on the disk. Throws if it is full.
  void sync();
  /// For a draft that a checkpoint counts on.
  void keep() { kept_ = true; }
  void publish();

 private:
  [[noreturn]] void fail() const;

  std::filesystem::path path_;
  std::FILE* file_;
  bool kept_;
};

/// For a library that must write a file by its name. It is gone afterwards.
class ScratchFile {
 public:
  explicit ScratchFile(const DraftFile& beside);
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;
  ~ScratchFile() { remove(); }

  [[nodiscard]] const char* name() const { return path_.c_str(); }
  void copy_to(DraftFile& file) const;

 private:
  void remove() const;

  std::filesystem::path path_;
};

/// Passes a file on in pieces of a whole number of `unit` bytes.
void read_in_pieces(const std::filesystem::path& path, std::size_t unit,
                    const std::function<void(std::string_view)>& take);

class OutputFolder {
 public:
  /// Changes nothing. Throws InputError if the folder holds results and `force` is off, if it cannot be
  /// written, or if another run is using it.
  OutputFolder(std::filesystem::path path, bool force);
  OutputFolder(const OutputFolder&) = delete;
  OutputFolder& operator=(const OutputFolder&) = delete;
  ~OutputFolder();

  /// Makes the folder if need be.
  std::filesystem::path operator/(const std::string& name);
  DraftFile& add(const std::string& name, std::int64_t kept = 0);
  /// Of a file that has been added; empty if none has that name.
  [[nodiscard]] std::filesystem::path draft(const std::string& name) const;
  /// Replaces the earlier results with the files added, in that order, and then removes the checkpoint.
  void publish();

 private:
  void lock();

  std::filesystem::path path_;
  std::vector<std::unique_ptr<DraftFile>> files_;
  int lock_ = -1;
};

/// Fails if results in that folder would replace the scenario or calibration itself.
void keep_clear_of(const Origin& source, const std::filesystem::path& folder);

/// Quoted if need be, and never the start of a spreadsheet's formula.
std::string csv_field(const std::string& text);

}  // namespace throng
