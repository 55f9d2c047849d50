#pragma once

#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <thread>
#include <vector>

namespace throng {

/// Spins at first and then sleeps, so that ranks which wait for an import leave it their processors.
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

/// MPI counts in `int`, so large buffers go in pieces.
template <class Visit>
void for_pieces(const void* data, std::size_t bytes, Visit visit) {
  constexpr std::size_t most = std::size_t{1} << 30;
  for (std::size_t done = 0; done < bytes; done += most) {
    visit(static_cast<char*>(const_cast<void*>(data)) + done, static_cast<int>(std::min(most, bytes - done)));
  }
}

/// Operations under way on one communicator. An error in MPI ends all ranks, which is its default.
class MpiRequests {
 public:
  enum Tag { lists = 1, message, halo, failure };

  explicit MpiRequests(MPI_Comm ranks) : ranks_(ranks) {}

  MPI_Request* next() { return &requests_.emplace_back(); }

  void send(int rank, Tag tag, const void* data, std::size_t bytes) {
    for_pieces(data, bytes,
               [&](char* piece, int size) { MPI_Isend(piece, size, MPI_BYTE, rank, tag, ranks_, next()); });
  }
  void receive(int rank, Tag tag, void* data, std::size_t bytes) {
    for_pieces(data, bytes,
               [&](char* piece, int size) { MPI_Irecv(piece, size, MPI_BYTE, rank, tag, ranks_, next()); });
  }

  /// Also gives MPI a turn to move data.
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
  MPI_Comm ranks_;
  std::vector<MPI_Request> requests_;
};

}  // namespace throng
