// The Communicator for runs under mpirun or srun.
#include <fcntl.h>
#include <fmt/format.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstring>

#include "parallel/communicator.hpp"
#include "parallel/mpi_transport.hpp"
#ifdef THRONG_HAS_NCCL
#include "parallel/nccl_transport.hpp"
#endif

namespace throng {
namespace {

void broadcast_on(MPI_Comm comm, void* data, std::size_t bytes) {
  MpiRequests requests(comm);
  for_each_segment(data, bytes, [&](char* segment, int size) {
    MPI_Ibcast(segment, size, MPI_BYTE, 0, comm, requests.next());
  });
  requests.wait();
}

void all_reduce_on(MPI_Comm comm, std::span<std::int64_t> values, MPI_Op op) {
  MpiRequests requests(comm);
  for_each_segment(values.data(), values.size_bytes(), [&](char* segment, int size) {
    MPI_Iallreduce(MPI_IN_PLACE, segment, size / 8, MPI_INT64_T, op, comm, requests.next());
  });
  requests.wait();
}

/// Returns a memfd with these contents, or -1. Unlike /dev/shm, it has no quota and needs no cleanup.
int memory_file(const char* data, std::size_t bytes) {
  const int file = memfd_create("throng", MFD_CLOEXEC);
  for (std::size_t done = 0; file >= 0 && done < bytes;) {
    const ssize_t written = write(file, data + done, bytes - done);
    if (written <= 0) {
      close(file);
      return -1;
    }
    done += written;
  }
  return file;
}

class MpiCommunicator final : public Communicator {
 public:
  MpiCommunicator() {
    int running = 0;
    MPI_Initialized(&running);
    started_here_ = running == 0;
    int granted = MPI_THREAD_FUNNELED;
    if (started_here_) MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &granted);
    if (granted < MPI_THREAD_FUNNELED)
      throw std::runtime_error("this MPI allows no threads. Use one that was built with them.");
    MPI_Comm_dup(MPI_COMM_WORLD, &all_);
    // The duplicate inherits an embedding program's error handler, but no call here checks its result.
    MPI_Comm_set_errhandler(all_, MPI_ERRORS_ARE_FATAL);
    MPI_Comm_rank(all_, &rank_);
    MPI_Comm_size(all_, &size_);
    MPI_Comm_split_type(all_, MPI_COMM_TYPE_SHARED, rank_, MPI_INFO_NULL, &node_);
    MPI_Comm_rank(node_, &rank_on_node_);
    MPI_Comm_size(node_, &ranks_on_node_);
    MPI_Comm_split(all_, rank_on_node_ == 0 ? 0 : MPI_UNDEFINED, rank_, &leaders_);
  }

  void all_reduce(std::span<std::int64_t> values, Op op) override {
    all_reduce_on(all_, values, op == Op::sum ? MPI_SUM : op == Op::min ? MPI_MIN : MPI_MAX);
  }

  void broadcast(void* data, std::size_t bytes) override { broadcast_on(all_, data, bytes); }

  void share(void* data, std::size_t bytes) override {
    if (rank_on_node_ == 0) broadcast_on(leaders_, data, bytes);
    if (ranks_on_node_ == 1) return;
    // Whole pages are mapped, and the two ends are copied. All ranks have the same page offset.
    auto* start = static_cast<char*>(data);
    const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
    const std::size_t head = std::min(bytes, (page - reinterpret_cast<std::uintptr_t>(data) % page) % page);
    const std::size_t body = (bytes - head) / page * page;
    broadcast_on(node_, start, head);
    if (body > 0 && !map_from_leader(start + head, body)) broadcast_on(node_, start + head, body);
    broadcast_on(node_, start + head + body, bytes - head - body);
  }

  void exchange(const std::vector<std::string_view>& to_each, const ReceiveBuffer& receive_buffer) override {
    std::vector<std::uint64_t> out(size_);
    std::vector<std::uint64_t> in(size_);
    for (int rank = 0; rank < size_; ++rank) out[rank] = to_each[rank].size();
    MpiRequests requests(all_);
    MPI_Ialltoall(out.data(), 1, MPI_UINT64_T, in.data(), 1, MPI_UINT64_T, all_, requests.next());
    requests.wait();
    std::vector<void*> buffers(size_);
    for (int rank = 0; rank < size_; ++rank) buffers[rank] = receive_buffer(rank, in[rank]);
    for (int rank = 0; rank < size_; ++rank)
      requests.receive(rank, MpiRequests::all_to_all, buffers[rank], in[rank]);
    for (int rank = 0; rank < size_; ++rank)
      requests.send(rank, MpiRequests::all_to_all, to_each[rank].data(), out[rank]);
    requests.wait();
  }

