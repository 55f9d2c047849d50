// Distributes jobs over the threads of all ranks, in the manager-worker pattern. Rank 0 holds the queue and
// runs jobs too; the other ranks request jobs as their threads become free.
#pragma once

#include <thread>

#include "study/runner/job_runner.hpp"

namespace throng {

class JobScheduler {
 public:
  /// Starts the worker threads. Collective.
  JobScheduler(JobRunner& runner, Communicator& comm);
  JobScheduler(const JobScheduler&) = delete;
  JobScheduler& operator=(const JobScheduler&) = delete;
  ~JobScheduler();

  /// Runs jobs until rank 0 closes the scheduler. All ranks but rank 0 call this.
  void serve();

  /// Returns how many jobs must be outstanding to keep every worker busy.
  [[nodiscard]] std::int64_t capacity() const { return 2 * total_slots_; }
  void submit(Job job);
  /// Returns the results that have arrived. If there are none, it waits briefly.
  std::vector<RunResult> collect();
  /// Cancels the outstanding jobs, and tells the other ranks to stop.
  void close();

 private:
  void work();
  void answer_requests();

  JobRunner& runner_;
  Communicator& comm_;
  std::int64_t total_slots_;
  std::mutex mutex_;
  std::condition_variable has_jobs_, has_results_;
  std::deque<Job> jobs_;
  std::vector<RunResult> results_;
  std::atomic<bool> closed_ = false;
  int ranks_closed_ = 1;  ///< The ranks that know that the scheduler is closed, rank 0 included.
  std::vector<std::thread> workers_;
};

}  // namespace throng
