#include "systems/measure/measurements.hpp"

namespace throng {

Gauges::Gauges(Device& device, Communicator& comm, const World& world, double step)
    : device_(device),
      comm_(comm),
      count_(static_cast<int>(world.measures.size())),
      pitch_(to_fixed(world.levels.pitch)),
      sums_(device, count_),
      device_peak_(device, 1) {
  const auto fixed = [](double metres) { return to_fixed(std::clamp(metres, -1000.0, 261000.0)); };
  std::vector<MeasurementShape> gauges;
  std::vector<FixedSegment> edges;
  for (const Shape& shape : world.measures) {
    const Box box = shape.bounds().grown(world.top_speed * step + 1);
    const int first = static_cast<int>(edges.size());
    for (const LineSegment& edge : shape.edges())
      edges.push_back({fixed(edge.from.x), fixed(edge.from.y), fixed(edge.to.x), fixed(edge.to.y)});
    gauges.push_back({fixed(box.low.x), fixed(box.low.y), fixed(box.high.x), fixed(box.high.y), first,
                      static_cast<int>(edges.size()), static_cast<int>(!shape.rings.empty())});
  }
  gauges_ = Buffer<MeasurementShape>(device, gauges);
  edges_ = Buffer<FixedSegment>(device, edges);
  device.fill(sums_.get(), count_, 0);
}

void Gauges::count(const Crowd& crowd) {
  if (count_ > 0)
    device_.run(AccumulateMeasurements{{}, crowd, gauges_.get(), edges_.get(), sums_.get(), count_, pitch_},
                crowd.count);
}

void Gauges::collect(AgentStore& agents, int now) {
  find_peak(agents, now);
  const int begin = readings_.empty() ? 0 : readings_.back().end;
  if (count_ == 0 || now == begin) return;
  std::vector<std::int64_t> words =
      device_.download(&sums_.get()->first, 2 * static_cast<std::size_t>(count_));
  comm_.all_reduce(words, Communicator::Op::sum);
  readings_.push_back({begin, now, {}});
  for (std::size_t k = 0; k < words.size(); k += 2) readings_.back().sums.push_back({words[k], words[k + 1]});
  device_.fill(sums_.get(), count_, 0);
}

void Gauges::find_peak(AgentStore& agents, int now) {
  device_.fill(device_peak_.get(), 1, 0);
  device_.run(FindPeak{{}, agents.crowd(), device_peak_.get(), agents.scratch(0)}, agents.count());
  const std::int64_t found = device_.download(device_peak_.get(), 1)[0];
  const int people = static_cast<int>(-(found >> 32));
  const auto most = static_cast<int>(comm_.all_reduced(people, Communicator::Op::max));
  if (most <= peak_.people) return;
  const std::vector<AgentRow> rivals =
      comm_.all_gather(agents.read(static_cast<int>(found & 0xffffffff), people == most ? 1 : 0));
  const AgentRow first =
      std::ranges::min(rivals, {}, [](const AgentRow& row) { return std::pair(row.cell, row.id); });
  peak_ = {most, now, first.x, first.y};
}

}  // namespace throng
