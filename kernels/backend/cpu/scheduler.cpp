#include "backend/cpu/scheduler.hpp"

#include <linux/futex.h>
#include <omp.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <vector>

namespace throng {
namespace {

/// Counts from the caller's place. With more threads than places, consecutive threads share one.
int place_of_thread(int number, int threads) {
  const int places = omp_get_num_places();
  const int first = std::max(0, omp_get_place_num());
  const omp_proc_bind_t policy = omp_get_proc_bind();
  if (policy == omp_proc_bind_spread || policy == omp_proc_bind_close || policy == omp_proc_bind_true) {
    const bool spread = policy == omp_proc_bind_spread || threads > places;
    return (first + (spread ? number * places / threads : number)) % places;
  }
  return first;
}

}  // namespace

void futex_wait(const void* word, std::uint32_t expected) {
  syscall(SYS_futex, word, FUTEX_WAIT_PRIVATE, expected, nullptr, nullptr, 0);
}

void futex_wake(const void* word) { syscall(SYS_futex, word, FUTEX_WAKE_PRIVATE, 1, nullptr, nullptr, 0); }

std::chrono::nanoseconds cpu_time(pthread_t thread) {
  clockid_t clock{};
  timespec time{};
  if (pthread_getcpuclockid(thread, &clock) == 0) clock_gettime(clock, &time);
  return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

ThreadUsage ThreadUsage::of_this_thread() {
  rusage usage{};
  getrusage(RUSAGE_THREAD, &usage);
  return {.wall = std::chrono::steady_clock::now(),
          .cpu = cpu_time(pthread_self()),
          .voluntary_switches = usage.ru_nvcsw,
          .involuntary_switches = usage.ru_nivcsw};
}

std::chrono::nanoseconds ThreadUsage::preempted_since(const ThreadUsage& earlier) const {
  const std::int64_t involuntary = involuntary_switches - earlier.involuntary_switches;
  const std::int64_t voluntary = voluntary_switches - earlier.voluntary_switches;
  const std::chrono::nanoseconds off_cpu = (wall - earlier.wall) - (cpu - earlier.cpu);
  if (involuntary == 0 || off_cpu.count() < 0) return {};
  return off_cpu / (involuntary + voluntary) * involuntary;
}

bool threads_are_pinned() { return omp_get_proc_bind() != omp_proc_bind_false && omp_get_num_places() > 0; }

// The OpenMP runtime pins the main thread when it loads, and new threads would inherit that one place.
void pin_thread(pthread_t thread, int number, int threads) {
  const int place = place_of_thread(number, threads);
  std::vector<int> cpus(omp_get_place_num_procs(place));
  if (cpus.empty()) return;
  omp_get_place_proc_ids(place, cpus.data());
  std::vector<cpu_set_t> mask(std::ranges::max(cpus) / CPU_SETSIZE + 1);
  const std::size_t bytes = mask.size() * sizeof(cpu_set_t);
  for (const int cpu : cpus) CPU_SET_S(cpu, bytes, mask.data());
  pthread_setaffinity_np(thread, bytes, mask.data());
}

int thread_limit() { return omp_get_thread_limit(); }

}  // namespace throng
