#include "parallel/nccl_transport.hpp"

#include <dlfcn.h>

#include <exception>
#include <optional>
#include <stdexcept>

namespace throng {
namespace {

std::optional<Nccl> open_nccl() {
  void* library = dlopen("libnccl.so.2", RTLD_NOW);
  if (library == nullptr) library = dlopen(THRONG_NCCL_LIBRARY, RTLD_NOW);
  if (library == nullptr) return std::nullopt;
  Nccl nccl{};
  bool complete = true;
  const auto find = [&](auto& function, const char* name) {
    function = reinterpret_cast<std::remove_reference_t<decltype(function)>>(dlsym(library, name));
    complete = complete && function != nullptr;
  };
  find(nccl.get_unique_id, "ncclGetUniqueId");
  find(nccl.init_rank, "ncclCommInitRank");
  find(nccl.destroy, "ncclCommDestroy");
  find(nccl.abort, "ncclCommAbort");
  find(nccl.get_async_error, "ncclCommGetAsyncError");
  find(nccl.group_start, "ncclGroupStart");
  find(nccl.group_end, "ncclGroupEnd");
  find(nccl.send, "ncclSend");
  find(nccl.receive, "ncclRecv");
  find(nccl.error_string, "ncclGetErrorString");
  return complete ? std::optional(nccl) : std::nullopt;
}

}  // namespace

const Nccl* load_nccl() {
  static const std::optional<Nccl> nccl = open_nccl();
  return nccl ? &*nccl : nullptr;
}

NcclTransport::NcclTransport(const Nccl& nccl, Communicator& comm, Backend& backend)
    : nccl_(nccl), backend_(backend) {
  ncclUniqueId id{};
  if (comm.is_root()) check(nccl.get_unique_id(&id));
  comm.broadcast(&id, sizeof id);
  check(nccl.init_rank(&comm_, comm.size(), id, comm.rank()));
}

/// ncclCommDestroy waits for pending operations, which may never complete after a failure.
NcclTransport::~NcclTransport() { (std::uncaught_exceptions() > 0 ? nccl_.abort : nccl_.destroy)(comm_); }

void NcclTransport::check(ncclResult_t result) const {
  if (result != ncclSuccess)
    throw std::runtime_error(std::string("NCCL failed: ") + nccl_.error_string(result));
}

void NcclTransport::start(std::span<const HaloBuffer> out, std::span<const HaloBuffer> in) {
  auto* const stream = static_cast<cudaStream_t>(backend_.fork());
  check(nccl_.group_start());
  ncclResult_t result = ncclSuccess;
  for (const HaloBuffer& buffer : out) {
    if (result == ncclSuccess)
      result = nccl_.send(buffer.data, buffer.bytes, ncclInt8, buffer.rank, comm_, stream);
  }
  for (const HaloBuffer& buffer : in) {
    if (result == ncclSuccess)
      result = nccl_.receive(buffer.data, buffer.bytes, ncclInt8, buffer.rank, comm_, stream);
  }
  const ncclResult_t ended = nccl_.group_end();  // A group must be ended even after an error.
  check(result);
  check(ended);
}

void NcclTransport::finish() {
  backend_.join();
  ncclResult_t async_error = ncclSuccess;
  check(nccl_.get_async_error(comm_, &async_error));
  check(async_error);
}

}  // namespace throng
