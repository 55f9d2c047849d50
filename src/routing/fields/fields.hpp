// A few whole floor fields, one after the other in the back end's memory.
#pragma once

#include <span>

#include "routing/fields/field_builder.hpp"
#include "world/world.hpp"

namespace throng {

/// Pairs of an exit and a component from which it is used, ascending.
using Targets = std::vector<std::pair<int, int>>;

class Fields {
 public:
  /// With `distances` they are kept for comparing the fields, and a field without targets is solved too.
  Fields(Device& device, Communicator& comm, const World& world, const MapView& map,
         const RoutingSpec& routing, int count, bool distances);

  [[nodiscard]] const int* pages() const { return pages_.get(); }
  [[nodiscard]] const float* distances() const { return distances_.get(); }
  [[nodiscard]] const std::vector<Targets>& targets() const { return targets_; }

  /// Returns the fields whose targets have changed.
  std::vector<int> aim(std::span<const Targets> targets);
  /// `delay` may be null. Collective: on large maps, ranks on the cpu back end share what rank 0 solves.
  void solve(int field, const int* delay);

 private:
  Device& device_;
  Communicator& comm_;
  const World& world_;
  FieldBuilder builder_;
  std::vector<Targets> targets_;
  bool aimed_ = false;
  Buffer<int> pages_;
  Buffer<float> distances_;
};

/// Whether ranks hold one copy a node of something this large, or each makes its own.
bool worth_sharing(const Device& device, const Communicator& comm, std::size_t bytes);

}  // namespace throng
