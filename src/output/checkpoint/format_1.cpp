#include "output/checkpoint/format_1.hpp"

#include <array>
#include <utility>

#include "engine/system.hpp"

namespace throng::format_1 {
namespace {

// The layouts are frozen, so they are spelt out here as words and not taken from today's types. All records
// that this file makes are of version 1, and each system migrates on from there.
template <std::size_t Count>
using Words = std::array<std::int32_t, Count>;

struct Interval {
  std::int32_t begin, end;
  std::vector<Words<4>> sums;
};

[[maybe_unused]] void archive_fields(Archive& archive, Interval& interval) {
  archive(interval.begin, interval.end, interval.sums);
}

template <class... Values>
void add_record(EngineState& state, const char* name, Values&... values) {
  state.systems.push_back({.name = name, .version = 1, .bytes = Archive()(values...).take()});
}

}  // namespace

EngineState read_engine_state(Archive& record) {
  EngineState state;
  std::vector<Words<10>> gates;
  std::vector<std::int32_t> stranded_since;
  std::int32_t next_refresh = 0;
  std::vector<std::int32_t> delay;
  Words<4> peak{};
  std::vector<Interval> intervals;
  record(state.now, gates, stranded_since, next_refresh, delay, peak, intervals, state.hash,
         state.last_departure);
  add_record(state, "exits", gates);
  add_record(state, "floor fields", stranded_since, next_refresh, delay);
  add_record(state, "peak density", peak);
  add_record(state, "measurements", intervals);
  return state;
}

void add_system_records(const std::string& name, const std::string& bytes, const ScenarioSpec& scenario,
                        EngineState& state) {
  if (name == "plans") {
    std::vector<Words<15>> legs;
    std::vector<std::vector<std::int32_t>> blocked_sets;
    std::int32_t stranded = 0;
    std::vector<Words<8>> street_use;
    Archive{bytes}(legs, blocked_sets, stranded, street_use);
    add_record(state, "planned routes", legs, blocked_sets, stranded);
    add_record(state, "street use", street_use);
  }
  if (name == "grid" && scenario.model.on_lattice())
    state.systems.push_back({.name = scenario.model.name, .version = 1, .bytes = bytes});
  if (name == "survey") state.systems.push_back({.name = "frames", .version = 1, .bytes = bytes});
}

void finish(Snapshot& snapshot, const ScenarioSpec& scenario, const Population& population) {
  // The outcome of someone who had not gone held, in `start`, the step to which an official had alerted them.
  std::vector<Words<2>> alerts;
  for (int k = 0; k < std::ssize(snapshot.outcomes); ++k) {
    Outcome& outcome = snapshot.outcomes[k];
    if (outcome.status == Status::remaining && outcome.start > 0)
      alerts.push_back({population.first_id + k, std::exchange(outcome.start, 0)});
  }
  add_record(snapshot.state, "sources", alerts);
  // Without a record "survey", the frames begin at the checkpoint: an interval of 0, and four empty lists.
  if (std::ranges::count(snapshot.state.systems, "frames", &SystemRecord::name) == 0) {
    Words<10> no_frames{};
    add_record(snapshot.state, "frames", no_frames);
  }
  // Format 1 also held the empty state of features that the scenario does not use.
  std::erase_if(snapshot.state.systems,
                [&](const SystemRecord& record) { return !uses_system(scenario, record.name); });
}

}  // namespace throng::format_1
