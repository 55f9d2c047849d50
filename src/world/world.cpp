#include "world/world.hpp"

#include <stdexcept>

namespace throng {

/// Zones are matched by value, since the runs of a study share a World but each has its own ScenarioSpec.
const Shape& World::shape_of(const Zone& zone) const {
  for (const ZoneShape& known : zones) {
    if (known.zone.floor == zone.floor && known.zone.area.same_source(zone.area)) return known.shape;
  }
  throw std::logic_error(zone.origin.text() + ": this zone was not declared with KeyVisitor::zone");
}

std::string World::describe(Point point) const {
  const Point plan = origin + levels.locate(point).plan;
  return fmt::format("({:.1f}, {:.1f}){}", plan.x, plan.y,
                     levels.is_multilevel() ? " on " + levels.levels[levels.level_at(point)].name : "");
}

}  // namespace throng
