#include "engine/stairs.hpp"

namespace throng {

Stairs::Stairs(Device& device, const Storeys& storeys, double reach)
    : device_(device), reach_(static_cast<float>(reach)) {
  if (!storeys.several()) return;
  constexpr double densest = 40;  // per m2: see-think-move has no bodies
  std::vector<SheetView> sheets;
  std::vector<StairEnd> ends;
  for (const Sheet& sheet : storeys.sheets) {
    sheets.push_back({static_cast<int>(ends.size()), static_cast<float>(sheet.speed_up),
                      static_cast<float>(sheet.speed_down)});
    for (const Landing& landing : std::ranges::equal_range(
             storeys.landings, static_cast<int>(sheets.size()) - 1, {}, &Landing::from)) {
      const Point start = landing.edge.from + storeys.shift(landing.from);
      const double width = length(landing.edge.along());
      const Point along = landing.edge.along() * (1 / width);
      ends.push_back({to_fixed(start.x), to_fixed(start.y), static_cast<float>(along.x),
                      static_cast<float>(along.y), static_cast<float>(width),
                      (landing.to - landing.from) * to_fixed(storeys.pitch), int{landing.climbs}});
      most_ghosts_ += static_cast<int>(densest * reach * (width + reach));
    }
  }
  sheets.push_back({static_cast<int>(ends.size()), 0, 0});
  sheets_ = Buffer<SheetView>(device, sheets);
  ends_ = Buffer<StairEnd>(device, ends);
  counts_ = Buffer<int>(device, std::vector<int>(2));
  view_ = {sheets_.get(), ends_.get(), static_cast<int>(storeys.sheets.size()), to_fixed(storeys.south),
           to_fixed(storeys.pitch)};
}

int Stairs::plan(int agents) {
  if (view_.sheets == nullptr) return 0;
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
  device_.run(CastGhosts{{}, agents.crowd().agents, view_, reach_, first, slots_, counts_.get()}, first);
}

}  // namespace throng
