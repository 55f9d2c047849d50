// Prints one step of a scenario, for a peer to repeat: a row an agent of x, y, the velocity, the preferred
// velocity and the new velocity. Usage: orca_step SCENARIO STEPS_BEFORE [KEY=VALUE]...
#include <fmt/core.h>

#include "engine/engine.hpp"

namespace {

std::vector<throng::AgentRow> by_id(throng::Engine& engine) {
  std::vector<throng::AgentRow> rows = engine.present();
  std::ranges::sort(rows, {}, &throng::AgentRow::id);
  return rows;
}

void print_step(const std::vector<std::string>& arguments) {
  using namespace throng;
  const ScenarioSpec scenario = read_scenario(arguments.at(1), {arguments.begin() + 3, arguments.end()});
  Device device("cpu", "", 0);
  const World world = build_world(scenario, device.threads());
  const Roster roster = draw_roster(scenario, world, device.threads());
  Engine engine(device, scenario, world, roster);
  for (int step = std::stoi(arguments.at(2)); step > 0; --step) engine.step();
  const std::vector<AgentRow> before = by_id(engine);
  engine.step();
  const std::vector<AgentRow> after = by_id(engine);
  if (after.size() != before.size()) throw std::runtime_error("someone left in this step");
  for (std::size_t k = 0; k < before.size(); ++k) {
    const Vec2<float> preferred = unpack_direction<float>(after[k].heading) * after[k].speed;
    fmt::print("{} {} {} {} {} {} {} {}\n", to_metres(before[k].x), to_metres(before[k].y), before[k].vx,
               before[k].vy, preferred.x, preferred.y, after[k].vx, after[k].vy);
  }
}

}  // namespace

int main(int argc, char** argv) {
  try {
    if (argc < 3) throw std::runtime_error("usage: orca_step SCENARIO STEPS_BEFORE [KEY=VALUE]...");
    print_step({argv, argv + argc});
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
