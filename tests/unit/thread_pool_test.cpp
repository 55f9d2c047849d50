// The thread pool, its worker handshake and its governor.
#include "backend/cpu/thread_pool.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <set>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

#include "backend/cpu/governor.hpp"
#include "parallel/parallel_for.hpp"

namespace throng::test {
namespace {

using namespace std::chrono_literals;

/// Each thread has its own pool, so a new thread starts without workers or suspensions.
template <class Body>
void with_new_pool(Body body) {
  std::thread(body).join();
}

template <class Condition>
bool eventually(Condition holds) {
  const auto deadline = std::chrono::steady_clock::now() + 20s;
  while (!holds()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(100us);
  }
  return true;
}

/// The counts are plain integers, so ThreadSanitizer also checks that the loop's end orders the writes.
bool runs_each_chunk_once(int chunks, int threads, Wake wake) {
  std::vector<int> calls(chunks);
  for_each_chunk(chunks, threads, wake, [&](int chunk) { ++calls[chunk]; });
  return std::ranges::count(calls, 1) == chunks;
}

/// Runs a loop whose chunks wait for each other, and returns the threads that ran them.
std::set<pthread_t> threads_in_rendezvous(int threads) {
  std::vector<pthread_t> ran_on(threads);
  std::atomic<int> arrived = 0;
  for_each_chunk(threads, threads, Wake::at_once, [&](int chunk) {
    ran_on[chunk] = pthread_self();
    ++arrived;
    eventually([&] { return arrived == threads; });
  });
  return {ran_on.begin(), ran_on.end()};
}

TEST(ThreadPool, RunsEveryChunkOnce) {
  for (const Wake wake : {Wake::at_once, Wake::when_worthwhile}) {
    for (const int threads : {1, 2, 7, 3}) {
      for (const int chunks : {0, 1, 2, 3, 8, 1000, 100'003})
        EXPECT_TRUE(runs_each_chunk_once(chunks, threads, wake)) << chunks << " on " << threads;
    }
  }
}

TEST(ThreadPool, ParallelForVisitsEveryIndexOnce) {
  for (const std::size_t count : {0, 1, 1023, 1024, 1025, 2049, 100'003}) {
    std::vector<int> calls(count);
    parallel_for(count, 3, [&](std::size_t index) { ++calls.at(index); });
    EXPECT_EQ(std::ranges::count(calls, 1), std::ssize(calls));
  }
}

TEST(ThreadPool, UsesAllTheThreadsItIsGiven) {
  with_new_pool([] { EXPECT_EQ(threads_in_rendezvous(4).size(), 4U); });
}

TEST(ThreadPool, UsesNoMoreThreadsThanItIsGiven) {
  with_new_pool([] {
    for_each_chunk(6, 6, Wake::at_once, [](int) {});
    std::vector<pthread_t> ran_on(60);
    for_each_chunk(60, 2, Wake::at_once, [&](int chunk) {
      ran_on[chunk] = pthread_self();
      std::this_thread::sleep_for(200us);
    });
    EXPECT_LE(std::set(ran_on.begin(), ran_on.end()).size(), 2U);
  });
}

TEST(ThreadPool, WakesAWorkerOnceTheFirstChunkProvesSlow) {
  with_new_pool([] {
    const pthread_t caller = pthread_self();
    std::atomic<bool> helped = false;
    for_each_chunk(8, 2, Wake::when_worthwhile, [&](int chunk) {
      if (pthread_self() != caller) helped = true;
      if (chunk == 0) std::this_thread::sleep_for(1ms);
      if (chunk == 1) eventually([&] { return helped.load(); });
    });
    EXPECT_TRUE(helped);
  });
}

TEST(ThreadPool, SmallLoopsStayOnTheCaller) {
  // Preemption can make any loop look slow, so one undisturbed trial is enough.
  EXPECT_TRUE(eventually([] {
    std::atomic<bool> shared = false;
    with_new_pool([&] {
      const pthread_t caller = pthread_self();
      for (int loop = 0; loop < 2000; ++loop) {
        for_each_chunk(4, 2, Wake::when_worthwhile, [&](int) {
          if (pthread_self() != caller) shared = true;
        });
      }
    });
    return !shared;
  }));
}

std::atomic<bool> worker_is_frozen = false;
std::atomic<bool> worker_may_thaw = false;

/// A signal handler that blocks stands for a scheduler that does not run the thread.
void freeze_worker(int /*signal*/) {
  worker_is_frozen = true;
  eventually([] { return worker_may_thaw.load(); });
  worker_is_frozen = false;
}

TEST(ThreadPool, DoesNotWaitForAWorkerThatIsNotRunning) {
  worker_may_thaw = false;
  const auto previous = std::signal(SIGUSR1, freeze_worker);
  with_new_pool([] {
    std::set<pthread_t> workers = threads_in_rendezvous(2);
    workers.erase(pthread_self());
    ASSERT_EQ(workers.size(), 1U);
    std::this_thread::sleep_for(2 * Governor::min_backoff);
    pthread_kill(*workers.begin(), SIGUSR1);
    ASSERT_TRUE(eventually([] { return worker_is_frozen.load(); }));
    for (int loop = 0; loop < 100; ++loop) EXPECT_TRUE(runs_each_chunk_once(64, 2, Wake::at_once));
    EXPECT_TRUE(worker_is_frozen);
    worker_may_thaw = true;
  });
  std::signal(SIGUSR1, previous);
}

TEST(ThreadPool, SuspendsAWorkerThatStallsInMidChunk) {
  with_new_pool([] {
    const pthread_t caller = pthread_self();
    const auto end = std::chrono::steady_clock::now() + 500ms;
    std::atomic<int> stalls = 0;
    while (std::chrono::steady_clock::now() < end || stalls == 0) {
      for_each_chunk(2, 2, Wake::at_once, [&](int) {
        const bool is_worker = pthread_self() != caller;
        stalls += is_worker ? 1 : 0;
        std::this_thread::sleep_for(is_worker ? 10ms : 200us);
      });
    }
    // Back-off allows five stalls in this time. Without it there would be nearly fifty.
    EXPECT_LE(stalls, 12);
  });
}

TEST(ThreadPool, RunsNestedLoopsSerially) {
  std::vector<int> calls(40 * 50);
  for_each_chunk(40, 3, Wake::at_once, [&](int outer) {
    const pthread_t thread = pthread_self();
    for_each_chunk(50, 3, Wake::at_once, [&](int inner) {
      EXPECT_EQ(pthread_self(), thread);
      ++calls[outer * 50 + inner];
    });
  });
  EXPECT_EQ(std::ranges::count(calls, 1), std::ssize(calls));
}

TEST(ThreadPool, RethrowsTheExceptionOfTheLowestIndex) {
  for (const int threads : {1, 2, 5}) {
    std::string message;
    try {
      parallel_for(5000, threads, [](std::size_t index) {
        if (index == 700) std::this_thread::sleep_for(5ms);
        if (index >= 700) throw std::runtime_error(std::to_string(index));
      });
    } catch (const std::runtime_error& error) {
      message = error.what();
    }
    EXPECT_EQ(message, "700");
    EXPECT_TRUE(runs_each_chunk_once(100, threads, Wake::at_once));
  }
}

TEST(ThreadPool, RethrowsAWorkersException) {
  with_new_pool([] {
    const pthread_t caller = pthread_self();
    std::atomic<bool> thrown = false;
    const auto body = [&](int) {
      if (pthread_self() != caller && !thrown.exchange(true)) throw std::out_of_range("from a worker");
      eventually([&] { return thrown.load(); });
    };
    EXPECT_THROW(for_each_chunk(2, 2, Wake::at_once, body), std::out_of_range);
  });
}

TEST(ThreadPool, ServesManyCallersAtOnce) {
  std::vector<std::jthread> callers(6);
  for (std::jthread& caller : callers) {
    caller = std::jthread([] {
      for (int loop = 0; loop < 1000; ++loop)
        ASSERT_TRUE(
            runs_each_chunk_once(loop, 2 + loop % 3, loop % 2 == 0 ? Wake::at_once : Wake::when_worthwhile));
    });
  }
}

TEST(Governor, DoublesTheSuspensionUpToALimit) {
  Governor governor;
  Governor::Clock::time_point now{1s};
  EXPECT_TRUE(governor.allows(now));
  for (const int suspension : {16, 32, 64, 128, 256, 512, 1024, 1024}) {
    governor.record(now, 100us, 3ms);
    now += std::chrono::milliseconds(suspension);
    EXPECT_FALSE(governor.allows(now - 1us));
    EXPECT_TRUE(governor.allows(now));
  }
}

TEST(Governor, KeepsAWorkerThatSavesMoreThanItLoses) {
  Governor governor;
  const Governor::Clock::time_point now{1s};
  for (int loop = 0; loop < 100; ++loop) governor.record(now, 50ms, 20ms);
  EXPECT_TRUE(governor.allows(now));
}

TEST(Governor, ForgetsOldSuspensionsAndOldCredit) {
  Governor governor;
  Governor::Clock::time_point now{1s};
  for (int loop = 0; loop < 8; ++loop) governor.record(now, 0ms, 3ms);
  now += 1h;
  governor.record(now, 1h, 0ms);
  governor.record(now, 0ms, Governor::max_credit);
  EXPECT_TRUE(governor.allows(now));
  governor.record(now, 0ms, 1ms);
  EXPECT_FALSE(governor.allows(now));
  EXPECT_TRUE(governor.allows(now + Governor::min_backoff));
}

}  // namespace
}  // namespace throng::test
