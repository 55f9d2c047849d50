// The checkpoint of a study: its plan, and then each result as it comes. A kill loses at most the last one.
#pragma once

#include <chrono>

#include "output/checkpoint/inputs.hpp"
#include "output/checkpoint/records.hpp"
#include "output/folder.hpp"
#include "parallel/communicator.hpp"

namespace throng {

class Journal {
 public:
  /// The plan of an earlier study, which is followed by its inputs. Throws InputError if one has changed.
  template <class Plan>
  static Plan reopen(const std::filesystem::path& folder, Communicator& comm) {
    const std::string bytes = plan_in(folder);
    Plan plan;
    std::vector<Fingerprint> inputs;
    Archive{bytes}(plan, inputs);
    if (comm.is_root()) expect_unchanged(inputs);
    comm.barrier();
    return plan;
  }

  /// Starts a new one, or with an empty `plan` goes on with the one that is there.
  Journal(OutputFolder& folder, const char* kind, const std::string& plan);
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;
  ~Journal();

  /// The results that it held when it was opened.
  std::vector<std::string> take_earlier() { return std::move(earlier_); }
  void add(const std::string& result);
  /// For a study that came to nothing.
  void discard() const { std::filesystem::remove(path_); }

 private:
  static std::string plan_in(const std::filesystem::path& folder);
  void reopen_file();
  [[noreturn]] void fail() const;

  std::filesystem::path path_;
  std::vector<std::string> earlier_;
  std::FILE* file_ = nullptr;
  std::chrono::steady_clock::time_point next_sync_;
};

}  // namespace throng
