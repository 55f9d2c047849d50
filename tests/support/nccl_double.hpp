// This test double stands in for NCCL's point-to-point calls, by the rules of its documentation:
// - a send and its receive match in order, and must have the same size and type;
// - both block their stream until matched, and only those of one group proceed together;
// - nothing is enqueued before the outermost group ends, and nothing moves before the stream runs;
// - all ranks make a communicator from one id, and destroy it only when its work is done.
#pragma once

#include <condition_variable>
#include <cstring>
#include <deque>
#include <map>
#include <mutex>

#include "backend/gpu/emulated_stream.hpp"
#include "parallel/nccl_transport.hpp"

struct ncclComm {
  int rank, ranks;
  int pending = 0;
};

namespace throng::test {

struct NcclCall {
  bool sends;
  void* data;
  std::size_t count;
  ncclDataType_t type;
  int peer;
  ncclComm* comm;
  cudaStream_t stream;
};

class NcclNetwork {
 public:
  ncclResult_t require(bool holds, const char* otherwise) {
    const std::scoped_lock lock(violations_mutex_);
    if (!holds) violations_ += std::string(otherwise) + "; ";
    return holds ? ncclSuccess : ncclInvalidUsage;
  }
  std::string take_violations() {
    messages_.clear();
    return std::exchange(violations_, {});
  }

  /// Matches the sends and receives of one group. It runs when the stream reaches the group.
  void perform(const std::vector<NcclCall>& group) {
    std::unique_lock lock(mutex_);
    const auto await = [&](auto happened, const char* otherwise) {
      return require(
                 changed_.wait_for(lock, std::chrono::seconds(group.size() > 1 ? 60 : timeout_s), happened),
                 otherwise) == ncclSuccess;
    };
    for (const NcclCall& call : group) {
      if (call.sends)
        messages_[{call.comm->rank, call.peer}].push_back(
            {call.type, {static_cast<char*>(call.data), call.count}});
    }
    changed_.notify_all();
    for (const NcclCall& call : group) {
      std::deque<Message>& queue = messages_[{call.peer, call.comm->rank}];
      if (call.sends || !await([&] { return !queue.empty(); }, "a receive was never sent")) continue;
      if (require(queue[0].type == call.type && queue[0].bytes.size() == call.count, "sizes differ") ==
          ncclSuccess)
        std::memcpy(call.data, queue[0].bytes.data(), call.count);
      queue.pop_front();
      ++delivered;
      changed_.notify_all();
    }
    for (const NcclCall& call : group) {
      if (call.sends)
        await([&] { return messages_[{call.comm->rank, call.peer}].empty(); }, "a send was never received");
      --call.comm->pending;
    }
  }

  int delivered = 0;

 private:
  static constexpr int timeout_s = 1;
  struct Message {
    ncclDataType_t type;
    std::string bytes;
  };

  std::mutex mutex_, violations_mutex_;
  std::condition_variable changed_;
  std::map<std::pair<int, int>, std::deque<Message>> messages_;
  std::string violations_;
};

inline NcclNetwork& nccl_network() {
  static NcclNetwork network;
  return network;
}

class NcclGroup {
 public:
  static ncclResult_t start() {
    ++of_this_thread().depth_;
    return ncclSuccess;
  }

  static ncclResult_t end() {
    if (of_this_thread().depth_ == 0) return nccl_network().require(false, "no group to end");
    if (--of_this_thread().depth_ > 0 || of_this_thread().calls_.empty()) return ncclSuccess;
    const std::vector<NcclCall> calls = std::exchange(of_this_thread().calls_, {});
    reinterpret_cast<EmulatedStream*>(calls[0].stream)->work.emplace_back([calls] {
      nccl_network().perform(calls);
    });
    return ncclSuccess;
  }

  /// Outside a group, a call is a group of its own.
  static ncclResult_t add(const NcclCall& call) {
    const bool valid = call.peer >= 0 && call.peer < call.comm->ranks && call.data != nullptr &&
                       call.stream != nullptr && call.type == ncclInt8 &&
                       (of_this_thread().calls_.empty() || of_this_thread().calls_[0].stream == call.stream);
    if (!valid) return nccl_network().require(false, "a bad peer, buffer, type or stream");
    start();
    of_this_thread().calls_.push_back(call);
    ++call.comm->pending;
    return end();
  }

 private:
  static NcclGroup& of_this_thread() {
    thread_local NcclGroup group;
    return group;
  }

  int depth_ = 0;
  std::vector<NcclCall> calls_;
};

inline const Nccl& nccl_double() {
  const auto destroy = [](ncclComm_t comm) {
    const std::unique_ptr<ncclComm> owned(comm);
    return nccl_network().require(comm->pending == 0, "destroyed with work pending");
  };
  static const Nccl nccl{
      [](ncclUniqueId* id) {
        id->internal[7] = 'x';
        return ncclSuccess;
      },
      [](ncclComm_t* comm, int ranks, ncclUniqueId id, int rank) {
        *comm = new ncclComm{rank, ranks};
        return nccl_network().require(id.internal[7] == 'x' && rank >= 0 && rank < ranks,
                                      "a wrong id or rank");
      },
      destroy,
      destroy,
      [](ncclComm_t /*comm*/, ncclResult_t* result) { return *result = ncclSuccess; },
      NcclGroup::start,
      NcclGroup::end,
      [](const void* data, std::size_t count, ncclDataType_t type, int peer, ncclComm_t comm,
         cudaStream_t stream) {
        return NcclGroup::add({true, const_cast<void*>(data), count, type, peer, comm, stream});
      },
      [](void* data, std::size_t count, ncclDataType_t type, int peer, ncclComm_t comm, cudaStream_t stream) {
        return NcclGroup::add({false, data, count, type, peer, comm, stream});
      },
      [](ncclResult_t /*result*/) { return "invalid usage"; }};
  return nccl;
}

}  // namespace throng::test
