#include "api/run.hpp"
#include "api/scenario_access.hpp"

namespace throng {

struct Simulation::State : Run {
  using Run::Run;
};

Simulation::Simulation(std::unique_ptr<State> state) : state_(std::move(state)) {}
Simulation::Simulation(const Scenario& scenario, const Options& options)
    : Simulation(
          std::make_unique<State>(ScenarioAccess::spec(scenario), options, communicator_for(options))) {}
Simulation Simulation::resume(const Options& options) {
  return Simulation(std::make_unique<State>(options, communicator_for(options)));
}
Simulation::Simulation(Simulation&& other) noexcept = default;
Simulation& Simulation::operator=(Simulation&& other) noexcept = default;
Simulation::~Simulation() = default;

bool Simulation::step() { return state_->step(); }

Summary Simulation::run() {
  while (step()) {
  }
  return summary();
}

void Simulation::request_checkpoint(bool then_stop) { state_->request_checkpoint(then_stop); }
bool Simulation::stopped() const { return state_->stopped(); }
double Simulation::time() const { return state_->time(); }
double Simulation::time_limit() const { return state_->time_limit(); }
std::int64_t Simulation::people_left() const { return state_->people_left(); }
std::vector<Agent> Simulation::agents() const { return state_->agents(); }
Summary Simulation::summary() const { return state_->summary(state_->results()); }

std::vector<PersonResult> Simulation::results() const {
  const Results results = state_->results();
  std::vector<PersonResult> people(results.population.people.size());
  for (int k = 0; k < std::ssize(people); ++k) people[k] = results.person(results.population.first_id + k);
  return people;
}

}  // namespace throng
