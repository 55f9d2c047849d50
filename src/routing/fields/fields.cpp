#include "routing/fields/fields.hpp"

#include "world/walkable/exits.hpp"

namespace throng {

bool worth_sharing(const Device& device, const Communicator& comm, std::size_t bytes) {
  return comm.size() > 1 && device.backend().shares_memory() && bytes >= mapped_bytes;
}

Fields::Fields(Device& device, Communicator& comm, const World& world, const MapView& map,
               const RoutingSpec& routing, int count, bool distances)
    : device_(device),
      comm_(comm),
      world_(world),
      builder_(device, map, routing, world.portal_nodes),
      targets_(count),
      directions_(device, static_cast<std::size_t>(count) * map.tile_count * padded_tile_nodes) {
  if (distances)
    distances_ = Buffer<float>(device, static_cast<std::size_t>(count) * world.grid.node_count());
}

std::vector<int> Fields::set_targets(std::span<const Targets> targets) {
  std::vector<int> changed;
  for (int field = 0; field < std::ssize(targets_); ++field) {
    if (has_targets_ && targets_[field] == targets[field]) continue;
    targets_[field] = targets[field];
    if (!targets[field].empty() || distances() != nullptr) changed.push_back(field);
  }
  has_targets_ = true;
  return changed;
}

void Fields::solve(int field, const int* delay, std::span<const float> waits) {
  const std::size_t nodes = world_.grid.node_count();
  const std::size_t words = static_cast<std::size_t>(world_.grid.tile_count()) * padded_tile_nodes;
  int* const directions = directions_.get() + field * words;
  float* const kept = distances() != nullptr ? distances_.get() + field * nodes : nullptr;
  const bool shared = worth_sharing(device_, comm_, nodes * sizeof(float));
  if (shared) comm_.barrier();
  if (!shared || comm_.is_root()) {
    const Buffer<float> spare(device_, kept != nullptr ? 0 : nodes);
    builder_.solve(merge_seeds(world_, targets_[field], waits), delay, kept != nullptr ? kept : spare.get(),
                   directions);
  }
  if (!shared) return;
  comm_.share(directions, words * sizeof(int));
  if (kept != nullptr) comm_.share(kept, nodes * sizeof(float));
}

}  // namespace throng
