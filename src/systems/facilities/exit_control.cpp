#include "systems/facilities/exit_control.hpp"

#include <cstring>
#include "population/population_keys.hpp"
#include "systems/shared_columns.hpp"

namespace throng {
namespace {

/// The agent's number in the queue of its `exit`. Numbers count up over the whole run.
constexpr Column<int> queue_position_column{"queue_position", 0};

bool is_metered(const Exit& exit, const ScenarioSpec& scenario) {
  const ExitValues values = exit.values(scenario);
  return values.capacity || values.flow_limit || scenario.exits[exit.spec].opens > 0;
}

/// Whoever reaches an exit in a step stands within this box.
FixedBox box_round(const Exit& exit, const RunInputs& inputs) {
  return exit_bounds(exit, 2 * inputs.world.grid.cell_size() + inputs.longest_stride());
}

ExitQueue queue_for(const Exit& place, const RunState& run) {
  constexpr int unlimited = 1'000'000'000;
  const ExitSpec& exit = run.scenario.exits[place.spec];
  const ExitValues values = place.values(run.scenario);
  const double rate = values.flow_limit ? *values.flow_limit * run.scenario.time.step : unlimited;
  const bool closes = exit.closes && !run.scenario.model.traits().exits_reopen;
  return {.rate = std::llround(rate * ExitQueue::person),
          .credit = 0,
          .opens = run.steps(exit.opens),
          .closes = closes ? run.steps(*exit.closes) : std::numeric_limits<int>::max(),
          .capacity = static_cast<int>(values.capacity.value_or(unlimited)),
          .arrivals = 0,
          .joined = 0,
          .served = 0};
}

}  // namespace

void ExitControl::review_keys(KeyReview& keys) {
  keys.read({"exit.opens", "exit.closes"});
  read_exit_value(keys, true, "exit.capacity", "exit.fields.capacity", &ExitValues::capacity, "");
  read_exit_value(keys, true, "exit.flow_limit", "exit.fields.flow_limit", &ExitValues::flow_limit, "");
}

FixedBox exit_bounds(const Exit& exit, double margin) {
  const Box box = exit.shape.bounds().grown(margin);
  const auto fixed = [](double metres) { return to_fixed(std::clamp(metres, 0.0, 261000.0)); };
  return {fixed(box.low.x), fixed(box.low.y), fixed(box.high.x) + 1, fixed(box.high.y) + 1};
}

void ExitControl::require(const RunInputs& inputs, Requirements& requirements) {
  for (const Exit& exit : inputs.world.exits) {
    if (!is_metered(exit, inputs.scenario)) continue;
    requirements.columns.add(queue_position_column);
    requirements.metered_exits.push_back(box_round(exit, inputs));
  }
}

ExitControl::ExitControl(RunState& run)
    : System(run),
      any_metered_(run.agents.columns().index_of(queue_position_column) != ColumnSet::absent),
      device_queues_(run.device, run.world.exits.size()),
      device_status_(run.device, run.world.exits.size()),
      arrival_count_(run.device, std::vector{0}) {
  for (const Exit& exit : run.world.exits) {
    queues_.push_back(queue_for(exit, run));
    const FixedBox box = box_round(exit, run);
    corners_.push_back({box.west, box.south});
  }
  run.goals.exit_status = device_status_.get();
}

void ExitControl::schedule(Schedule& schedule) {
  for (const ExitQueue& queue : queues_) {
    schedule.sync_at(queue.opens);
    schedule.sync_at(queue.closes);
  }
  schedule.add(Stage::start, [this] {
    release_those_inside();
    upload_queues();
  });
  schedule.add(Stage::resume, [this] {
    upload_queues();
    update_status();
  });
  if (any_metered_) {
    schedule.add(Stage::serve_queues, [this] { serve_queues(); });
    schedule.add(Stage::update_exits, [this] { download_gates(); });
  }
  schedule.add(Stage::update_exits, [this] { update_status(); });
}

/// People who start inside an exit leave at time 0, in the order of their ids, as far as its capacity allows.
void ExitControl::release_those_inside() {
  const Population& population = run_.population;
  std::vector<std::int64_t> inside(queues_.size());
  for (const Person& person : population.people) {
    if (person.inside >= 0) ++inside[person.inside];
  }
  std::vector<std::int64_t> ahead = run_.comm.exclusive_scan(inside);
  for (int id = population.first_id; id < population.end_id(); ++id) {
    const int exit = population[id].inside;
    if (exit < 0 || ahead[exit]++ >= queues_[exit].capacity) continue;
    AgentRow row = run_.new_agent(id);
    row.phase = Phase::gone;
    row.exit = exit;
    row.start = 0;
    run_.record_departure(row);
  }
  run_.comm.all_reduce(inside, Communicator::Op::sum);
  for (std::size_t exit = 0; exit < queues_.size(); ++exit) {
    ExitQueue& queue = queues_[exit];
    queue.served = queue.joined = static_cast<int>(std::min<std::int64_t>(inside[exit], queue.capacity));
  }
}

void ExitControl::upload_queues() {
  run_.device.upload(device_queues_.get(), queues_.data(), queues_.size());
}

/// Every rank with an exit in its halo serves it alike. A sum in which only one of them takes part tells the
/// rest.
void ExitControl::download_gates() {
  queues_ = run_.device.download(device_queues_.get(), queues_.size());
  if (run_.comm.size() == 1) return;
  for (std::size_t exit = 0; exit < queues_.size(); ++exit) {
    if (run_.domain.partition().owner(corners_[exit]) != run_.comm.rank()) queues_[exit] = {};
  }
  std::vector<std::int64_t> words(queues_.size() * sizeof(ExitQueue) / sizeof(std::int64_t));
  std::memcpy(words.data(), queues_.data(), queues_.size() * sizeof(ExitQueue));
  run_.comm.all_reduce(words, Communicator::Op::sum);
  std::memcpy(queues_.data(), words.data(), queues_.size() * sizeof(ExitQueue));
  upload_queues();
}

void ExitControl::update_status() {
  const int now = run_.now;
  std::vector<int> status;
  queued_ = 0;
  for (std::size_t exit = 0; exit < queues_.size(); ++exit) {
    const ExitQueue& queue = queues_[exit];
    assert(queue.served <= queue.joined && queue.joined <= queue.capacity);
    if (now < queue.closes) queued_ += queue.joined - queue.served;
    if (now >= queue.closes || queue.opens >= queue.closes || queue.joined == queue.capacity) {
      status.push_back(ExitStatus::closed);
    } else if (now < queue.opens) {
      status.push_back(ExitStatus::pending);
    } else {
      status.push_back(is_metered(run_.world.exits[exit], run_.scenario) ? ExitStatus::metered
                                                                         : ExitStatus::open);
    }
  }
  status_changed_ = status != status_;
  if (!status_changed_) return;
  status_ = std::move(status);
  run_.device.upload(device_status_.get(), status_.data(), status_.size());
}

void ExitControl::serve_queues() {
  Device& device = run_.device;
  AgentStore& agents = run_.agents;
  const Scratch arrived = agents.borrow<int>("arrivals at exits");
  const ExitQueuesView view{.agents = agents.crowd().agents,
                            .queue_position = agents[queue_position_column],
                            .queues = device_queues_.get(),
                            .now = run_.now};
  device.run(ListExitArrivals{.phases = view.agents.phase,
                              .agents = agents.count(),
                              .arrived = arrived.get(),
                              .count = arrival_count_.get()},
             agents.count());
  device.run(AssignQueuePositions{.view = view, .arrived = arrived.get(), .limit = arrival_count_.get()},
             agents.count());
  device.run(ServeQueues{.view = view}, static_cast<int>(queues_.size()));
  device.run(
      LeaveQueues{.view = view, .landmark = agents[landmark_column], .leaving_pace = run_.leaving_pace},
      agents.count());
  device.fill(arrival_count_.get(), 1, 0);
}

void ExitControl::save(Archive& record) { record(queues_); }

void ExitControl::restore(Archive& record, std::uint32_t /*version*/) {
  record(queues_);
  if (queues_.size() != run_.world.exits.size()) throw std::out_of_range("it does not fit the map");
}

}  // namespace throng
