#include "systems/facilities/stairs.hpp"

namespace throng {

Stairs::Stairs(Device& device, const Levels& levels, double reach)
    : device_(device), reach_(static_cast<float>(reach)) {
  if (!levels.several()) return;
  constexpr double densest = 40;  // per m2: see-think-move has no bodies
  std::vector<LevelView> views;
  std::vector<PortalLine> ends;
  for (const Level& level : levels.levels) {
    views.push_back({static_cast<int>(ends.size()), static_cast<float>(level.speed_up),
                     static_cast<float>(level.speed_down)});
    for (const Portal& portal :
         std::ranges::equal_range(levels.portals, static_cast<int>(views.size()) - 1, {}, &Portal::from)) {
      const Point start = portal.edge.from + levels.shift(portal.from);
      const double width = length(portal.edge.along());
      const Point along = portal.edge.along() * (1 / width);
      ends.push_back({to_fixed(start.x), to_fixed(start.y), static_cast<float>(along.x),
                      static_cast<float>(along.y), static_cast<float>(width),
                      (portal.to - portal.from) * to_fixed(levels.pitch), int{portal.climbs}});
      most_ghosts_ += static_cast<int>(densest * reach * (width + reach));
    }
  }
  views.push_back({static_cast<int>(ends.size()), 0, 0});
  levels_ = Buffer<LevelView>(device, views);
  ends_ = Buffer<PortalLine>(device, ends);
  counts_ = Buffer<int>(device, std::vector<int>(2));
  view_ = {levels_.get(), ends_.get(), static_cast<int>(levels.levels.size()), to_fixed(levels.south),
           to_fixed(levels.pitch)};
}

int Stairs::plan(int agents) {
  if (view_.levels == nullptr) return 0;
  if (device_.download(counts_.get(), 2)[1] != 0)
    throw std::runtime_error(
        "too many people are at the ends of stairs at once. Lower model.neighbor_distance.");
  return slots_ = std::min(most_ghosts_, 2 * agents + 64);
}

void Stairs::cast_ghosts(AgentStore& agents) {
  if (slots_ == 0) return;
  const int first = agents.grow(slots_);
  device_.fill(counts_.get(), 1, 0);
  device_.run(FillRows{{}, agents.crowd().agents, first, agents.empty_row()}, slots_);
  device_.run(CopyPortalImages{{}, agents.crowd().agents, view_, reach_, first, slots_, counts_.get()},
              first);
}

}  // namespace throng
