// Halo exchange from GPU to GPU over NCCL.
#pragma once

#include <nccl.h>

#include "parallel/communicator.hpp"

namespace throng {

/// The NCCL functions in use. They are loaded with dlopen, so that Throng also starts without NCCL installed.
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

/// Returns null if NCCL cannot be loaded.
const Nccl* load_nccl();

/// A step's sends and receives are one group on the back end's second stream. The host never blocks.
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
  ncclComm_t comm_ = nullptr;
};

}  // namespace throng
