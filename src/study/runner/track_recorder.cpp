#include "study/runner/track_recorder.hpp"

namespace throng {
namespace {

constexpr double recorded_frame = 0.1;  // s
constexpr double least_progress = 1;    // m

template <class Row>
Point position_in(const Row& row) {
  return {to_metres(row.x), to_metres(row.y)};
}

}  // namespace

TrackRecorder::TrackRecorder(const ScenarioSpec& scenario, int people, double lock_time)
    : tracks_{.people = std::vector<Track>(people), .framerate = 1 / scenario.time.step},
      steps_per_frame_(std::max(1, static_cast<int>(std::lround(recorded_frame / scenario.time.step)))),
      lock_steps_(step_at(lock_time, scenario.time.step)) {}

void TrackRecorder::observe(Engine& engine) {
  if (engine.now() % steps_per_frame_ != 0) return;
  std::vector<AgentState> present = engine.present();
  for (const AgentState& agent : present)
    tracks_.people[agent.id].samples.push_back({static_cast<double>(engine.now()), position_in(agent)});
  check_for_lock(engine, std::move(present));
}

void TrackRecorder::check_for_lock(const Engine& engine, std::vector<AgentState> present) {
  if (engine.can_leave() == could_leave_) {
    if (engine.now() < checked_at_ + lock_steps_) return;
    double progress = 0;
    int walkers = 0;
    for (const AgentState& before : checked_) {
      if (before.start > checked_at_) continue;
      progress += length(tracks_.people[before.id].samples.back().at - position_in(before));
      ++walkers;
    }
    locked_ = locked_ || progress < least_progress * walkers;
  }
  checked_at_ = engine.now();
  could_leave_ = engine.can_leave();
  checked_ = std::move(present);
}

Tracks TrackRecorder::finish(const Outcomes& outcomes) {
  for (int id = 0; id < std::ssize(tracks_.people); ++id) {
    auto& [track_id, samples] = tracks_.people[id];
    track_id = id;
    if (outcomes[id].status != Status::evacuated || samples.empty() ||
        outcomes[id].since <= samples.back().frame)
      continue;
    // The track ends a centimetre beyond the exit, so that it crosses a line that is drawn on the exit.
    const Point stride = position_in(outcomes[id]) - samples.back().at;
    samples.push_back({static_cast<double>(outcomes[id].since),
                       position_in(outcomes[id]) + stride * (0.01 / std::max(length(stride), 1e-6))});
  }
  std::erase_if(tracks_.people, [](const Track& track) { return track.samples.empty(); });
  return std::move(tracks_);
}

}  // namespace throng
