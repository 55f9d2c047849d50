// An engine with its device, environment and population, for tests that read its internal state.
#pragma once

#include "engine/engine.hpp"

namespace throng::test {

struct EngineHarness {
  explicit EngineHarness(ScenarioSpec given, const std::string& backend = "cpu",
                         Communicator& comm = Communicator::self())
      : scenario(std::move(given)),
        device(std::make_shared<Device>(backend, "", 1)),
        environment(device, comm, scenario),
        population(sample_population(scenario, environment.world(), 1, comm)),
        engine(*device, environment, scenario, population) {}

  std::uint64_t final_hash() {
    while (!engine.finished()) engine.step();
    return engine.outcomes().hash;
  }

  ScenarioSpec scenario;
  std::shared_ptr<Device> device;
  Environment environment;
  Population population;
  Engine engine;
};

}  // namespace throng::test
