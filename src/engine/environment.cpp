#include "engine/environment.hpp"

#include "population/drivers.hpp"
#include "world/walkable/exits.hpp"

namespace throng {

std::shared_ptr<Fields> Environment::common_fields(const RoutingSpec& routing,
                                                   std::span<const Targets> targets, bool distances) {
  constexpr std::size_t most_cached = 8;
  if (!reused_) return nullptr;
  const std::scoped_lock lock(mutex_);
  for (const auto& [wall_cost, fields] : cached_fields_) {
    if (wall_cost == routing.wall_cost && (fields->distances() != nullptr) == distances &&
        std::ranges::equal(fields->targets(), targets))
      return fields;
  }
  if (cached_fields_.size() == most_cached) return nullptr;
  auto fields = std::make_shared<Fields>(*device_, comm_, world_, map(), routing,
                                         static_cast<int>(targets.size()), distances);
  for (const int field : fields->set_targets(targets)) fields->solve(field, nullptr);
  cached_fields_.push_back({routing.wall_cost, fields});
  return fields;
}

std::vector<float> Environment::distances(RoutingSpec routing) const {
  routing.wall_cost = 0;
  Targets targets;
  for (int exit = 0; exit < std::ssize(world_.exits); ++exit) {
    for (const int component : world_.exits[exit].components) targets.emplace_back(exit, component);
  }
  const Buffer<float> solved(*device_, world_.grid.node_count());
  FieldBuilder(*device_, map(), routing, world_.portal_nodes)
      .solve(merge_seeds(world_, targets), nullptr, solved.get(), nullptr);
  return device_->download(solved.get(), world_.grid.node_count());
}

std::shared_ptr<const StaticFloorFields> Environment::static_fields(const ScenarioSpec& scenario) {
  const std::scoped_lock lock(mutex_);
  std::shared_ptr<const StaticFloorFields>& fields = static_fields_[StaticFloorFields::key(scenario)];
  if (!fields)
    fields = std::make_shared<StaticFloorFields>(scenario, world_, reused_ ? 1 : device_->threads());
  return fields;
}

const HierarchicalField& Environment::hierarchical_field(const RoutingSpec& routing) {
  const std::scoped_lock lock(mutex_);
  return hierarchical_fields_.try_emplace(routing.wall_cost, *device_, comm_, world_, routing).first->second;
}

const BoxIndex& Environment::edge_index() {
  const std::scoped_lock lock(mutex_);
  if (!edge_index_) edge_index_.emplace(index_edges(world_.graph));
  return *edge_index_;
}

}  // namespace throng
