// Everything that does not depend on the seed: the world, its copy on the device, and the floor fields and
// indices that are derived from it. The runs of an ensemble share one Environment.
#pragma once

#include <map>
#include <mutex>

#include "geometry/box_index.hpp"
#include "import/build_world.hpp"
#include "routing/fields/device_map.hpp"
#include "routing/fields/hierarchical_field.hpp"
#include "routing/fields/static_fields.hpp"

namespace throng {

class Environment {
 public:
  /// Collective. If it is `reused`, each run on it has one rank and may be on any thread, and it caches the
  /// floor fields that runs start with.
  Environment(std::shared_ptr<Device> device, Communicator& comm, const ScenarioSpec& scenario,
              bool reused = false)
      : device_(std::move(device)),
        comm_(reused ? Communicator::self() : comm),
        world_(build_world(scenario, device_->threads(), comm)),
        map_(*device_, world_.grid),
        reused_(reused) {}

  [[nodiscard]] const World& world() const { return world_; }
  [[nodiscard]] MapView map() const { return map_.view(); }
  [[nodiscard]] Communicator& comm() const { return comm_; }

  /// Returns solved fields that the caller must not change, or null if the run should solve its own.
  std::shared_ptr<Fields> common_fields(const RoutingSpec& routing, std::span<const Targets> targets,
                                        bool distances);
  /// Returns the distance from each node to the nearest exit, in metres of level ground. Not collective.
  [[nodiscard]] std::vector<float> distances(RoutingSpec routing) const;
  std::shared_ptr<const StaticFloorFields> static_fields(const ScenarioSpec& scenario);
  const HierarchicalField& hierarchical_field(const RoutingSpec& routing);
  /// A spatial index of the edges of the street graph.
  const BoxIndex& edge_index();

 private:
  struct CachedFields {
    double wall_cost;
    std::shared_ptr<Fields> fields;
  };

  std::shared_ptr<Device> device_;
  Communicator& comm_;
  World world_;
  DeviceMap map_;
  bool reused_;
  std::mutex mutex_;
  std::vector<CachedFields> cached_fields_;
  std::map<std::string, std::shared_ptr<const StaticFloorFields>> static_fields_;
  std::map<double, HierarchicalField> hierarchical_fields_;  ///< By the wall cost.
  std::optional<BoxIndex> edge_index_;
};

}  // namespace throng
