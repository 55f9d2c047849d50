// One thread of the pool, and the handshake by which its owner offers it work.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <thread>

#include "backend/cpu/scheduler.hpp"

namespace throng {

/// An offer can be withdrawn until the worker accepts it, so the owner never waits for a worker to start.
/// Only the owner calls these methods.
class alignas(64) Worker {
 public:
  /// The worker calls `task` for each offer that it accepts, and sleeps after `spin_time` without one.
  Worker(std::function<void()> task, std::chrono::microseconds spin_time)
      : task_(std::move(task)), spin_time_(spin_time), thread_([this] { serve(); }) {}
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;
  ~Worker() {
    state_ = State::stopped;
    futex_wake(&state_);
    thread_.join();
  }

  [[nodiscard]] pthread_t handle() { return thread_.native_handle(); }

  /// Returns false if the worker is asleep.
  bool offer_if_awake() { return change(State::spinning, State::offered); }
  void offer_and_wake() {
    if (!offer_if_awake() && change(State::asleep, State::offered)) futex_wake(&state_);
  }
  /// Returns false if the worker has already accepted the offer.
  bool withdraw_offer() { return change(State::offered, State::spinning); }

  [[nodiscard]] bool is_working() const { return state_ == State::working; }
  void sleep_until_done() {
    if (!change(State::working, State::awaited)) return;
    while (state_ == State::awaited) sleep_in(State::awaited);
  }

 private:
  using Clock = std::chrono::steady_clock;
  /// `awaited` is `working` with the owner asleep.
  enum class State : std::uint32_t { spinning, asleep, offered, working, awaited, stopped };

  bool change(State from, State to) { return state_.compare_exchange_strong(from, to); }
  void sleep_in(State state) { futex_wait(&state_, static_cast<std::uint32_t>(state)); }

  void serve() {
    while (await_offer()) {
      if (!change(State::offered, State::working)) continue;
      task_();
      if (state_.exchange(State::spinning) == State::awaited) futex_wake(&state_);
    }
  }

  /// Returns false once the worker is stopped. It soon yields between polls, so that any other thread on its
  /// core runs while the worker holds no chunk.
  bool await_offer() {
    constexpr std::chrono::microseconds yield_after{10};
    const Clock::time_point start = Clock::now();
    while (state_ == State::spinning) {
      const Clock::duration waited = Clock::now() - start;
      if (waited < yield_after) {
        cpu_relax();
      } else if (waited < spin_time_) {
        std::this_thread::yield();
      } else {
        change(State::spinning, State::asleep);
      }
    }
    while (state_ == State::asleep) sleep_in(State::asleep);
    return state_ != State::stopped;
  }

  std::atomic<State> state_ = State::spinning;
  std::function<void()> task_;
  std::chrono::microseconds spin_time_;
  std::thread thread_;
};

}  // namespace throng
