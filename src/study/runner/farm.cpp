#include "study/runner/farm.hpp"

namespace throng {

using namespace std::chrono_literals;

Farm::Farm(JobRunner& runner, Communicator& comm)
    : runner_(runner), comm_(comm), all_slots_(comm.all_reduced(runner.slots())) {
  for (int slot = 0; slot < runner.slots(); ++slot) workers_.emplace_back([this] { work(); });
}

Farm::~Farm() {
  {
    const std::scoped_lock lock(mutex_);
    closed_ = true;
  }
  has_jobs_.notify_all();
  for (std::thread& worker : workers_) worker.join();
}

void Farm::work() {
  std::unique_lock lock(mutex_);
  while (true) {
    has_jobs_.wait(lock, [&] { return closed_ || !jobs_.empty(); });
    if (closed_) return;
    const Job job = std::move(jobs_.front());
    jobs_.pop_front();
    lock.unlock();
    RunResult tally = runner_.run(job, closed_);
    lock.lock();
    tallies_.push_back(std::move(tally));
    has_tallies_.notify_one();
  }
}

void Farm::submit(Job job) {
  const std::scoped_lock lock(mutex_);
  jobs_.push_back(std::move(job));
  has_jobs_.notify_one();
}

std::vector<RunResult> Farm::collect() {
  if (comm_.is_root()) answer_ranks();
  std::unique_lock lock(mutex_);
  has_tallies_.wait_for(lock,
                        comm_.size() == 1 ? 100ms
                        : comm_.is_root() ? 1ms
                                          : 5ms,
                        [&] { return !tallies_.empty(); });
  return std::exchange(tallies_, {});
}

/// A rank sends what it has finished and how many jobs it has room for, and waits for the answer.
void Farm::serve() {
  for (std::int64_t room = runner_.slots(); !closed_;) {
    std::vector<RunResult> finished = collect();
    room += std::ssize(finished);
    comm_.send(0, Archive()(finished, room).take());
    const std::string answer = comm_.receive(0).bytes;
    std::vector<Job> jobs;
    bool closed = false;
    Archive{answer}(jobs, closed);
    if (closed) return;
    room -= std::ssize(jobs);
    for (Job& job : jobs) submit(std::move(job));
  }
}

void Farm::answer_ranks() {
  for (int asked = 1; asked < comm_.size() && comm_.has_message(); ++asked) {
    const Communicator::Message request = comm_.receive(Communicator::any_source);
    std::vector<RunResult> finished;
    std::int64_t room = 0;
    Archive{request.bytes}(finished, room);
    std::vector<Job> jobs;
    bool closed = closed_;
    {
      const std::scoped_lock lock(mutex_);
      std::ranges::move(finished, std::back_inserter(tallies_));
      for (; room > 0 && !jobs_.empty(); --room, jobs_.pop_front()) jobs.push_back(std::move(jobs_.front()));
    }
    comm_.send(request.from, Archive()(jobs, closed).take());
    ranks_told_ += static_cast<int>(closed);
  }
}

void Farm::close() {
  closed_ = true;
  while (ranks_told_ < comm_.size()) collect();
}

}  // namespace throng
