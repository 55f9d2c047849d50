// How much each street has been used.
#pragma once
#include "behavior/street_use.hpp"
#include "engine/device.hpp"
#include "world/graph.hpp"

namespace throng {

class StreetTally {
 public:
  /// It counts nothing unless `wanted`.
  StreetTally(Device& device, Team& team, const Graph& graph, bool wanted)
      : device_(device), team_(team), count_(wanted ? graph.streets.size() : 0) {
    if (count_ == 0) return;
    std::vector<int> streets;
    for (const Piece& piece : graph.pieces) streets.push_back(piece.street);
    piece_street_ = Buffer<int>(device, streets);
    bin_street_.emplace(device, graph.bin_street);
    use_ = Buffer<StreetUse>(device, count_);
    device.fill(use_.get(), count_, 0);
  }

  void look(const Scene& scene, const Leg* legs) {
    if (bin_street_)
      device_.run(TallyStreets{{}, scene, bin_street_->get(), piece_street_.get(), legs, use_.get()},
                  scene.crowd.count);
  }

  /// Over all ranks. Collective.
  std::vector<StreetUse> sums() {
    std::vector<StreetUse> use = device_.download(use_.get(), count_);
    team_.reduce({reinterpret_cast<std::int64_t*>(use.data()), 4 * use.size()}, Team::Op::sum);
    return use;
  }

  void restore(const std::vector<StreetUse>& use) {
    if (team_.leads() && use.size() == count_) device_.upload(use_.get(), use.data(), count_);
  }

 private:
  Device& device_;
  Team& team_;
  std::size_t count_;
  std::optional<Mirror<int>> bin_street_;
  Buffer<int> piece_street_;
  Buffer<StreetUse> use_;
};

}  // namespace throng
