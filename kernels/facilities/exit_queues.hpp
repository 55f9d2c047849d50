// Exits with a capacity, a flow limit or opening hours. Whoever reaches one takes a numbered ticket and
// stands until the number is called, so limits hold exactly and no order of threads decides who gets in.
#pragma once

#include "core/atomic.hpp"
#include "models/step_context.hpp"

namespace throng {

struct Gate {
  /// `rate` and `credit` count people in units of this.
  static constexpr std::int64_t person = std::int64_t{1} << 32;

  std::int64_t rate;    ///< People a step.
  std::int64_t credit;  ///< People who may pass now.
  int opens, closes;    ///< Steps.
  int capacity;
  int claimed;  ///< In this step.
  int issued;   ///< Tickets so far.
  int called;   ///< Tickets below this have passed.
};

struct GateView {
  Columns agents;
  Gate* gates;
  int now;
};

struct ListClaims : SimdKernel {
  static constexpr const char* name = "list_claims";
  const int* states;
  int agents;
  int* claims;  ///< Gets the indices of those who have reached a metered exit, in no order.
  int* count;
};

/// Numbers this step's claims at each exit by id.
struct NumberClaims : ScalarKernel {
  static constexpr const char* name = "number_claims";
  GateView view;
  const int* claims;
  const int* limit;
};

struct CallTickets : ScalarKernel {
  static constexpr const char* name = "call_tickets";
  GateView view;
};

struct PassGates : ScalarKernel {
  static constexpr const char* name = "pass_gates";
  GateView view;
};

inline namespace THRONG_TARGET {

template <class F>
THRONG_FN void apply(const ListClaims& kernel, int first) {
  const Mask<F> claims = Lanes<F>::count_from(first) < kernel.agents &&
                         (load<F>(kernel.states + first) & Phase::mask) == Phase::at_exit;
  if (any(claims)) list_lanes<F>(claims, first, kernel.claims, kernel.count);
}

template <class F>
THRONG_FN void apply(const NumberClaims& kernel, int claim) {
  const Columns& agents = kernel.view.agents;
  const int index = kernel.claims[claim];
  int ahead = 0;
  for (int k = 0; k < *kernel.limit; ++k) {
    const int other = kernel.claims[k];
    ahead +=
        static_cast<int>(agents.state[other] == agents.state[index] && agents.id[other] < agents.id[index]);
  }
  Gate& gate = kernel.view.gates[agents.state[index] >> Phase::bits];
  agents.ticket[index] = gate.issued + ahead;
  atomic_add(&gate.claimed, 1);
}

template <class F>
THRONG_FN void apply(const CallTickets& kernel, int exit) {
  Gate& gate = kernel.view.gates[exit];
  gate.issued = min(gate.issued + gate.claimed, gate.capacity);
  gate.claimed = 0;
  if (kernel.view.now < gate.opens || kernel.view.now >= gate.closes) return;
  gate.credit += gate.rate;
  const std::int64_t allowed = gate.credit / Gate::person;
  const int queue = gate.issued - gate.called;
  const int passing = allowed < queue ? static_cast<int>(allowed) : queue;
  gate.called += passing;
  gate.credit -= passing * Gate::person;
  // An idle exit saves up for one person, and no more.
  if (gate.credit > Gate::person) gate.credit = Gate::person;
}

template <class F>
THRONG_FN void apply(const PassGates& kernel, int index) {
  const Columns& agents = kernel.view.agents;
  const int phase = agents.state[index] & Phase::mask;
  if (phase != Phase::at_exit && phase != Phase::queued) return;
  const Gate& gate = kernel.view.gates[agents.state[index] >> Phase::bits];
  const int exit_bits = agents.state[index] - phase;
  if (agents.ticket[index] < gate.called) {
    agents.state[index] = exit_bits + Phase::gone;
    agents.ticket[index] = kernel.view.now + 1;
    store_velocity<float>(agents, index, true, leaving_velocity<float>(agents, index));
  } else if (agents.ticket[index] >= gate.capacity || kernel.view.now >= gate.closes) {
    agents.state[index] = Phase::walking;
    agents.ticket[index] = 0;
  } else {
    agents.state[index] = exit_bits + Phase::queued;
  }
}

}  // namespace THRONG_TARGET
}  // namespace throng
