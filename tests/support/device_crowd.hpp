// Random crowds in the memory of a back end, for tests that launch single kernels.
#pragma once

#include <numeric>

#include "geometry/fixed_point.hpp"
#include "models/step_context.hpp"
#include "runtime/agent_store.hpp"
#include "support/sampler.hpp"
#include "support/support.hpp"

namespace throng::test {

inline Point position_of(const AgentState& agent) { return {to_metres(agent.x), to_metres(agent.y)}; }
inline Point velocity_of(const AgentState& agent) { return {agent.vx, agent.vy}; }
inline Point heading_of(const AgentState& agent) {
  const Vec2<float> heading = unpack_direction<float>(agent.heading);
  return {heading.x, heading.y};
}

/// Returns walking agents at the positions that `position` draws. Their sizes, speeds and headings are
/// random.
inline std::vector<AgentRow> random_agents(Sampler& random, int count,
                                           const std::function<Point()>& position) {
  std::vector<AgentRow> rows(count, ColumnSet().initial_row());
  for (int id = 0; id < count; ++id) {
    AgentRow& row = rows[id];
    const Point at = position();
    const Point heading = random.direction();
    row.id = id;
    row.cell = -1;
    row.x = to_fixed(at.x);
    row.y = to_fixed(at.y);
    row.radius = static_cast<float>(random.between(0.15, 0.3));
    row.speed = static_cast<float>(random.between(0.6, 2));
    row.heading = pack_direction<float>({static_cast<float>(heading.x), static_cast<float>(heading.y)});
    const Point velocity = (heading * 0.6 + random.direction() * 0.4) * random.between(0, row.speed);
    row.vx = static_cast<float>(velocity.x);
    row.vy = static_cast<float>(velocity.y);
  }
  return rows;
}

inline std::vector<AgentRow> random_agents(Sampler& random, int count, const Box& area) {
  return random_agents(random, count, [&] { return random.point_in(area); });
}

/// Holds agents, sorted into a cell list for a map of up to 100 x 100 m.
class DeviceCrowd {
 public:
  static constexpr float time_step = 0.1f;

  explicit DeviceCrowd(const std::vector<AgentRow>& rows, const Options& options = one_thread())
      : device(options.backend, options.isa, options.threads),
        store(device, {.grid = cell_grid_for({100, 100}, 1.6)}) {
    store.append(rows);
    store.sort();
    before = read();
  }

  [[nodiscard]] int count() const { return store.count(); }
  [[nodiscard]] std::vector<AgentRow> read() { return store.read(0, count()); }
  template <class T>
  [[nodiscard]] std::vector<T> read(const Buffer<T>& values) {
    return device.download(values.get(), count());
  }

  /// Returns a context without a map.
  [[nodiscard]] StepContext context(int now = 0) const {
    StepContext context{};
    context.crowd = store.crowd();
    context.step = time_step;
    context.now = now;
    return context;
  }

  /// Returns an array with one value for each agent, in the sorted order.
  [[nodiscard]] Buffer<int> column(const std::function<int(const AgentRow&)>& value_of) {
    std::vector<int> values(count());
    std::ranges::transform(before, values.begin(), value_of);
    return {device, values};
  }
  [[nodiscard]] Buffer<int> filled(int size, int value) { return {device, std::vector<int>(size, value)}; }

  template <class Kernel>
  void run(const Kernel& kernel) {
    device.run(kernel, count());
  }

  Device device;
  AgentStore store;
  std::vector<AgentRow> before;  ///< The sorted agents, before any kernel has run.
};

}  // namespace throng::test
