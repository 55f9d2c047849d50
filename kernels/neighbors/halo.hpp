// Agents as rows: to and from the host, and to the ranks nearby. An agent belongs to the rank in whose region
// it stands, so one that has crossed a border is simply part of the next halo.
#pragma once

#include "core/atomic.hpp"
#include "neighbors/cell_list.hpp"

namespace throng {

struct PackRows : ScalarKernel {
  static constexpr const char* name = "pack_rows";
  Columns agents;
  const int* listed;  ///< Which agents; null for all in turn.
  int first;          ///< In the list, or among the agents.
  AgentRow* rows;
};

struct UnpackRows : ScalarKernel {
  static constexpr const char* name = "unpack_rows";
  const AgentRow* rows;
  Columns agents;
  int first;
};

struct FillRows : ScalarKernel {
  static constexpr const char* name = "fill_rows";
  Columns agents;
  int first;
  AgentRow row;
};

/// A rank nearby, and the parcel for it. The first row of a parcel holds the number of the others as its id.
struct Peer {
  FixedBox halo;    ///< It needs everyone in here,
  FixedBox gates;   ///< and those in here who claim a ticket.
  FixedBox border;  ///< Nobody outside this gets into either in one step.
  int first_row;
  int capacity;
};

/// Lists this rank's agents who may go into a parcel.
struct ListBorder : SimdKernel {
  static constexpr const char* name = "list_border";
  Crowd crowd;
  const Peer* peers;
  int peer_count;
  int* listed;
  int* counts;       ///< Of the listed, and of those in the halo.
  bool starts_step;  ///< Then the listed are marked to move early, and the old halo is dropped.
};

struct ClearHaloBuffers : ScalarKernel {
  static constexpr const char* name = "empty_parcels";
  const Peer* peers;
  AgentRow* buffers;
};

struct PackHalos : ScalarKernel {
  static constexpr const char* name = "pack_halos";
  Columns agents;
  const int* listed;
  const int* limit;
  const Peer* peers;
  int peer_count;
  AgentRow* buffers;
  int* overflowed;
};

/// Appends all slots of all parcels, so that the host need not know how full they are.
struct UnpackHalos : ScalarKernel {
  static constexpr const char* name = "unpack_halos";
  const AgentRow* buffers;
  const int* first_rows;  ///< Of each parcel, and then the end.
  Columns agents;
  int first;
  AgentRow empty;
};

inline namespace THRONG_TARGET {

THRONG_FN AgentRow row_at(const Columns& agents, int index) {
  AgentRow row;
  for_each_column([=](const auto* column, auto& value) { value = column[index]; }, agents, row);
  return row;
}

THRONG_FN void put_row(const Columns& agents, int index, AgentRow row) {
  row.cell = -1;  // new to the sort
  for_each_column([=](auto* column, auto value) { column[index] = value; }, agents, row);
}

template <class F>
THRONG_FN void apply(const PackRows& kernel, int index) {
  const int place = kernel.first + index;
  kernel.rows[index] = row_at(kernel.agents, kernel.listed != nullptr ? kernel.listed[place] : place);
}

template <class F>
THRONG_FN void apply(const UnpackRows& kernel, int index) {
  put_row(kernel.agents, kernel.first + index, kernel.rows[index]);
}

template <class F>
THRONG_FN void apply(const FillRows& kernel, int index) {
  put_row(kernel.agents, kernel.first + index, kernel.row);
}

template <class F>
THRONG_FN void apply(const ListBorder& kernel, int first) {
  const Columns& agents = kernel.crowd.agents;
  const Position<F> at = load_position<F>(agents, first);
  const Mask<F> live = Lanes<F>::count_from(first) < kernel.crowd.count &&
                       load<F>(agents.cell + first) < gone_key &&
                       load<F>(agents.state + first) != Phase::dropped;
  Mask<F> near = live && !live;
  for (int k = 0; k < kernel.peer_count; ++k) near = near || holds(kernel.peers[k].border, at);
  const Mask<F> own = holds(kernel.crowd.region, at);
  if (!any(live && (near || !own))) return;
  list_lanes<F>(live && own && near, first, kernel.listed, kernel.counts);
  if (!kernel.starts_step) {
    for (unsigned bits = bits_of(live && !own); bits != 0; bits &= bits - 1) atomic_add(kernel.counts + 1, 1);
    return;
  }
  const Int<F> state = load<F>(agents.state + first);
  const Int<F> if_own = select(near && state == Phase::walking, Int<F>(Phase::early), state);
  store_if<F>(live, agents.state + first, select(own, if_own, Int<F>(Phase::dropped)));
}

template <class F>
THRONG_FN void apply(const ClearHaloBuffers& kernel, int peer) {
  kernel.buffers[kernel.peers[peer].first_row].id = 0;
}

template <class F>
THRONG_FN void apply(const PackHalos& kernel, int index) {
  AgentRow row = row_at(kernel.agents, kernel.listed[index]);
  if (row.state == Phase::early) row.state = Phase::walking;
  const bool claims = (row.state & Phase::mask) == Phase::at_exit;
  for (int k = 0; k < kernel.peer_count; ++k) {
    const Peer& peer = kernel.peers[k];
    if (!holds<float>(claims ? peer.gates : peer.halo, {row.x, row.y})) continue;
    AgentRow* buffer = kernel.buffers + peer.first_row;
    const int slot = atomic_add(&buffer->id, 1);
    if (slot < peer.capacity) {
      buffer[1 + slot] = row;
    } else {
      atomic_add(kernel.overflowed, 1);
    }
  }
}

template <class F>
THRONG_FN void apply(const UnpackHalos& kernel, int index) {
  const int* head = kernel.first_rows;
  while (head[1] <= index) ++head;
  const bool filled = index > *head && index - *head <= kernel.buffers[*head].id;
  put_row(kernel.agents, kernel.first + index, filled ? kernel.buffers[index] : kernel.empty);
}

}  // namespace THRONG_TARGET
}  // namespace throng
