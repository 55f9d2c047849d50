// The halo exchange with neighbouring ranks, once a step. Each buffer is sized for a second at a time, for
// all who could walk into the halo in that second, so a step never has to ask the device for a count.
#pragma once

#include <optional>

#include "neighbors/halo.hpp"
#include "parallel/partition.hpp"
#include "runtime/agent_store.hpp"

namespace throng {

/// All lengths are in fixed point.
struct HaloReach {
  int width;                            ///< A rank needs every agent that is this near to its region.
  int step, second;                     ///< The farthest that an agent travels in a step and in a second.
  std::vector<FixedBox> metered_exits;  ///< A box round each metered exit.
  bool in_strips;                       ///< Whether regions must be strips: see Partition.
};

class Halo {
 public:
  Halo(Device& device, Communicator& comm, AgentStore& agents, HaloReach reach);

  [[nodiscard]] bool in_strips() const { return reach_.in_strips; }
  [[nodiscard]] int width() const { return reach_.width; }
  [[nodiscard]] bool has_peers() const { return !out_.empty() || !in_.empty(); }
  /// The number of rows in all receive buffers.
  [[nodiscard]] int rows_in() const { return rows_in_; }

  void set_regions(const Partition& partition);
  /// Counts the agents in the store that belong to other ranks.
  int count_foreign();
  /// Sizes the buffers for the next second, in which the `arrivals` join. Collective.
  void plan(const std::vector<AgentRow>& arrivals);

  /// The three parts of a step. `mark` drops the old halo and puts the agents near a border in Phase::early.
  /// Those must move before `send`, and the others before `receive`.
  void mark();
  void send();
  void receive();

 private:
  /// An upper bound on the agents that one rank sends to another in a step.
  struct Transfer {
    int from, to, count;
  };

  /// Launches ListBorder, which explains the arguments.
  void list_border(int* listed, int peers, bool starts_step);
  [[nodiscard]] Peer peer_for(int rank, int travel) const;
  std::vector<AgentRow> read_border(const std::vector<Peer>& peers);
  std::vector<Transfer> count_transfers(const std::vector<AgentRow>& arrivals);
  void size_buffers(const std::vector<Transfer>& transfers);

  Device& device_;
  Communicator& comm_;
  AgentStore& agents_;
  HaloReach reach_;
  std::unique_ptr<Transport> transport_;
  std::vector<FixedBox> regions_, queue_boxes_;  ///< Per rank.
  std::vector<HaloBuffer> out_, in_;
  int rows_in_ = 0;
  Buffer<Peer> peers_;
  Buffer<int> outgoing_, incoming_;
  Buffer<int> first_rows_;  ///< Where each receive buffer starts in `incoming_`.
  /// The agents near a border, the foreign agents, and those that overflowed a buffer.
  Buffer<int> counters_;
  struct BorderList {
    explicit BorderList(AgentStore& agents) : indices(agents.borrow<int>("border list")) {}
    Scratch<int> indices;
  };
  std::optional<BorderList> border_;  ///< From `mark` to `send`.
};

}  // namespace throng
