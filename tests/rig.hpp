// An engine with all that it needs, for tests that look inside.
#pragma once

#include "engine/engine.hpp"

namespace throng::test {

struct Rig {
  explicit Rig(ScenarioSpec given, const std::string& backend = "cpu", Team& team = Team::alone())
      : scenario(std::move(given)),
        device(std::make_shared<Device>(backend, "", 1)),
        site(device, team, scenario),
        roster(draw_roster(scenario, site.world(), 1, team)),
        engine(*device, site, scenario, roster) {}

  std::uint64_t final_hash() {
    while (!engine.finished()) engine.step();
    return engine.ledger().hash;
  }

  ScenarioSpec scenario;
  std::shared_ptr<Device> device;
  Site site;
  Roster roster;
  Engine engine;
};

}  // namespace throng::test
