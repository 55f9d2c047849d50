// Stands in for NCCL's point-to-point calls, by the rules of its documentation:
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
    mail_.clear();
    return std::exchange(violations_, {});
  }

  /// On the stream.
  void perform(const std::vector<NcclCall>& group) {
    std::unique_lock lock(mutex_);
    const auto await = [&](auto happened, const char* otherwise) {
      return require(
                 changed_.wait_for(lock, std::chrono::seconds(group.size() > 1 ? 60 : patience), happened),
                 otherwise) == ncclSuccess;
    };
    for (const NcclCall& call : group) {
      if (call.sends)
        mail_[{call.comm->rank, call.peer}].push_back(
            {call.type, {static_cast<char*>(call.data), call.count}});
    }
    changed_.notify_all();
    for (const NcclCall& call : group) {
      std::deque<Letter>& box = mail_[{call.peer, call.comm->rank}];
      if (call.sends || !await([&] { return !box.empty(); }, "a receive was never sent")) continue;
      if (require(box[0].type == call.type && box[0].bytes.size() == call.count, "sizes differ") ==
          ncclSuccess)
        std::memcpy(call.data, box[0].bytes.data(), call.count);
      box.pop_front();
      ++delivered;
      changed_.notify_all();
    }
    for (const NcclCall& call : group) {
      if (call.sends)
        await([&] { return mail_[{call.comm->rank, call.peer}].empty(); }, "a send was never received");
      --call.comm->pending;
    }
  }

  int delivered = 0;

 private:
  static constexpr int patience = 1;
  struct Letter {
    ncclDataType_t type;
    std::string bytes;
  };

  std::mutex mutex_, violations_mutex_;
  std::condition_variable changed_;
  std::map<std::pair<int, int>, std::deque<Letter>> mail_;
  std::string violations_;
};

inline NcclNetwork& nccl_network() {
  static NcclNetwork network;
  return network;
}

class NcclGroup {
 public:
  static ncclResult_t start() {
    ++own().depth_;
    return ncclSuccess;
  }

  static ncclResult_t end() {
    if (own().depth_ == 0) return nccl_network().require(false, "no group to end");
    if (--own().depth_ > 0 || own().calls_.empty()) return ncclSuccess;
    const std::vector<NcclCall> calls = std::exchange(own().calls_, {});
    reinterpret_cast<EmulatedStream*>(calls[0].stream)->work.emplace_back([calls] {
      nccl_network().perform(calls);
    });
    return ncclSuccess;
  }

  /// Outside a group, a call is a group of its own.
  static ncclResult_t add(const NcclCall& call) {
    const bool valid = call.peer >= 0 && call.peer < call.comm->ranks && call.data != nullptr &&
                       call.stream != nullptr && call.type == ncclInt8 &&
                       (own().calls_.empty() || own().calls_[0].stream == call.stream);
    if (!valid) return nccl_network().require(false, "a bad peer, buffer, type or stream");
    start();
    own().calls_.push_back(call);
    ++call.comm->pending;
    return end();
  }

 private:
  static NcclGroup& own() {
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
