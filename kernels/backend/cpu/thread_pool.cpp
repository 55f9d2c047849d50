#include "backend/cpu/thread_pool.hpp"

#include <algorithm>
#include <exception>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

#include "backend/cpu/governor.hpp"
#include "backend/cpu/work_ranges.hpp"
#include "backend/cpu/worker.hpp"

namespace throng {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

/// Less work than this is done before a sleeping worker could help with it.
constexpr auto wake_threshold = 100us;
/// Shorter loops gain too little from workers to be a reason for waking them, however many follow each other.
constexpr auto negligible_loop = 10us;
/// A worker whose CPU clock advances by less than half of this interval is taken to be preempted.
constexpr auto poll_interval = 50us;
/// No thread spins for longer than this.
constexpr auto max_spin = 2ms;
/// The caller checks this often whether it has been preempted itself.
constexpr auto usage_interval = 4ms;

/// A millisecond bridges the serial parts of a step. Waking costs the caller a few microseconds a worker, so
/// large pools spin for longer.
std::chrono::microseconds spin_time(int threads) {
  return std::clamp<std::chrono::microseconds>(100us * threads, 1ms, max_spin);
}

thread_local bool inside_loop = false;

/// Keeps the exception of the lowest chunk, so that the error does not depend on the schedule.
class FirstException {
 public:
  void keep_current(int chunk) {
    const std::scoped_lock lock(mutex_);
    if (exception_ && chunk_ < chunk) return;
    exception_ = std::current_exception();
    chunk_ = chunk;
  }
  void rethrow() {
    if (exception_) std::rethrow_exception(std::exchange(exception_, nullptr));
  }

 private:
  std::mutex mutex_;
  std::exception_ptr exception_;
  int chunk_ = 0;
};

class ThreadPool {
 public:
  void run(int chunks, int threads, Wake wake, ChunkFunction function) {
    const Clock::time_point start = Clock::now();
    choose_team(threads, chunks, start);
    function_ = function;
    ranges_.reset(chunks, team_size());
    if (start - last_loop_end_ > spin_time(threads)) recent_work_ = {};

    inside_loop = true;
    work_as_caller(chunks, wake, start);
    const Clock::time_point drained = Clock::now();
    join_team(drained);
    inside_loop = false;

    if (drained - start > negligible_loop) {
      recent_work_ += drained - start;
      last_loop_end_ = Clock::now();
    }
    update_governors(drained - start);
    exception_.rethrow();
  }

 private:
  /// A worker and its accounts. The thread starts when it is first needed.
  struct Slot {
    int number = 0;  ///< The caller is thread 0.
    int range = 0;   ///< Where the worker starts in the current loop.
    Governor governor;
    bool offered = false, accepted = false;
    Clock::duration stall{};  ///< How long the current loop has waited while the worker was not running.
    std::unique_ptr<Worker> worker;
  };

  [[nodiscard]] int team_size() const { return static_cast<int>(team_.size()) + 1; }

  /// The team is the workers that may take part in this loop.
  void choose_team(int threads, int chunks, Clock::time_point now) {
    threads_ = std::min(threads, max_threads_);
    while (std::ssize(slots_) < threads_ - 1) {
      slots_.push_back(std::make_unique<Slot>());
      slots_.back()->number = static_cast<int>(slots_.size());
    }
    team_.clear();
    for (int k = 0; k < threads_ - 1 && team_size() < chunks; ++k) {
      Slot& slot = *slots_[k];
      if (!slot.governor.allows(now)) continue;
      slot.range = team_size();
      team_.push_back(&slot);
    }
  }

  void run_chunk(int chunk) {
    try {
      function_(chunk);
    } catch (...) {
      exception_.keep_current(chunk);
    }
  }

  /// A burst of short loops counts as one long one, since workers stay awake from each to the next.
  void work_as_caller(int chunks, Wake wake, Clock::time_point start) {
    bool all_offered = offer_to_awake();
    if (!all_offered && (wake == Wake::at_once || recent_work_ > wake_threshold)) {
      wake_team();
      all_offered = true;
    }
    int done = 0;
    ranges_.drain(0, [&](int chunk) {
      run_chunk(chunk);
      if (all_offered || ++done >= chunks - 1) return;
      if ((Clock::now() - start) / done * (chunks - done) < wake_threshold) return;
      wake_team();
      all_offered = true;
    });
  }

  /// Returns whether the whole team was awake.
  bool offer_to_awake() {
    for (Slot* slot : team_) slot->offered = slot->worker && slot->worker->offer_if_awake();
    return std::ranges::all_of(team_, &Slot::offered);
  }

