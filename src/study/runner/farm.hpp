// Spreads jobs over the threads of all ranks as they come free. Rank 0 hands them out, and works too.
#pragma once

#include <thread>

#include "study/runner/job_runner.hpp"

namespace throng {

class Farm {
 public:
  /// Collective.
  Farm(JobRunner& runner, Communicator& comm);
  Farm(const Farm&) = delete;
  Farm& operator=(const Farm&) = delete;
  ~Farm();

  /// On the other ranks: works until rank 0 closes the farm.
  void serve();

  /// With this many jobs out, nobody is idle.
  [[nodiscard]] std::int64_t capacity() const { return 2 * all_slots_; }
  void submit(Job job);
  /// The tallies that have come in; it waits a moment if there are none.
  std::vector<RunResult> collect();
  /// Gives up the jobs that are still out.
  void close();

 private:
  void work();
  void answer_ranks();

  JobRunner& runner_;
  Communicator& comm_;
  std::int64_t all_slots_;
  std::mutex mutex_;
  std::condition_variable has_jobs_, has_tallies_;
  std::deque<Job> jobs_;
  std::vector<RunResult> tallies_;
  std::atomic<bool> closed_ = false;
  int ranks_told_ = 1;  ///< That the farm is closed.
  std::vector<std::thread> workers_;
};

}  // namespace throng
