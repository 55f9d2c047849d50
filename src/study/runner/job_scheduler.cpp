#include "study/runner/job_scheduler.hpp"

namespace throng {

using namespace std::chrono_literals;

JobScheduler::JobScheduler(JobRunner& runner, Communicator& comm)
    : runner_(runner), comm_(comm), total_slots_(comm.all_reduced(runner.slots())) {
  for (int slot = 0; slot < runner.slots(); ++slot) workers_.emplace_back([this] { work(); });
}

JobScheduler::~JobScheduler() {
  {
    const std::scoped_lock lock(mutex_);
    closed_ = true;
  }
  has_jobs_.notify_all();
  for (std::thread& worker : workers_) worker.join();
}

void JobScheduler::work() {
  std::unique_lock lock(mutex_);
  while (true) {
    has_jobs_.wait(lock, [&] { return closed_ || !jobs_.empty(); });
    if (closed_) return;
    const Job job = std::move(jobs_.front());
    jobs_.pop_front();
    lock.unlock();
    RunResult result = runner_.run(job, closed_);
    lock.lock();
    results_.push_back(std::move(result));
    has_results_.notify_one();
  }
}

void JobScheduler::submit(Job job) {
  const std::scoped_lock lock(mutex_);
  jobs_.push_back(std::move(job));
  has_jobs_.notify_one();
}

std::vector<RunResult> JobScheduler::collect() {
  if (comm_.is_root()) answer_requests();
  std::unique_lock lock(mutex_);
  has_results_.wait_for(lock,
                        comm_.size() == 1 ? 100ms
                        : comm_.is_root() ? 1ms
                                          : 5ms,
                        [&] { return !results_.empty(); });
  return std::exchange(results_, {});
}

/// Each request carries the rank's finished results and its number of free slots. The reply carries new jobs.
void JobScheduler::serve() {
  for (std::int64_t free_slots = runner_.slots(); !closed_;) {
    std::vector<RunResult> finished = collect();
    free_slots += std::ssize(finished);
    comm_.send(0, Archive()(finished, free_slots).take());
    const std::string answer = comm_.receive(0).bytes;
    std::vector<Job> jobs;
    bool closed = false;
    Archive{answer}(jobs, closed);
    if (closed) return;
    free_slots -= std::ssize(jobs);
    for (Job& job : jobs) submit(std::move(job));
  }
}

void JobScheduler::answer_requests() {
  for (int asked = 1; asked < comm_.size() && comm_.has_message(); ++asked) {
    const Communicator::Message request = comm_.receive(Communicator::any_source);
    std::vector<RunResult> finished;
    std::int64_t free_slots = 0;
    Archive{request.bytes}(finished, free_slots);
    std::vector<Job> jobs;
    bool closed = closed_;
    {
      const std::scoped_lock lock(mutex_);
      std::ranges::move(finished, std::back_inserter(results_));
      for (; free_slots > 0 && !jobs_.empty(); --free_slots, jobs_.pop_front())
        jobs.push_back(std::move(jobs_.front()));
    }
    comm_.send(request.from, Archive()(jobs, closed).take());
    ranks_closed_ += static_cast<int>(closed);
  }
}

void JobScheduler::close() {
  closed_ = true;
  while (ranks_closed_ < comm_.size()) collect();
}

}  // namespace throng
