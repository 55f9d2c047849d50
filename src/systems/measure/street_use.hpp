// How much each street has been used.
#pragma once
#include "measure/street_use.hpp"
#include "runtime/device.hpp"
#include "world/streets/graph.hpp"

namespace throng {

class StreetTally {
 public:
  /// It counts nothing unless `wanted`.
  StreetTally(Device& device, Communicator& comm, const Graph& graph, bool wanted)
      : device_(device), comm_(comm), count_(wanted ? graph.streets.size() : 0) {
    if (count_ == 0) return;
    std::vector<int> streets;
    for (const Edge& piece : graph.edges) streets.push_back(piece.street);
    piece_street_ = Buffer<int>(device, streets);
    bin_street_.emplace(device, graph.bin_street);
    use_ = Buffer<StreetUse>(device, count_);
    device.fill(use_.get(), count_, 0);
  }

  void look(const StepContext& context, const Leg* legs) {
    if (bin_street_)
      device_.run(TallyStreets{{}, context, bin_street_->get(), piece_street_.get(), legs, use_.get()},
                  context.crowd.count);
  }

  /// Over all ranks. Collective.
  std::vector<StreetUse> sums() {
    std::vector<StreetUse> use = device_.download(use_.get(), count_);
    comm_.all_reduce({reinterpret_cast<std::int64_t*>(use.data()), 4 * use.size()}, Communicator::Op::sum);
    return use;
  }

  void restore(const std::vector<StreetUse>& use) {
    if (comm_.is_root() && use.size() == count_) device_.upload(use_.get(), use.data(), count_);
  }

 private:
  Device& device_;
  Communicator& comm_;
  std::size_t count_;
  std::optional<Mirror<int>> bin_street_;
  Buffer<int> piece_street_;
  Buffer<StreetUse> use_;
};

}  // namespace throng
