#include "engine/gauges.hpp"

namespace throng {

Gauges::Gauges(Device& device, const World& world, double step)
    : device_(device),
      count_(static_cast<int>(world.measures.size())),
      sums_(device, count_),
      device_peak_(device, 1) {
  const auto fixed = [](double metres) { return to_fixed(std::clamp(metres, -1000.0, 261000.0)); };
  std::vector<Gauge> gauges;
  std::vector<GaugeEdge> edges;
  for (const Shape& shape : world.measures) {
    const Box box = shape.bounds().grown(world.top_speed * step + 1);
    const int first = static_cast<int>(edges.size());
    for (const Edge& edge : shape.edges())
      edges.push_back({fixed(edge.from.x), fixed(edge.from.y), fixed(edge.to.x), fixed(edge.to.y)});
    gauges.push_back({fixed(box.low.x), fixed(box.low.y), fixed(box.high.x), fixed(box.high.y), first,
                      static_cast<int>(edges.size()), static_cast<int>(!shape.rings.empty())});
  }
  gauges_ = Buffer<Gauge>(device, gauges);
  edges_ = Buffer<GaugeEdge>(device, edges);
  device.fill(sums_.get(), count_, 0);
}

void Gauges::count(const Crowd& crowd) {
  if (count_ > 0)
    device_.run(ReadGauges{{}, crowd, gauges_.get(), edges_.get(), sums_.get(), count_}, crowd.count);
}

void Gauges::collect(const Crowd& crowd, int now) {
  find_peak(crowd, now);
  const int begin = readings_.empty() ? 0 : readings_.back().end;
  if (count_ == 0 || now == begin) return;
  readings_.push_back({begin, now, device_.download(sums_.get(), count_)});
  device_.fill(sums_.get(), count_, 0);
}

void Gauges::find_peak(const Crowd& crowd, int now) {
  if (crowd.count == 0) return;
  device_.fill(device_peak_.get(), 1, 0);
  device_.run(FindPeak{{}, crowd, device_peak_.get()}, crowd.count);
  const std::int64_t found = device_.download(device_peak_.get(), 1)[0];
  const int people = static_cast<int>(-(found >> 32));
  if (people <= peak_.people) return;
  const Body body = device_.download(crowd.bodies + (found & 0xffffffff), 1)[0];
  peak_ = {people, now, body.x, body.y};
}

}  // namespace throng
