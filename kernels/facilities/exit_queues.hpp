// Metered exits, which have a capacity, a flow limit or opening hours. An agent who reaches one gets a
// position in its first-in, first-out queue, and stands until that position is served. The limits therefore
// hold exactly, and the order of threads does not decide who gets in.
#pragma once

#include <cassert>

#include "core/atomic.hpp"
#include "models/step_context.hpp"

namespace throng {

/// The state of one exit. Its flow limit is a token bucket. Checkpoints hold these members in this order.
struct ExitQueue {
  /// One person, in the fixed-point units of `rate` and `credit`.
  static constexpr std::int64_t person = std::int64_t{1} << 32;

  std::int64_t rate;    ///< The flow limit, in people per step.
  std::int64_t credit;  ///< The people who may pass now.
  int opens, closes;    ///< The steps at which the exit opens and closes.
  int capacity;
  int arrivals;  ///< The agents who have arrived in this step.
  int joined;    ///< The queue positions given out so far.
  int served;    ///< Agents with a lower position have passed.
};

struct ExitQueuesView {
  Columns agents;
  int* queue_position;  ///< The column.
  ExitQueue* queues;
  int now;
};

struct ListExitArrivals {
  static constexpr const char* name = "list_claims";
  static constexpr bool simd = true;
  const int* phases;
  int agents;
  int* arrived;  ///< Receives the indices of the agents who have reached a metered exit, in any order.
  int* count;
};

/// Appends this step's arrivals to the queue of their exit, in the order of their ids.
struct AssignQueuePositions {
  static constexpr const char* name = "number_claims";
  static constexpr bool simd = false;
  ExitQueuesView view;
  const int* arrived;
  const int* limit;
};

/// Advances each exit's queue by as many people as its flow limit allows.
struct ServeQueues {
  static constexpr const char* name = "call_tickets";
  static constexpr bool simd = false;
  ExitQueuesView view;
};

/// Lets out the agents who have been served, and turns away those at a full or closed exit.
struct LeaveQueues {
  static constexpr const char* name = "pass_gates";
  static constexpr bool simd = false;
  ExitQueuesView view;
  int* landmark;       ///< The column, or null. It is reset for an agent who is turned away.
  float leaving_pace;  ///< As in StepContext.
};

inline namespace THRONG_TARGET {

template <class F>
THRONG_FN void apply(const ListExitArrivals& kernel, int first) {
  const Mask<F> arrived =
      Lanes<F>::count_from(first) < kernel.agents && load<F>(kernel.phases + first) == Phase::at_exit;
  if (any(arrived)) append_lanes<F>(arrived, first, kernel.arrived, kernel.count);
}

template <class F>
THRONG_FN void apply(const AssignQueuePositions& kernel, int arrival) {
  const Columns& agents = kernel.view.agents;
  const int index = kernel.arrived[arrival];
  int ahead = 0;
  for (int k = 0; k < *kernel.limit; ++k) {
    const int other = kernel.arrived[k];
    ahead +=
        static_cast<int>(agents.exit[other] == agents.exit[index] && agents.id[other] < agents.id[index]);
  }
  ExitQueue& queue = kernel.view.queues[agents.exit[index]];
  kernel.view.queue_position[index] = queue.joined + ahead;
  atomic_add(&queue.arrivals, 1);
}

template <class F>
THRONG_FN void apply(const ServeQueues& kernel, int exit) {
  ExitQueue& queue = kernel.view.queues[exit];
  queue.joined = min(queue.joined + queue.arrivals, queue.capacity);
  queue.arrivals = 0;
  if (kernel.view.now < queue.opens || kernel.view.now >= queue.closes) return;
  queue.credit += queue.rate;
  const std::int64_t allowed = queue.credit / ExitQueue::person;
  const int waiting = queue.joined - queue.served;
  assert(waiting >= 0);
  const int passing = allowed < waiting ? static_cast<int>(allowed) : waiting;
  queue.served += passing;
  queue.credit -= passing * ExitQueue::person;
  // An idle exit accumulates credit for at most one person.
  if (queue.credit > ExitQueue::person) queue.credit = ExitQueue::person;
}

template <class F>
THRONG_FN void apply(const LeaveQueues& kernel, int index) {
  const Columns& agents = kernel.view.agents;
  const int phase = agents.phase[index];
  if (phase != Phase::at_exit && phase != Phase::queued) return;
  const ExitQueue& queue = kernel.view.queues[agents.exit[index]];
  const int position = kernel.view.queue_position[index];
  if (position < queue.served) {
    agents.phase[index] = Phase::gone;
    agents.exit_step[index] = kernel.view.now + 1;
    store_velocity<float>(agents, index, true, leaving_velocity<float>(agents, index, kernel.leaving_pace));
  } else if (position >= queue.capacity || kernel.view.now >= queue.closes) {
    agents.phase[index] = Phase::walking;
    agents.exit[index] = no_exit;
    if (kernel.landmark != nullptr) kernel.landmark[index] = -1;
  } else {
    agents.phase[index] = Phase::queued;
  }
}

}  // namespace THRONG_TARGET
}  // namespace throng
