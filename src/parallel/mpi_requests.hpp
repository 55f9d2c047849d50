// Non-blocking MPI operations on buffers of any size.
#pragma once

#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <thread>
#include <vector>

namespace throng {

/// Spins at first and then sleeps, so that ranks waiting for rank 0's import leave the cores to its threads.
template <class Done>
void poll_until(Done done) {
  using namespace std::chrono;
  const auto start = steady_clock::now();
  while (!done()) {
    const auto waited = duration_cast<microseconds>(steady_clock::now() - start);
    if (waited > 1ms) {
      std::this_thread::sleep_for(std::min<microseconds>(waited / 32, 5ms));
    } else {
      std::this_thread::yield();
    }
  }
}

/// MPI's counts are `int`, so a large buffer is sent in segments.
template <class Visit>
void for_each_segment(const void* data, std::size_t bytes, Visit visit) {
  constexpr std::size_t max_size = std::size_t{1} << 30;
  for (std::size_t done = 0; done < bytes; done += max_size) {
    visit(static_cast<char*>(const_cast<void*>(data)) + done,
          static_cast<int>(std::min(max_size, bytes - done)));
  }
}

/// The pending requests on one communicator. Results are not checked, because MPI errors are fatal.
class MpiRequests {
 public:
  enum Tag { all_to_all = 1, message, halo, failure };

  explicit MpiRequests(MPI_Comm comm) : comm_(comm) {}

  MPI_Request* next() { return &requests_.emplace_back(); }

  void send(int rank, Tag tag, const void* data, std::size_t bytes) {
    for_each_segment(data, bytes, [&](char* segment, int size) {
      MPI_Isend(segment, size, MPI_BYTE, rank, tag, comm_, next());
    });
  }
  void receive(int rank, Tag tag, void* data, std::size_t bytes) {
    for_each_segment(data, bytes, [&](char* segment, int size) {
      MPI_Irecv(segment, size, MPI_BYTE, rank, tag, comm_, next());
    });
  }

  /// This also drives MPI's progress engine.
  bool done() {
    int flag = 0;
    MPI_Testall(static_cast<int>(requests_.size()), requests_.data(), &flag, MPI_STATUSES_IGNORE);
    return flag != 0;
  }
  void wait() {
    poll_until([&] { return done(); });
    requests_.clear();
  }

 private:
  MPI_Comm comm_;
  std::vector<MPI_Request> requests_;
};

}  // namespace throng
