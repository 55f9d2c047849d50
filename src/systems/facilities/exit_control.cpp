#include "systems/facilities/exit_control.hpp"

#include <cstring>

#include "core/goals.hpp"
#include "population/population.hpp"

namespace throng {
namespace {

constexpr int never = std::numeric_limits<int>::max();
constexpr int unlimited = 1'000'000'000;

}  // namespace

Gatekeeper::Gatekeeper(Device& device, Communicator& comm, const ScenarioSpec& scenario, const World& world)
    : device_(device), comm_(comm), status_(world.exits.size(), -1) {
  const double step = scenario.time.step;
  for (const Exit& exit : world.exits) {
    const ExitSpec& spec = scenario.exits[exit.spec];
    const double rate = spec.flow_limit ? *spec.flow_limit * step : unlimited;
    gates_.push_back(
        {std::llround(rate * Gate::person), 0, step_at(spec.opens, step),
         spec.closes && scenario.model.cellular.closing != "brief" ? step_at(*spec.closes, step) : never,
         static_cast<int>(spec.capacity.value_or(unlimited)), 0, 0, 0});
    metered_.push_back(static_cast<char>(spec.capacity || spec.flow_limit || spec.opens > 0));
    any_metered_ = any_metered_ || metered_.back() != 0;
    changes_.insert(changes_.end(), {gates_.back().opens, gates_.back().closes});
    const Box box = exit.shape.bounds().grown(2 * world.grid.cell_size() + (world.top_speed + 1) * step);
    const auto fixed = [](double metres) { return to_fixed(std::clamp(metres, 0.0, 261000.0)); };
    boxes_.push_back({fixed(box.low.x), fixed(box.low.y), fixed(box.high.x) + 1, fixed(box.high.y) + 1});
  }
  std::ranges::sort(changes_);
  device_gates_ = Buffer<Gate>(device, gates_.size());
  device_status_ = Buffer<int>(device, gates_.size());

  claim_count_ = Buffer<int>(device, std::vector<int>{0});
}

std::vector<std::int64_t> Gatekeeper::take_at_start(std::vector<std::int64_t> standing) {
  std::vector<std::int64_t> room = comm_.exclusive_scan(standing);
  comm_.all_reduce(standing, Communicator::Op::sum);
  for (std::size_t exit = 0; exit < gates_.size(); ++exit) {
    Gate& gate = gates_[exit];
    room[exit] = gate.capacity - room[exit];
    gate.called = gate.issued = static_cast<int>(std::min<std::int64_t>(standing[exit], gate.capacity));
  }
  restore(gates_);
  return room;
}

void Gatekeeper::restore(const std::vector<Gate>& gates) {
  gates_ = gates;
  device_.upload(device_gates_.get(), gates_.data(), gates_.size());
}

std::vector<FixedBox> Gatekeeper::metered_boxes() const {
  std::vector<FixedBox> boxes;
  for (std::size_t exit = 0; exit < boxes_.size(); ++exit) {
    if (metered_[exit] != 0) boxes.push_back(boxes_[exit]);
  }
  return boxes;
}

bool Gatekeeper::changes_at(int now) const { return std::ranges::binary_search(changes_, now); }

/// Every rank that can see an exit serves it alike. The one at its corner tells the others.
void Gatekeeper::read_gates(const Partition& partition) {
  gates_ = device_.download(device_gates_.get(), gates_.size());
  if (comm_.size() == 1) return;
  for (std::size_t exit = 0; exit < gates_.size(); ++exit) {
    if (partition.owner({boxes_[exit].west, boxes_[exit].south}) != comm_.rank()) gates_[exit] = {};
  }
  std::vector<std::int64_t> words(gates_.size() * sizeof(Gate) / sizeof(std::int64_t));
  std::memcpy(words.data(), gates_.data(), gates_.size() * sizeof(Gate));
  comm_.all_reduce(words, Communicator::Op::sum);
  std::memcpy(gates_.data(), words.data(), gates_.size() * sizeof(Gate));
  restore(gates_);
}

bool Gatekeeper::update(int now, const Partition& partition) {
  if (any_metered_) read_gates(partition);
  std::vector<int> status;
  queued_ = 0;
  for (std::size_t exit = 0; exit < gates_.size(); ++exit) {
    const Gate& gate = gates_[exit];
    if (now < gate.closes) queued_ += gate.issued - gate.called;
    if (now >= gate.closes || gate.opens >= gate.closes || gate.issued == gate.capacity) {
      status.push_back(ExitStatus::shut);
    } else if (now < gate.opens) {
      status.push_back(ExitStatus::pending);
    } else {
      status.push_back(metered_[exit] != 0 ? ExitStatus::metered : ExitStatus::open);
    }
  }
  if (status == status_) return false;
  status_ = std::move(status);
  device_.upload(device_status_.get(), status_.data(), status_.size());
  return true;
}

void Gatekeeper::serve(const Crowd& crowd, int* claims, int now) {
  if (!any_metered_) return;
  const GateView view{crowd.agents, device_gates_.get(), now};
  device_.run(ListClaims{{}, crowd.agents.state, crowd.count, claims, claim_count_.get()}, crowd.count);
  device_.run(NumberClaims{{}, view, claims, claim_count_.get()}, crowd.count);
  device_.run(CallTickets{{}, view}, static_cast<int>(gates_.size()));
  device_.run(PassGates{{}, view}, crowd.count);
  device_.fill(claim_count_.get(), 1, 0);
}

}  // namespace throng
