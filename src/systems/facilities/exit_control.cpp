#include "systems/facilities/exit_control.hpp"

#include <cstring>
#include "systems/shared_columns.hpp"

namespace throng {
namespace {

/// The agent's number in the queue of its `exit`. Numbers count up over the whole run.
constexpr Column<int> queue_position_column{"queue_position", 0};

bool is_metered(const ExitSpec& exit) { return exit.capacity || exit.flow_limit || exit.opens > 0; }

/// Whoever reaches an exit in a step stands within this box.
FixedBox box_round(const Exit& exit, const RunInputs& inputs) {
  const Box box = exit.shape.bounds().grown(2 * inputs.world.grid.cell_size() + inputs.longest_stride());
  const auto fixed = [](double metres) { return to_fixed(std::clamp(metres, 0.0, 261000.0)); };
  return {fixed(box.low.x), fixed(box.low.y), fixed(box.high.x) + 1, fixed(box.high.y) + 1};
}

Gate gate_for(const ExitSpec& exit, const RunState& run) {
  constexpr int unlimited = 1'000'000'000;
  const double rate = exit.flow_limit ? *exit.flow_limit * run.scenario.time.step : unlimited;
  const bool closes = exit.closes && !run.scenario.model.traits().exits_reopen;
  return {.rate = std::llround(rate * Gate::person),
          .credit = 0,
          .opens = run.steps(exit.opens),
          .closes = closes ? run.steps(*exit.closes) : std::numeric_limits<int>::max(),
          .capacity = static_cast<int>(exit.capacity.value_or(unlimited)),
          .claimed = 0,
          .issued = 0,
          .called = 0};
}

}  // namespace

void ExitControl::require(const RunInputs& inputs, Requirements& requirements) {
  for (const Exit& exit : inputs.world.exits) {
    if (!is_metered(inputs.scenario.exits[exit.spec])) continue;
    requirements.columns.add(queue_position_column);
    requirements.gates.push_back(box_round(exit, inputs));
  }
}

ExitControl::ExitControl(RunState& run)
    : System(run),
      any_metered_(run.agents.columns().index_of(queue_position_column) != ColumnSet::absent),
      device_gates_(run.device, run.world.exits.size()),
      device_status_(run.device, run.world.exits.size()),
      claim_count_(run.device, std::vector{0}) {
  for (const Exit& exit : run.world.exits) {
    gates_.push_back(gate_for(run.scenario.exits[exit.spec], run));
    const FixedBox box = box_round(exit, run);
    corners_.push_back({box.west, box.south});
  }
  run.goals.exit_status = device_status_.get();
}

void ExitControl::schedule(Schedule& schedule) {
  for (const Gate& gate : gates_) {
    schedule.sync_at(gate.opens);
    schedule.sync_at(gate.closes);
  }
  schedule.add(Stage::start, [this] {
    release_those_inside();
    upload_gates();
  });
  schedule.add(Stage::resume, [this] {
    upload_gates();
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
  std::vector<std::int64_t> inside(gates_.size());
  for (const Person& person : population.people) {
    if (person.inside >= 0) ++inside[person.inside];
  }
  std::vector<std::int64_t> ahead = run_.comm.exclusive_scan(inside);
  for (int id = population.first_id; id < population.end_id(); ++id) {
    const int exit = population[id].inside;
    if (exit < 0 || ahead[exit]++ >= gates_[exit].capacity) continue;
    AgentRow row = run_.new_agent(id);
    row.phase = Phase::gone;
    row.exit = exit;
    row.start = 0;
    run_.record_departure(row);
  }
  run_.comm.all_reduce(inside, Communicator::Op::sum);
  for (std::size_t exit = 0; exit < gates_.size(); ++exit) {
    Gate& gate = gates_[exit];
    gate.called = gate.issued = static_cast<int>(std::min<std::int64_t>(inside[exit], gate.capacity));
  }
}

void ExitControl::upload_gates() { run_.device.upload(device_gates_.get(), gates_.data(), gates_.size()); }

/// Every rank with an exit in its halo serves it alike. A sum in which only one of them takes part tells the
/// rest.
void ExitControl::download_gates() {
  gates_ = run_.device.download(device_gates_.get(), gates_.size());
  if (run_.comm.size() == 1) return;
  for (std::size_t exit = 0; exit < gates_.size(); ++exit) {
    if (run_.domain.partition().owner(corners_[exit]) != run_.comm.rank()) gates_[exit] = {};
  }
  std::vector<std::int64_t> words(gates_.size() * sizeof(Gate) / sizeof(std::int64_t));
  std::memcpy(words.data(), gates_.data(), gates_.size() * sizeof(Gate));
  run_.comm.all_reduce(words, Communicator::Op::sum);
  std::memcpy(gates_.data(), words.data(), gates_.size() * sizeof(Gate));
  upload_gates();
}

void ExitControl::update_status() {
  const int now = run_.now;
  std::vector<int> status;
  queued_ = 0;
  for (std::size_t exit = 0; exit < gates_.size(); ++exit) {
    const Gate& gate = gates_[exit];
    assert(gate.called <= gate.issued && gate.issued <= gate.capacity);
    if (now < gate.closes) queued_ += gate.issued - gate.called;
    if (now >= gate.closes || gate.opens >= gate.closes || gate.issued == gate.capacity) {
      status.push_back(ExitStatus::shut);
    } else if (now < gate.opens) {
      status.push_back(ExitStatus::pending);
    } else {
      status.push_back(is_metered(run_.scenario.exits[run_.world.exits[exit].spec]) ? ExitStatus::metered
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
  const Scratch claims = agents.borrow<int>("claims at exits");
  const GateView view{.agents = agents.crowd().agents,
                      .queue_position = agents[queue_position_column],
                      .gates = device_gates_.get(),
                      .now = run_.now};
  device.run(ListClaims{.phases = view.agents.phase,
                        .agents = agents.count(),
                        .claims = claims.get(),
                        .count = claim_count_.get()},
             agents.count());
  device.run(NumberClaims{.view = view, .claims = claims.get(), .limit = claim_count_.get()}, agents.count());
  device.run(CallTickets{.view = view}, static_cast<int>(gates_.size()));
  device.run(
      PassGates{
          .view = view, .corner_offset = agents[corner_offset_column], .landmark = agents[landmark_column]},
      agents.count());
  device.fill(claim_count_.get(), 1, 0);
}

void ExitControl::save(Archive& record) { record(gates_); }

void ExitControl::restore(Archive& record, std::uint32_t /*version*/) {
  record(gates_);
  if (gates_.size() != run_.world.exits.size()) throw std::out_of_range("it does not fit the map");
}

}  // namespace throng