  void wake_team() {
    for (Slot* slot : team_) {
      if (slot->offered || (!slot->worker && !start_worker(*slot))) continue;
      slot->worker->offer_and_wake();
      slot->offered = true;
    }
  }

  /// If the system refuses another thread, the pool makes do with those that it has.
  bool start_worker(Slot& slot) {
    if (slot.number >= max_threads_) return false;
    const auto task = [this, &slot] {
      inside_loop = true;
      ranges_.drain(slot.range, [this](int chunk) { run_chunk(chunk); });
    };
    try {
      slot.worker = std::make_unique<Worker>(task, spin_time(threads_));
      if (pinned_) pin_thread(slot.worker->handle(), slot.number, threads_);
    } catch (const std::exception&) {
      max_threads_ = slot.number;
    }
    return slot.worker != nullptr;
  }

  /// All chunks are claimed by now, so this waits only for those in progress.
  void join_team(Clock::time_point since) {
    for (Slot* slot : team_) slot->accepted = slot->offered && !slot->worker->withdraw_offer();
    for (Slot* slot : team_) {
      if (slot->accepted && !spin_until_done(*slot->worker, since + poll_interval))
        slot->stall = await_straggler(*slot->worker);
    }
  }

  static bool spin_until_done(const Worker& worker, Clock::time_point deadline) {
    while (worker.is_working()) {
      if (Clock::now() > deadline) return false;
      cpu_relax();
    }
    return true;
  }

  /// Spins while the worker runs. Otherwise it sleeps, which frees a core for the worker to finish on.
  /// Returns how much of the wait the worker spent off the CPU.
  static Clock::duration await_straggler(Worker& worker) {
    const Clock::time_point start = Clock::now();
    const Clock::duration cpu_at_start = cpu_time(worker.handle());
    const auto stall = [&] { return (Clock::now() - start) - (cpu_time(worker.handle()) - cpu_at_start); };
    while (!spin_until_done(worker, Clock::now() + poll_interval)) {
      if (stall() > poll_interval / 2 || Clock::now() - start > max_spin) worker.sleep_until_done();
    }
    return std::max(stall(), Clock::duration::zero());
  }

  /// Without one of n workers a loop would take 1/n longer. Half of that is credited, since no loop scales
  /// perfectly. The caller's own preemption is charged to the last worker, whose core it could have had.
  void update_governors(Clock::duration loop_time) {
    if (std::ranges::none_of(team_, &Slot::offered)) return;
    const Clock::time_point now = Clock::now();
    if (!pinned_) team_.back()->stall += caller_preemption(now);
    const auto workers = std::ranges::count_if(team_, &Slot::accepted);
    for (Slot* slot : team_) {
      const Clock::duration saved = slot->accepted ? loop_time / (2 * workers) : Clock::duration::zero();
      slot->governor.record(now, saved, std::exchange(slot->stall, {}));
    }
  }

  /// How long the caller was preempted since the last check. A long interval does not count: either no
  /// worker was in use, or it was one long loop, in which the workers carried on without the caller.
  Clock::duration caller_preemption(Clock::time_point now) {
    const bool continuous = now - std::exchange(last_shared_loop_, now) < Governor::min_backoff;
    if (continuous && now - usage_.wall < usage_interval) return {};
    const ThreadUsage earlier = std::exchange(usage_, ThreadUsage::of_this_thread());
    return continuous ? usage_.preempted_since(earlier) : Clock::duration::zero();
  }

  // Workers read these during a loop.
  ChunkFunction function_{};
  WorkRanges ranges_;
  FirstException exception_;

  // Only the caller uses these.
  alignas(64) const bool pinned_ = threads_are_pinned();
  int max_threads_ = thread_limit();
  int threads_ = 1;
  std::vector<Slot*> team_;
  Clock::duration recent_work_{};  ///< The time in the current burst of loops.
  Clock::time_point last_loop_end_, last_shared_loop_;
  ThreadUsage usage_{};
  std::vector<std::unique_ptr<Slot>> slots_;
};

}  // namespace

void run_on_pool(int chunks, int threads, Wake wake, ChunkFunction function) {
  if (threads < 2 || chunks < 2 || inside_loop) {
    for (int chunk = 0; chunk < chunks; ++chunk) function(chunk);
    return;
  }
  thread_local ThreadPool pool;
  pool.run(chunks, threads, wake, function);
}

}  // namespace throng