  void send(int rank, std::string_view bytes) override {
    const std::uint64_t size = bytes.size();
    MpiRequests requests(all_);
    requests.send(rank, MpiRequests::message, &size, sizeof size);
    requests.send(rank, MpiRequests::message, bytes.data(), size);
    requests.wait();
  }

  Message receive(int rank) override {
    Message message{rank, {}};
    poll_until([&] { return (message.from = sender_of(MpiRequests::message, rank)) >= 0; });
    std::uint64_t size = 0;
    MpiRequests requests(all_);
    requests.receive(message.from, MpiRequests::message, &size, sizeof size);
    requests.wait();
    message.bytes.resize(size);
    requests.receive(message.from, MpiRequests::message, message.bytes.data(), size);
    requests.wait();
    return message;
  }

  [[nodiscard]] bool has_message() const override { return sender_of(MpiRequests::message, any_source) >= 0; }

  std::unique_ptr<Transport> transport(Backend& backend) override {
#ifdef THRONG_HAS_NCCL
    // NCCL refuses two ranks on one GPU.
    const Nccl* nccl = backend.target() == Target::cuda && ranks_on_node_ <= backend.devices_on_node()
                           ? load_nccl()
                           : nullptr;
    if (all_reduced(nccl != nullptr ? 1 : 0, Op::min) == 1)
      return std::make_unique<NcclTransport>(*nccl, *this, backend);
#endif
    return std::make_unique<MpiTransport>(all_, backend);
  }

  /// Only one rank prints. A rank that was notified of an earlier failure does not, and among ranks that fail
  /// together the lowest does.
  void abort(const char* message, int status) override {
    using namespace std::chrono_literals;
    bool reports = !failure_notice_arrives(size_, 20ms);
    MpiRequests notices(all_);
    for (int rank = rank_ + 1; reports && rank < rank_ + size_; ++rank)
      notices.send(rank % size_, MpiRequests::failure, "!", 1);
    reports = reports && !failure_notice_arrives(rank_, 500ms);
    if (!reports) std::this_thread::sleep_for(30s);  // The reporting rank aborts this one meanwhile.
    Communicator::abort(message, status);
    MPI_Abort(all_, status);
  }

  void finish() override {
    barrier();
    if (started_here_) MPI_Finalize();
  }

 private:
  /// Returns -1 if no message is pending.
  [[nodiscard]] int sender_of(int tag, int rank) const {
    int found = 0;
    MPI_Status status;
    MPI_Iprobe(rank == any_source ? MPI_ANY_SOURCE : rank, tag, all_, &found, &status);
    return found != 0 ? status.MPI_SOURCE : -1;
  }

  [[nodiscard]] bool failure_notice_arrives(int below, std::chrono::milliseconds timeout) const {
    const auto until = std::chrono::steady_clock::now() + timeout;
    bool arrived = false;
    poll_until([&] {
      for (int rank = 0; rank < below; ++rank)
        arrived = arrived || sender_of(MpiRequests::failure, rank) >= 0;
      return arrived || std::chrono::steady_clock::now() > until;
    });
    return arrived;
  }

  /// Maps the node leader's memfd. Returns false if any rank cannot open it, as in separate containers.
  bool map_from_leader(char* pages, std::size_t bytes) {
    struct stat own {};
    int file = rank_on_node_ == 0 ? memory_file(pages, bytes) : -1;
    if (file >= 0) fstat(file, &own);
    std::int64_t source[3] = {getpid(), file, static_cast<std::int64_t>(own.st_ino)};
    broadcast_on(node_, source, sizeof source);
    if (rank_on_node_ != 0)
      file = open(fmt::format("/proc/{}/fd/{}", source[0], source[1]).c_str(), O_RDWR | O_CLOEXEC);
    const bool same = file >= 0 && fstat(file, &own) == 0 &&
                      static_cast<std::int64_t>(own.st_ino) == source[2] &&
                      static_cast<std::size_t>(own.st_size) == bytes;
    std::int64_t all_can = same ? 1 : 0;
    all_reduce_on(node_, {&all_can, 1}, MPI_MIN);
    const bool failed = all_can == 1 && mmap(pages, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED,
                                             file, 0) == MAP_FAILED;
    if (file >= 0) close(file);
    if (failed) throw std::bad_alloc();
    return all_can == 1;
  }

  MPI_Comm all_ = MPI_COMM_NULL, node_ = MPI_COMM_NULL, leaders_ = MPI_COMM_NULL;
  bool started_here_ = false;
};

}  // namespace

Communicator* start_mpi() {
  static MpiCommunicator comm;
  return &comm;
}

}  // namespace throng
