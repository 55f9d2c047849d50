// Halo exchange over MPI.
#pragma once

#include "parallel/mpi_requests.hpp"
#include "parallel/transport.hpp"

namespace throng {

/// The cpu back end's buffers are sent directly. A GPU's are staged through host memory.
class MpiTransport final : public Transport {
 public:
  MpiTransport(MPI_Comm comm, Backend& backend) : backend_(backend), requests_(comm) {}

  void start(std::span<const HaloBuffer> out, std::span<const HaloBuffer> in) override {
    in_.assign(in.begin(), in.end());
    staged_.resize(in.size() + out.size());
    std::size_t slot = 0;
    for (const HaloBuffer& buffer : in)
      requests_.receive(buffer.rank, MpiRequests::halo, on_host(buffer, slot++), buffer.bytes);
    for (const HaloBuffer& buffer : out) {
      void* data = on_host(buffer, slot++);
      if (data != buffer.data) backend_.download(data, buffer.data, buffer.bytes);
      requests_.send(buffer.rank, MpiRequests::halo, data, buffer.bytes);
    }
    requests_.done();
  }

  void finish() override {
    requests_.wait();
    if (backend_.shares_memory()) return;
    for (std::size_t k = 0; k < in_.size(); ++k)
      backend_.upload(in_[k].data, staged_[k].data(), in_[k].bytes);
  }

 private:
  void* on_host(const HaloBuffer& buffer, std::size_t slot) {
    if (backend_.shares_memory()) return buffer.data;
    staged_[slot].resize(buffer.bytes);
    return staged_[slot].data();
  }

  Backend& backend_;
  MpiRequests requests_;
  std::vector<HaloBuffer> in_;
  std::vector<std::vector<char>> staged_;
};

}  // namespace throng
