// The halo exchange. An agent belongs to the rank in whose region it stands, so one that has crossed a border
// migrates as part of the next halo.
#pragma once

#include "core/atomic.hpp"
#include "neighbors/cell_list.hpp"
#include "neighbors/rows.hpp"

namespace throng {

/// A neighbouring rank, and its send buffer. The first row of a buffer is a header, whose first word is the
/// number of rows that follow.
struct Peer {
  FixedBox halo;           ///< The peer needs every agent in this box.
  FixedBox metered_exits;  ///< It also needs the agents in this box who have just reached a metered exit.
  FixedBox border;         ///< No agent outside this box can reach either of the two in one step.
  int first_row;
  int capacity;
};

/// Lists this rank's agents that may have to be sent to a peer.
struct ListBorder {
  static constexpr const char* name = "list_border";
  static constexpr bool simd = true;
  Crowd crowd;
  const Peer* peers;
  int peer_count;
  int* listed;
  int* counts;       ///< Receives the numbers of listed agents and of halo agents.
  bool starts_step;  ///< If set, the listed agents become Phase::early, and the old halo is dropped.
};

struct ClearHaloBuffers {
  static constexpr const char* name = "empty_parcels";
  static constexpr bool simd = false;
  const Peer* peers;
  ColumnTable table;
  int* buffers;
};

/// Copies each listed agent into the send buffer of every peer that needs it.
struct PackHalos {
  static constexpr const char* name = "pack_halos";
  static constexpr bool simd = false;
  ColumnTable table;
  const int* listed;
  const int* limit;
  const Peer* peers;
  int peer_count;
  int* buffers;
  int* overflowed;
};

/// Appends every slot of every receive buffer, the empty ones as dropped agents, so that the host need not
/// know the counts.
struct UnpackHalos {
  static constexpr const char* name = "unpack_halos";
  static constexpr bool simd = false;
  const int* buffers;
  const int* first_rows;  ///< The first row of each buffer, and then the end of the last.
  ColumnTable table;
  int first;
  const int* empty_row;
};

inline namespace THRONG_TARGET {

template <class F>
THRONG_FN void apply(const ListBorder& kernel, int first) {
  const Columns& agents = kernel.crowd.agents;
  const Position<F> at = load_position<F>(agents, first);
  const Mask<F> live = Lanes<F>::count_from(first) < kernel.crowd.count &&
                       load<F>(agents.cell + first) < gone_key &&
                       load<F>(agents.phase + first) != Phase::dropped;
  Mask<F> near = live && !live;
  for (int k = 0; k < kernel.peer_count; ++k) near = near || holds(kernel.peers[k].border, at);
  const Mask<F> own = holds(kernel.crowd.region, at);
  if (!any(live && (near || !own))) return;
  append_lanes<F>(live && own && near, first, kernel.listed, kernel.counts);
  if (!kernel.starts_step) {
    for (unsigned bits = bits_of(live && !own); bits != 0; bits &= bits - 1) atomic_add(kernel.counts + 1, 1);
    return;
  }
  const Int<F> state = load<F>(agents.phase + first);
  const Int<F> if_own = select(near && state == Phase::walking, Int<F>(Phase::early), state);
  store_if<F>(live, agents.phase + first, select(own, if_own, Int<F>(Phase::dropped)));
}

template <class F>
THRONG_FN void apply(const ClearHaloBuffers& kernel, int peer) {
  *row_at(kernel.buffers, kernel.table, kernel.peers[peer].first_row) = 0;
}

template <class F>
THRONG_FN void apply(const PackHalos& kernel, int index) {
  const Columns agents = core_columns_of(kernel.table);
  const int agent = kernel.listed[index];
  const int phase = agents.phase[agent];
  for (int k = 0; k < kernel.peer_count; ++k) {
    const Peer& peer = kernel.peers[k];
    if (!holds<float>(phase == Phase::at_exit ? peer.metered_exits : peer.halo,
                      load_position<float>(agents, agent)))
      continue;
    int* const header = row_at(kernel.buffers, kernel.table, peer.first_row);
    const int slot = atomic_add(header, 1);
    if (slot < peer.capacity) {
      int* const row = row_at(header, kernel.table, 1 + slot);
      read_row(kernel.table, agent, row);
      if (phase == Phase::early) row[CoreColumn::phase] = Phase::walking;
    } else {
      atomic_add(kernel.overflowed, 1);
    }
  }
}

template <class F>
THRONG_FN void apply(const UnpackHalos& kernel, int index) {
  const int* head = kernel.first_rows;
  while (head[1] <= index) ++head;
  const bool filled = index > *head && index - *head <= *row_at(kernel.buffers, kernel.table, *head);
  write_row(kernel.table, kernel.first + index,
            filled ? row_at(kernel.buffers, kernel.table, index) : kernel.empty_row);
}

}  // namespace THRONG_TARGET
}  // namespace throng
