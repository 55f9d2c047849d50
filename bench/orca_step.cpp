// Prints one step of a scenario, so that RVO2 can repeat it. Each row is an agent's position, velocity,
// preferred velocity and new velocity. Usage: orca_step SCENARIO STEPS_BEFORE [KEY=VALUE]...
#include <fmt/core.h>

#include "engine/engine.hpp"

namespace {

void print_step(const std::vector<std::string>& arguments) {
  using namespace throng;
  const ScenarioSpec scenario = read_scenario(arguments.at(1), {arguments.begin() + 3, arguments.end()});
  const auto device = std::make_shared<Device>("cpu", "", 0);
  Environment environment(device, Communicator::self(), scenario);
  const Population population = sample_population(scenario, environment.world(), device->threads());
  Engine engine(*device, environment, scenario, population);
  for (int step = std::stoi(arguments.at(2)); step > 0; --step) engine.step();
  const std::vector<AgentState> before = engine.present();
  engine.step();
  const std::vector<AgentState> after = engine.present();
  if (after.size() != before.size()) throw std::runtime_error("someone left in this step");
  for (std::size_t k = 0; k < before.size(); ++k) {
    const Vec2<float> preferred = unpack_direction<float>(before[k].heading) * before[k].speed;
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
