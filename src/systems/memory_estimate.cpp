#include "systems/memory_estimate.hpp"

#include "engine/outcomes.hpp"
#include "io/limits.hpp"
#include "runtime/agent_store.hpp"
#include "systems/navigation/field_navigation.hpp"

namespace throng {
namespace {

constexpr std::size_t sorting_bytes = 36;
constexpr std::size_t person_bytes = sizeof(Person) + sizeof(Outcome);
/// The core columns, in a crowd that is sorted in place.
constexpr std::size_t least_agent_bytes = sizeof(AgentState) + sizeof(Body) + 4 * sizeof(int);

}  // namespace

std::size_t bytes_to_run(const ScenarioSpec& scenario, const World& world, const Population& population) {
  constexpr std::size_t program = std::size_t{60} << 20;
  const std::size_t columns =
      requirements_of({.scenario = scenario, .world = world, .population = population}).columns.size();
  const std::size_t agent_bytes = 2 * columns * sizeof(int) + sizeof(Body) + sorting_bytes;
  return program + world.grid.bytes() + FieldNavigation::bytes_needed(scenario, world, population.cohorts) +
         population.people.size() * (person_bytes + sizeof(Outcome) + agent_bytes);
}

void expect_to_fit(const ScenarioSpec& scenario, const World* world, Device& device, int ranks) {
  constexpr const char* remedy = "Lower 'count', raise map.cell, or run on more ranks with more memory.";
  const double people = scenario.counted_people();
  const double map =
      world != nullptr
          ? static_cast<double>(world->grid.bytes() + FieldNavigation::bytes_needed(scenario, *world, {}))
          : 0;
  const double on_device = people / ranks * least_agent_bytes + map;
  Backend& backend = device.backend();
  const bool on_gpu = backend.name() == "cuda";
  const std::string what = fmt::format("{:.0f} people{}", people, world != nullptr ? " and this map" : "");
  expect_memory(people / ranks * person_bytes + (on_gpu ? 0 : on_device), scenario.origin, what, remedy);
  if (!on_gpu || on_device < 1) return;
  // Other programs may be using the GPU, so only a trial allocation tells what is free.
  void* trial = backend.allocate(static_cast<std::size_t>(on_device));
  if (trial == nullptr)
    scenario.origin.fail("{} would take at least {:.1f} GB, more than the GPU has free. {}", what,
                         on_device / 1e9, remedy);
  backend.release(trial, static_cast<std::size_t>(on_device));
}

}  // namespace throng
