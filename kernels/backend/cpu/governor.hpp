// Decides whether a worker thread is worth using while other programs compete for the cores.
#pragma once

#include <algorithm>
#include <chrono>

namespace throng {

/// A token bucket for one worker: the time that it saves is credit, and the time that loops lose to
/// preemption is debit. A worker in debt is suspended, with exponential back-off.
class Governor {
 public:
  using Clock = std::chrono::steady_clock;

  /// A worker starts with less than a scheduler's time slice, so one preemption is enough to suspend it.
  static constexpr std::chrono::milliseconds initial_credit{1};
  /// A worker that has long been useful survives a few preemptions.
  static constexpr std::chrono::milliseconds max_credit{10};
  static constexpr std::chrono::milliseconds min_backoff{16}, max_backoff{1024};

  [[nodiscard]] bool allows(Clock::time_point now) const { return now >= suspended_until_; }

  void record(Clock::time_point now, Clock::duration saved, Clock::duration lost) {
    credit_ = std::min<Clock::duration>(credit_ + saved - lost, max_credit);
    if (credit_ == max_credit) backoff_ = min_backoff;
    if (credit_ >= Clock::duration::zero()) return;
    suspended_until_ = now + backoff_;
    backoff_ = std::min(2 * backoff_, max_backoff);
    credit_ = initial_credit;
  }

 private:
  Clock::duration credit_ = initial_credit;
  std::chrono::milliseconds backoff_ = min_backoff;
  Clock::time_point suspended_until_;
};

}  // namespace throng
