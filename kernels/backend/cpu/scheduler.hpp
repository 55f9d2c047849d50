// What the thread pool needs from the Linux scheduler: futexes, CPU clocks and thread affinity.
#pragma once

#include <pthread.h>

#include <chrono>
#include <cstdint>

namespace throng {

/// Sleeps if the 32-bit word holds `expected`, and may return spuriously. Unlike std::atomic::wait it does
/// not yield first, which beside a busy program would cost a whole time slice.
void futex_wait(const void* word, std::uint32_t expected);
void futex_wake(const void* word);

/// Tells the core that this is a spin loop.
inline void cpu_relax() {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  asm volatile("yield");
#endif
}

std::chrono::nanoseconds cpu_time(pthread_t thread);

/// A thread's accounting at one moment.
struct ThreadUsage {
  std::chrono::steady_clock::time_point wall;
  std::chrono::nanoseconds cpu;
  std::int64_t voluntary_switches, involuntary_switches;

  static ThreadUsage of_this_thread();
  /// Estimates the time lost to preemption, as the involuntary switches' share of the time off the CPU.
  [[nodiscard]] std::chrono::nanoseconds preempted_since(const ThreadUsage& earlier) const;
};

/// Whether OMP_PROC_BIND or OMP_PLACES asks for threads to be pinned.
bool threads_are_pinned();
/// Pins a thread to the place that OpenMP would give to thread `number` of a team of `threads`.
void pin_thread(pthread_t thread, int number, int threads);
/// OMP_THREAD_LIMIT, or a very large number.
int thread_limit();

}  // namespace throng
