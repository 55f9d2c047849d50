// The ranks of one run. This base class is a single rank, and a subclass implements the same calls with MPI.
// All calls but `send`, `receive`, `has_message` and `abort` are collective: every rank makes them in one
// order.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "parallel/transport.hpp"

namespace throng {

template <class T>
std::string_view bytes_of(const std::vector<T>& items) {
  return {reinterpret_cast<const char*>(items.data()), items.size() * sizeof(T)};
}

template <class T>
std::vector<T> items_in(std::string_view bytes) {
  std::vector<T> items(bytes.size() / sizeof(T));
  bytes.copy(reinterpret_cast<char*>(items.data()), items.size() * sizeof(T));
  return items;
}

class Communicator {
 public:
  enum class Op { sum, min, max };
  static constexpr int any_source = -1;
  struct Message {
    int from;
    std::string bytes;
  };
  /// Takes a source rank and a size in bytes, and returns the buffer to receive into.
  using ReceiveBuffer = std::function<void*(int, std::size_t)>;

  Communicator() = default;
  Communicator(const Communicator&) = delete;
  Communicator& operator=(const Communicator&) = delete;
  virtual ~Communicator() = default;

  static Communicator& self();
  /// Returns all ranks if mpirun or srun started this process, and otherwise `self()`.
  static Communicator& world();

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] bool is_root() const { return rank_ == 0; }
  [[nodiscard]] int rank_on_node() const { return rank_on_node_; }
  [[nodiscard]] int ranks_on_node() const { return ranks_on_node_; }

  virtual void all_reduce(std::span<std::int64_t> /*values*/, Op /*op*/) {}
  /// The root of every broadcast is rank 0.
  virtual void broadcast(void* /*data*/, std::size_t /*bytes*/) {}
  /// Broadcasts part of an mmap allocation, and remaps it as shared memory so that each node holds one copy.
  /// Until the next call, only rank 0 may write to it, and only while the others do not read it.
  virtual void share(void* data, std::size_t bytes) { broadcast(data, bytes); }
  /// An all-to-all of byte strings of any size, like MPI_Alltoallv.
  virtual void exchange(const std::vector<std::string_view>& to_each, const ReceiveBuffer& receive_buffer);
  virtual void send(int rank, std::string_view bytes);
  virtual Message receive(int rank);
  [[nodiscard]] virtual bool has_message() const { return false; }
  [[nodiscard]] virtual std::unique_ptr<Transport> transport(Backend& backend);
  /// Ends all ranks after a failure. One failed rank prints its message and sets the exit status.
  virtual void abort(const char* message, int status);
  /// Finalises MPI after a successful run.
  virtual void finish() {}

  std::int64_t all_reduced(std::int64_t value, Op op = Op::sum) {
    all_reduce({&value, 1}, op);
    return value;
  }
  void barrier() { all_reduced(0); }
  void broadcast_text(std::string& bytes);

  /// Takes a list for each rank, and returns the list from each.
  template <class T>
  std::vector<std::vector<T>> all_to_all(std::vector<std::vector<T>> lists) {
    if (size_ == 1) return lists;
    std::vector<std::string_view> out(size_);
    for (int rank = 0; rank < size_; ++rank) {
      out[rank] = bytes_of(lists[rank]);
    }
    std::vector<std::vector<T>> in(size_);
    exchange(out, [&](int rank, std::size_t bytes) {
      in[rank].resize(bytes / sizeof(T));
      return in[rank].data();
    });
    return in;
  }

  /// Like `all_to_all`, but concatenates the received lists in rank order.
  template <class T>
  std::vector<T> all_to_all_joined(std::vector<std::vector<T>> lists) {
    lists = all_to_all(std::move(lists));
    for (int rank = 1; rank < size_; ++rank)
      lists[0].insert(lists[0].end(), lists[rank].begin(), lists[rank].end());
    return std::move(lists[0]);
  }

  template <class T>
  std::vector<T> all_gather(const std::vector<T>& items) {
    return all_to_all_joined(std::vector<std::vector<T>>(size_, items));
  }

  /// A request-response exchange. Each request goes to `rank_of(request)`, where `respond` maps a list of
  /// requests to a list of responses. The result is in the order of `requests`.
  template <class Request, class RankOf, class Respond>
  auto query(const std::vector<Request>& requests, RankOf rank_of, Respond respond) {
    if (size_ == 1) return respond(requests);
    std::vector<std::vector<Request>> by_rank(size_);
    for (const Request& request : requests) by_rank[rank_of(request)].push_back(request);
    std::vector<decltype(respond(requests))> replies;
    for (const auto& list : all_to_all(std::move(by_rank))) replies.push_back(respond(list));
    replies = all_to_all(std::move(replies));
    decltype(respond(requests)) responses(requests.size());
    std::vector<std::size_t> taken(size_);
    for (std::size_t k = 0; k < requests.size(); ++k) {
      const int rank = rank_of(requests[k]);
      responses[k] = replies[rank][taken[rank]++];
    }
    return responses;
  }

  /// Returns each count's sum over the lower ranks, like MPI_Exscan.
  std::vector<std::int64_t> exclusive_scan(const std::vector<std::int64_t>& counts);

 protected:
  int rank_ = 0, size_ = 1, rank_on_node_ = 0, ranks_on_node_ = 1;
};

/// Passes what all ranks write to a sink on rank 0, in rank order. Rank 0 holds only one chunk at a time.
class GatherStream {
 public:
  GatherStream(Communicator& comm, std::function<void(std::string_view)> sink)
      : comm_(comm), sink_(std::move(sink)) {}

  void write(std::string_view chunk);
  void close();

 private:
  Communicator& comm_;
  std::function<void(std::string_view)> sink_;
  std::vector<std::string> chunks_;
};

/// Returns null in a build without MPI.
Communicator* start_mpi();

}  // namespace throng
