// Halos from GPU to GPU.
#pragma once

#include <nccl.h>

#include "parallel/communicator.hpp"

namespace throng {

/// The part of NCCL in use. It is loaded on demand, so Throng starts where it is not installed.
struct Nccl {
  decltype(&ncclGetUniqueId) get_unique_id;
  decltype(&ncclCommInitRank) init_rank;
  decltype(&ncclCommDestroy) destroy;
  decltype(&ncclCommAbort) abort;
  decltype(&ncclCommGetAsyncError) get_async_error;
  decltype(&ncclGroupStart) group_start;
  decltype(&ncclGroupEnd) group_end;
  decltype(&ncclSend) send;
  decltype(&ncclRecv) receive;
  decltype(&ncclGetErrorString) error_string;
};

/// Null if there is no NCCL.
const Nccl* load_nccl();

/// All sends and receives of a step are one group on the back end's second stream. The host waits for
/// nothing.
class NcclTransport final : public Transport {
 public:
  NcclTransport(const Nccl& nccl, Communicator& comm, Backend& backend);
  ~NcclTransport() override;

  void start(std::span<const HaloBuffer> out, std::span<const HaloBuffer> in) override;
  void finish() override;

 private:
  void check(ncclResult_t result) const;

  const Nccl& nccl_;
  Backend& backend_;
  ncclComm_t ranks_ = nullptr;
};

}  // namespace throng
