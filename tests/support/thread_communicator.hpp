// Runs several ranks as threads of one process, with the NCCL test double as their transport.
#pragma once

#include <barrier>
#include <functional>
#include <thread>

#include "support/nccl_double.hpp"

namespace throng::test {

/// A Communicator whose ranks are threads that meet at a barrier.
class ThreadCommunicator final : public Communicator {
 public:
  struct Table {
    explicit Table(int ranks) : barrier(ranks), posted(ranks) {}
    std::barrier<> barrier;
    std::vector<const std::vector<std::string_view>*> posted;
  };

  ThreadCommunicator(Table& table, int rank) : table_(table) {
    rank_ = rank;
    size_ = static_cast<int>(table.posted.size());
  }

  void exchange(const std::vector<std::string_view>& to_each, const ReceiveBuffer& receive_buffer) override {
    table_.posted[rank_] = &to_each;
    table_.barrier.arrive_and_wait();
    for (int from = 0; from < size_; ++from) {
      const std::string_view bytes = (*table_.posted[from])[rank_];
      std::ranges::copy(bytes, static_cast<char*>(receive_buffer(from, bytes.size())));
    }
    table_.barrier.arrive_and_wait();
  }

  void all_reduce(std::span<std::int64_t> values, Op op) override {
    const std::vector<std::int64_t> all = all_gather(std::vector(values.begin(), values.end()));
    std::copy_n(all.begin(), values.size(), values.begin());
    for (std::size_t k = values.size(); k < all.size(); ++k) {
      std::int64_t& value = values[k % values.size()];
      const auto sum = static_cast<std::int64_t>(static_cast<std::uint64_t>(value) + all[k]);
      value = op == Op::sum ? sum : op == Op::min ? std::min(value, all[k]) : std::max(value, all[k]);
    }
  }

  void broadcast(void* data, std::size_t bytes) override {
    auto* const first = static_cast<char*>(data);
    std::ranges::copy(all_gather(std::vector(first, first + (is_root() ? bytes : 0))), first);
  }

  std::unique_ptr<Transport> transport(Backend& backend) override {
    return std::make_unique<NcclTransport>(nccl_double(), *this, backend);
  }

 private:
  Table& table_;
};

inline void on_ranks(int ranks, const std::function<void(Communicator&)>& body) {
  ThreadCommunicator::Table table(ranks);
  std::vector<std::jthread> threads(ranks);
  for (int rank = 0; rank < ranks; ++rank) {
    threads[rank] = std::jthread([&, rank] {
      ThreadCommunicator comm(table, rank);
      body(comm);
    });
  }
}

}  // namespace throng::test
