// A set of floor fields that each cover the whole map, stored one after the other in the back end's memory.
#pragma once

#include <span>

#include "routing/fields/field_builder.hpp"
#include "world/world.hpp"

namespace throng {

/// The targets of a field, as ascending pairs of an exit and a connected component from which it is used.
using Targets = std::vector<std::pair<int, int>>;

class Fields {
 public:
  /// With `distances`, the travel costs are kept so that fields can be compared, and a field without targets
  /// is solved too.
  Fields(Device& device, Communicator& comm, const World& world, const MapView& map,
         const RoutingSpec& routing, int count, bool distances);

  [[nodiscard]] const int* directions() const { return directions_.get(); }
  [[nodiscard]] const float* distances() const { return distances_.get(); }
  [[nodiscard]] const std::vector<Targets>& targets() const { return targets_; }

  /// Returns the fields whose targets have changed.
  std::vector<int> set_targets(std::span<const Targets> targets);
  /// `delay` may be null. `waits` is empty, or has the cost of passing each exit, m. This is a collective
  /// call: on large maps, ranks on the cpu back end share what rank 0 solves.
  void solve(int field, const int* delay, std::span<const float> waits = {});

 private:
  Device& device_;
  Communicator& comm_;
  const World& world_;
  FieldBuilder builder_;
  std::vector<Targets> targets_;
  bool has_targets_ = false;
  Buffer<int> directions_;
  Buffer<float> distances_;
};

/// Whether the ranks on a machine should share one copy of this many bytes, instead of each computing its
/// own.
bool worth_sharing(const Device& device, const Communicator& comm, std::size_t bytes);

}  // namespace throng
