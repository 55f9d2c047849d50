// The checkpoint of a study is an append-only log: the plan and the revision of the models, followed by each
// result as it arrives. A killed process loses at most the last record.
#pragma once

#include <chrono>
#include <span>

#include "output/checkpoint/inputs.hpp"
#include "output/checkpoint/records.hpp"
#include "output/folder.hpp"
#include "parallel/communicator.hpp"

namespace throng {

class StudyCheckpoint {
 public:
  /// Reads the plan of an interrupted study. Throws InputError if one of its input files has changed.
  template <class Plan>
  static Plan read_plan(const std::filesystem::path& folder, Communicator& comm) {
    const std::string bytes = read_plan_record(folder);
    Plan plan;
    std::vector<Fingerprint> inputs;
    Archive{bytes}(plan, inputs);
    if (comm.is_root()) expect_unchanged(inputs);
    comm.barrier();
    return plan;
  }

  /// Starts a new checkpoint. If `plan` is empty, it appends to the existing one instead, unless the model of
  /// one of the `scenarios` has changed since: then that file is set aside, and the study starts again.
  StudyCheckpoint(OutputFolder& folder, const char* kind, const std::string& plan,
                  std::span<const ScenarioSpec> scenarios);
  StudyCheckpoint(const StudyCheckpoint&) = delete;
  StudyCheckpoint& operator=(const StudyCheckpoint&) = delete;
  ~StudyCheckpoint();

  /// Returns the results that the file held when it was opened.
  std::vector<std::string> take_earlier_results() { return std::move(earlier_); }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }
  void add(const std::string& result);
  /// Deletes the file, for a study in which every run failed.
  void discard() const { std::filesystem::remove(path_); }

 private:
  static std::string read_plan_record(const std::filesystem::path& folder);
  void start_file(const char* kind, const std::string& plan);
  void reopen_file(const char* kind, std::span<const ScenarioSpec> scenarios);
  void set_aside(const char* kind, const std::string& what);
  [[noreturn]] void fail() const;

  std::filesystem::path path_;
  std::vector<std::string> earlier_, warnings_;
  std::FILE* file_ = nullptr;
  std::chrono::steady_clock::time_point next_sync_;
};

}  // namespace throng
