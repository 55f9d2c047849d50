#include "parallel/communicator.hpp"

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <stdexcept>

#include "throng/error.hpp"

namespace throng {
namespace {

/// Starting MPI takes a third of a second, so it is skipped unless mpirun or srun started the process.
Communicator& find_communicator() {
  const char* size = std::getenv("OMPI_COMM_WORLD_SIZE");
  for (const char* name : {"PMI_SIZE", "SLURM_STEP_NUM_TASKS"})
    size = size != nullptr ? size : std::getenv(name);
  const bool world = size != nullptr ? std::string_view(size) != "1" : std::getenv("PMIX_RANK") != nullptr;
  if (!world) return Communicator::self();
  if (Communicator* comm = start_mpi()) return *comm;
  throw InputError(
      "this Throng was built without MPI. Start it without mpirun, or build it with Open MPI installed.");
}

}  // namespace

#ifndef THRONG_HAS_MPI
Communicator* start_mpi() { return nullptr; }
#endif

Communicator& Communicator::self() {
  static Communicator comm;
  return comm;
}

Communicator& Communicator::world() {
  static Communicator& comm = find_communicator();
  return comm;
}

void Communicator::exchange(const std::vector<std::string_view>& to_each,
                            const ReceiveBuffer& receive_buffer) {
  void* buffer = receive_buffer(0, to_each[0].size());
  if (!to_each[0].empty()) std::memcpy(buffer, to_each[0].data(), to_each[0].size());
}

void Communicator::send(int /*rank*/, std::string_view /*bytes*/) {
  throw std::logic_error("no other rank to send to");
}
Communicator::Message Communicator::receive(int /*rank*/) {
  throw std::logic_error("no other rank to receive from");
}
std::unique_ptr<Transport> Communicator::transport(Backend& /*backend*/) { return nullptr; }
void Communicator::abort(const char* message, int /*status*/) {
  std::fprintf(stderr, "throng: %s\n", message);
}

void Communicator::broadcast_text(std::string& bytes) {
  std::size_t size = bytes.size();
  broadcast(&size, sizeof size);
  bytes.resize(size);
  broadcast(bytes.data(), size);
}

std::vector<std::int64_t> Communicator::exclusive_scan(const std::vector<std::int64_t>& counts) {
  const std::vector<std::int64_t> all = all_gather(counts);
  std::vector<std::int64_t> before(counts.size());
  for (std::size_t k = 0; k < rank_ * counts.size(); ++k) before[k % counts.size()] += all[k];
  return before;
}

void GatherStream::write(std::string_view chunk) {
  if (chunk.empty()) return;
  if (comm_.is_root()) {
    sink_(chunk);
  } else {
    chunks_.emplace_back(chunk);
  }
}

/// A rank sends only on request, so rank 0 buffers no unexpected messages. Its last message is empty.
void GatherStream::close() {
  if (!comm_.is_root()) {
    comm_.receive(0);
    for (const std::string& chunk : chunks_) comm_.send(0, chunk);
    chunks_.clear();
    return comm_.send(0, {});
  }
  for (int rank = 1; rank < comm_.size(); ++rank) {
    comm_.send(rank, {});
    for (std::string chunk; !(chunk = comm_.receive(rank).bytes).empty();) sink_(chunk);
  }
}

}  // namespace throng
