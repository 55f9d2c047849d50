// The scenario's part of the reference of keys.
#include <fmt/format.h>

#include "scenario/reference/reference.hpp"
#include "scenario/toml/values.hpp"

namespace throng {
namespace {

constexpr const char* reference_page = R"(# Keys

`throng print keys` generates this page from the declarations that Throng reads files by, so do not edit it.

A default in code type is the value that an absent key takes; one in plain type says what holds without the key.
Ranges include both ends, and `-` is the unit of a pure number. An unknown key is an error.

## Types of value

### Quantity

A quantity is a number, or a distribution from which each person draws a value, such as
`{{ normal = [1.34, 0.26], min = 0.5 }}`. It takes exactly one of the first five keys. Tails beyond the range of the
quantity's own key are cut off.
{}
### Named speed

These distributions, in m/s, are from section 14.4 of "Multi-Agent Simulation for Evacuation Process Analysis".

| Name | Distribution |
|---|---|
{}
### Geometry

A geometry is inline WKT, the path of a file, or an inline table such as `{{ file = "town.gpkg", layer = "parks" }}`.
{}
## Scenario files
{})";

template <class Spec>
void describe_defaults(KeyVisitor& keys) {
  Spec spec;
  describe(keys, spec);
}

void describe_default_scenario(KeyVisitor& keys) {
  ScenarioSpec scenario;
  describe(keys, scenario);
  // The default of time.step depends on keys of [model], so it is listed with those.
  keys.table({"model", ""}, false, true, [&](KeyVisitor& inner) {
    double step = scenario.model.traits().default_step;
    inner.number({"time.step", "The time step under this model. Set it in `[time]`.", "s"}, step, step_range);
  });
}

}  // namespace

std::string scenario_key_reference() {
  std::string speeds;
  for (const auto& [name, speed] : named_speeds)
    speeds += fmt::format("| `\"{}\"` | `{}` |\n", name, as_toml(speed));
  return fmt::format(reference_page, markdown_of_keys(describe_defaults<Distribution>), speeds,
                     markdown_of_keys(describe_defaults<Geometry>),
                     markdown_of_keys(describe_default_scenario));
}

}  // namespace throng
