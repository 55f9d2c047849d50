#pragma once

#include "parallel/mpi_requests.hpp"
#include "parallel/transport.hpp"

namespace throng {

/// Straight from the cpu back end's memory, and through the host from a device's.
class MpiTransport final : public Transport {
 public:
  MpiTransport(MPI_Comm ranks, Backend& backend) : backend_(backend), requests_(ranks) {}

  void start(std::span<const Parcel> out, std::span<const Parcel> in) override {
    in_.assign(in.begin(), in.end());
    staged_.resize(in.size() + out.size());
    std::size_t slot = 0;
    for (const Parcel& parcel : in)
      requests_.receive(parcel.rank, MpiRequests::halo, on_host(parcel, slot++), parcel.bytes);
    for (const Parcel& parcel : out) {
      void* data = on_host(parcel, slot++);
      if (data != parcel.data) backend_.download(data, parcel.data, parcel.bytes);
      requests_.send(parcel.rank, MpiRequests::halo, data, parcel.bytes);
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
  void* on_host(const Parcel& parcel, std::size_t slot) {
    if (backend_.shares_memory()) return parcel.data;
    staged_[slot].resize(parcel.bytes);
    return staged_[slot].data();
  }

  Backend& backend_;
  MpiRequests requests_;
  std::vector<Parcel> in_;
  std::vector<std::vector<char>> staged_;
};

}  // namespace throng
