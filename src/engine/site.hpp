// What does not depend on the seed: the world, its copy on the device, and the fields that lead out of it.
// The runs of an ensemble share one.
#pragma once

#include <map>
#include <mutex>

#include "engine/atlas.hpp"
#include "engine/device_map.hpp"
#include "routing/hop_fields.hpp"

namespace throng {

class Site {
 public:
  /// Collective. If `reused`, each run on it has one rank and may have any thread, and it keeps the fields
  /// that runs start with.
  Site(std::shared_ptr<Device> device, Team& team, const ScenarioSpec& scenario, bool reused = false)
      : device_(std::move(device)),
        team_(reused ? Team::alone() : team),
        world_(build_world(scenario, device_->threads(), team)),
        map_(*device_, world_.grid),
        reused_(reused) {}

  [[nodiscard]] const World& world() const { return world_; }
  [[nodiscard]] MapView map() const { return map_.view(); }
  [[nodiscard]] Team& team() const { return team_; }

  /// Solved, and not to be changed. Null if the run should make its own.
  std::shared_ptr<Fields> common_fields(const RoutingSpec& routing, std::span<const Targets> targets,
                                        bool distances);
  /// From each node to the nearest of all exits, in metres of level ground. Not collective.
  [[nodiscard]] std::vector<float> distances(RoutingSpec routing) const;
  std::shared_ptr<const HopFields> hop_fields(const ScenarioSpec& scenario);
  const Atlas& atlas(const RoutingSpec& routing);

 private:
  struct Kept {
    double wall_cost;
    std::shared_ptr<Fields> fields;
  };

  std::shared_ptr<Device> device_;
  Team& team_;
  World world_;
  DeviceMap map_;
  bool reused_;
  std::mutex mutex_;
  std::vector<Kept> kept_;
  std::map<std::string, std::shared_ptr<const HopFields>> hop_fields_;
  std::map<double, Atlas> atlases_;  ///< By the wall cost.
};

}  // namespace throng
