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
 int* queue_position;  ///< The column.
 Gate* gates;
  int now;
};

struct ListClaims {
  static constexpr const char* name = "list_claims";
  static constexpr bool simd = true;
  const int* phases;
  int agents;
  int* claims;  ///< Gets the indices of those who have reached a metered exit, in no order.
  int* count;
};

/// Numbers this step's claims at each exit by id.
struct NumberClaims {
  static constexpr const char* name = "number_claims";
  static constexpr bool simd = false;
  GateView view;
  const int* claims;
  const int* limit;
};

struct CallTickets {
  static constexpr const char* name = "call_tickets";
  static constexpr bool simd = false;
  GateView view;
};

struct PassGates {
  static constexpr const char* name = "pass_gates"; static constexpr bool simd = false; GateView view;
 /// These columns may be null. Whoever is turned away starts to steer afresh.
 int* corner_offset;
 int* landmark;
};

inline namespace THRONG_TARGET {

template <class F>
THRONG_FN void apply(const ListClaims& kernel, int first) {
  const Mask<F> claims = Lanes<F>::count_from(first) < kernel.agents &&
                         load<F>(kernel.phases + first) == Phase::at_exit;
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
        static_cast<int>(agents.exit[other] == agents.exit[index] && agents.id[other] < agents.id[index]);
  }
  Gate& gate = kernel.view.gates[agents.exit[index]];
 kernel.view.queue_position[index] = gate.issued + ahead;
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
  const int phase = agents.phase[index];
  if (phase != Phase::at_exit && phase != Phase::queued) return;
  const Gate& gate = kernel.view.gates[agents.exit[index]];
  const int position = kernel.view.queue_position[index];
  if (position < gate.called) {
    agents.phase[index] = Phase::gone;
    agents.exit_step[index] = kernel.view.now + 1;
    store_velocity<float>(agents, index, true, leaving_velocity<float>(agents, index));
  } else if (position >= gate.capacity || kernel.view.now >= gate.closes) {
    agents.phase[index] = Phase::walking;
    agents.exit[index] = no_exit;
    if (kernel.corner_offset != nullptr) kernel.corner_offset[index] = 0;
    if (kernel.landmark != nullptr) kernel.landmark[index] = -1;
  } else {
    agents.phase[index] = Phase::queued;
  }
}

}  // namespace THRONG_TARGET
}  // namespace throng
