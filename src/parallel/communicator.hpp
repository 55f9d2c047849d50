// The ranks of one run. This class is a team of one; under a launcher, MPI stands behind the same calls.
// All but those for messages are collective: every rank makes them, in the same order.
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
  /// Gives the place for so many bytes from a rank.
  using Room = std::function<void*(int, std::size_t)>;

  Communicator() = default;
  Communicator(const Communicator&) = delete;
  Communicator& operator=(const Communicator&) = delete;
  virtual ~Communicator() = default;

  static Communicator& self();
  /// All ranks if a launcher started this process, or else `self()`.
  static Communicator& world();

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] bool is_root() const { return rank_ == 0; }
  [[nodiscard]] int rank_on_node() const { return rank_on_node_; }
  [[nodiscard]] int ranks_on_node() const { return ranks_on_node_; }

  virtual void all_reduce(std::span<std::int64_t> /*values*/, Op /*op*/) {}
  /// From rank 0.
  virtual void broadcast(void* /*data*/, std::size_t /*bytes*/) {}
  /// The same for part of a mapped allocation, which the ranks of a node then hold only once. Until the next
  /// call, only rank 0 may write to it, and only while the others do not read it.
  virtual void share(void* data, std::size_t bytes) { broadcast(data, bytes); }
  virtual void exchange(const std::vector<std::string_view>& to_each, const Room& room);
  virtual void send(int rank, std::string_view bytes);
  virtual Message receive(int rank);
  [[nodiscard]] virtual bool has_message() const { return false; }
  [[nodiscard]] virtual std::unique_ptr<Transport> transport(Backend& backend);
  /// After a failure: one of the ranks that failed prints its message, and all end with its status.
  virtual void abort(const char* message, int status);
  /// After success, before the process ends.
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

  /// The same, as one list in the order of the ranks.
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

  /// Sends each question to `rank_of(question)`, where `answer` turns a list of them into a list of answers.
  template <class Question, class RankOf, class Answer>
  auto ask(const std::vector<Question>& questions, RankOf rank_of, Answer answer) {
    if (size_ == 1) return answer(questions);
    std::vector<std::vector<Question>> asked(size_);
    for (const Question& question : questions) asked[rank_of(question)].push_back(question);
    std::vector<decltype(answer(questions))> replies;
    for (const auto& list : all_to_all(std::move(asked))) replies.push_back(answer(list));
    replies = all_to_all(std::move(replies));
    decltype(answer(questions)) answers(questions.size());
    std::vector<std::size_t> taken(size_);
    for (std::size_t k = 0; k < questions.size(); ++k) {
      const int rank = rank_of(questions[k]);
      answers[k] = replies[rank][taken[rank]++];
    }
    return answers;
  }

  /// For each count, its sum over the ranks before this one.
  std::vector<std::int64_t> exclusive_scan(const std::vector<std::int64_t>& counts);

 protected:
  int rank_ = 0, size_ = 1, rank_on_node_ = 0, ranks_on_node_ = 1;
};

/// Passes what all ranks write to a sink on rank 0, rank after rank. Rank 0 keeps one piece at a time.
class GatherStream {
 public:
  GatherStream(Communicator& comm, std::function<void(std::string_view)> sink)
      : comm_(comm), sink_(std::move(sink)) {}

  void write(std::string_view piece);
  void close();

 private:
  Communicator& comm_;
  std::function<void(std::string_view)> sink_;
  std::vector<std::string> pieces_;
};

/// Null in a build without MPI.
Communicator* start_mpi();

}  // namespace throng
