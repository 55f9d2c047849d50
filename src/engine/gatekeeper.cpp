#include "engine/gatekeeper.hpp"

#include "population/roster.hpp"

namespace throng {
namespace {

constexpr int never = std::numeric_limits<int>::max();
constexpr int unlimited = 1'000'000'000;

}  // namespace

Gatekeeper::Gatekeeper(Device& device, const ScenarioSpec& scenario, const World& world, int capacity)
    : device_(device), status_(world.exits.size(), -1) {
  const double step = scenario.time.step;
  for (const Exit& exit : world.exits) {
    const ExitSpec& spec = scenario.exits[exit.spec];
    const double rate = spec.flow_limit ? *spec.flow_limit * step : unlimited;
    gates_.push_back({std::llround(rate * Gate::person), 0, step_at(spec.opens, step),
                      spec.closes ? step_at(*spec.closes, step) : never,
                      static_cast<int>(spec.capacity.value_or(unlimited)), 0, 0, 0});
    metered_.push_back(static_cast<char>(spec.capacity || spec.flow_limit || spec.opens > 0));
    any_metered_ = any_metered_ || metered_.back() != 0;
    changes_.insert(changes_.end(), {gates_.back().opens, gates_.back().closes});
  }
  std::ranges::sort(changes_);
  device_gates_ = Buffer<Gate>(device, gates_.size());
  device_status_ = Buffer<int>(device, gates_.size());
  claims_ = Buffer<int>(device, any_metered_ ? capacity : 0);
  claim_count_ = Buffer<int>(device, std::vector<int>{0});
}

bool Gatekeeper::take_at_start(int exit) {
  Gate& gate = gates_[exit];
  if (gate.issued == gate.capacity) return false;
  gate.called = ++gate.issued;
  return true;
}

void Gatekeeper::open() { device_.upload(device_gates_.get(), gates_.data(), gates_.size()); }

bool Gatekeeper::changes_at(int now) const { return std::ranges::binary_search(changes_, now); }

bool Gatekeeper::update(int now) {
  if (any_metered_) gates_ = device_.download(device_gates_.get(), gates_.size());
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
  status_ = status;
  device_.upload(device_status_.get(), status_.data(), status_.size());
  return true;
}

void Gatekeeper::serve(const Crowd& crowd, int now) {
  if (!any_metered_) return;
  const GateView view{crowd.agents, device_gates_.get(), now};
  device_.run(NumberClaims{{}, view, claims_.get(), claim_count_.get()}, crowd.count);
  device_.run(CallTickets{{}, view}, static_cast<int>(gates_.size()));
  device_.run(PassGates{{}, view}, crowd.count);
  device_.fill(claim_count_.get(), 1, 0);
}

}  // namespace throng
