// The exchange with neighbouring ranks, once a step. Parcels have a fixed size for a second at a time: all
// who could possibly walk into them. So a step never asks the device how many there are.
#pragma once

#include "neighbors/halo.hpp"
#include "parallel/partition.hpp"
#include "runtime/agent_store.hpp"

namespace throng {

/// All in fixed point.
struct HaloReach {
  int sight;                    ///< A rank needs everyone this near to its region.
  int step, second;             ///< Nobody gets farther in that time.
  std::vector<FixedBox> gates;  ///< Round each metered exit.
  bool in_strips;               ///< As for a Partition.
};

class Halo {
 public:
  Halo(Device& device, Communicator& comm, HaloReach reach);

  [[nodiscard]] bool in_strips() const { return reach_.in_strips; }
  [[nodiscard]] int sight() const { return reach_.sight; }
  [[nodiscard]] bool has_peers() const { return !out_.empty() || !in_.empty(); }
  /// Rows in the parcels that come in a step.
  [[nodiscard]] int rows_in() const { return rows_in_; }

  void set_regions(const Partition& partition);
  /// How many of the agents are other ranks'.
  int count_foreign(AgentStore& agents);
  /// Sizes the parcels for the next second, in which the `arrivals` join too. Collective.
  void plan(AgentStore& agents, const std::vector<AgentRow>& arrivals);

  /// The three parts of a step. Those who were marked early move before `send`, and the others before
  /// `receive`.
  void mark(const AgentStore& agents);
  void send(const AgentStore& agents);
  void receive(AgentStore& agents);

 private:
  /// How many may go from one rank to another.
  struct Passage {
    int from, to, count;
  };

  void list(const AgentStore& agents, int peers, bool starts_step);
  [[nodiscard]] Peer peer_for(int rank, int travel) const;
  std::vector<Passage> count_passages(AgentStore& agents, const std::vector<AgentRow>& arrivals);
  void size_buffers(const std::vector<Passage>& passages);

  Device& device_;
  Communicator& comm_;
  HaloReach reach_;
  std::unique_ptr<Transport> transport_;
  std::vector<FixedBox> regions_, gate_boxes_;  ///< Per rank.
  std::vector<HaloBuffer> out_, in_;
  int rows_in_ = 0;
  Buffer<Peer> peers_;
  Buffer<AgentRow> outgoing_, incoming_;
  Buffer<int> first_rows_, counters_;  ///< The listed, the foreign, and those who found no room in a parcel.
};

}  // namespace throng
