#include "runtime/halo.hpp"

#include <map>
#include <stdexcept>

namespace throng {

Halo::Halo(Device& device, Communicator& comm, HaloReach reach)
    : device_(device),
      comm_(comm),
      reach_(std::move(reach)),
      transport_(comm.transport(device.backend())),
      counters_(device, std::vector<int>(3)) {}

/// A rank serves each gate that it can see, and so must hear of all who claim a ticket there.
void Halo::set_regions(const Partition& partition) {
  regions_.clear();
  gate_boxes_.clear();
  for (int rank = 0; rank < partition.size(); ++rank) {
    const FixedBox seen = grown(regions_.emplace_back(partition.region(rank)), reach_.sight);
    FixedBox& box = gate_boxes_.emplace_back(seen);
    for (const FixedBox& gate : reach_.gates) {
      if (!overlap(gate, seen)) continue;
      box = {std::min(box.west, gate.west), std::min(box.south, gate.south), std::max(box.east, gate.east),
             std::max(box.north, gate.north)};
    }
  }
}

Peer Halo::peer_for(int rank, int travel) const {
  return {grown(regions_[rank], reach_.sight), gate_boxes_[rank], grown(gate_boxes_[rank], travel), 0, 0};
}

void Halo::list(const AgentStore& agents, int peers, bool starts_step) {
  device_.fill(counters_.get(), 2, 0);
  device_.run(
      ListBorder{{}, agents.crowd(), peers_.get(), peers, agents.scratch(1), counters_.get(), starts_step},
      agents.count());
}

int Halo::count_foreign(AgentStore& agents) {
  list(agents, 0, false);
  const std::vector<int> counters = device_.download(counters_.get(), 3);
  if (counters[2] != 0) throw std::logic_error("a halo has overflowed");
  return counters[1];
}

std::vector<Halo::Passage> Halo::count_passages(AgentStore& agents, const std::vector<AgentRow>& arrivals) {
  const int self = comm_.rank();
  std::vector<int> near;
  std::vector<Peer> peers;
  for (int rank = 0; rank < comm_.size(); ++rank) {
    const Peer peer = peer_for(rank, reach_.second);
    if (rank == self || !overlap(peer.border, regions_[self])) continue;
    near.push_back(rank);
    peers.push_back(peer);
  }
  peers_.assign(device_, peers);
  list(agents, static_cast<int>(peers.size()), false);
  std::vector<AgentRow> rows = agents.read(0, device_.download(counters_.get(), 1)[0], agents.scratch(1));
  std::ranges::copy_if(arrivals, std::back_inserter(rows), [&](const AgentRow& row) {
    return holds<float>(regions_[self], {row.x, row.y});
  });
  near.push_back(self);
  peers.push_back(peer_for(self, reach_.second));
  std::vector<int> counts(near.size() * near.size());
  for (std::size_t from = 0; from < near.size(); ++from) {
    const FixedBox may_own = grown(regions_[near[from]], reach_.second);
    for (const AgentRow& row : rows) {
      if (!holds<float>(may_own, {row.x, row.y})) continue;
      for (std::size_t to = 0; to < near.size(); ++to)
        counts[from * near.size() + to] +=
            static_cast<int>(to != from && holds<float>(peers[to].border, {row.x, row.y}));
    }
  }
  std::vector<Passage> passages;
  for (std::size_t k = 0; k < counts.size(); ++k) {
    if (counts[k] > 0) passages.push_back({near[k / near.size()], near[k % near.size()], counts[k]});
  }
  return passages;
}

void Halo::plan(AgentStore& agents, const std::vector<AgentRow>& arrivals) {
  std::vector<std::vector<Passage>> lists(comm_.size());
  for (const Passage& passage : count_passages(agents, arrivals)) {
    lists[passage.from].push_back(passage);
    lists[passage.to].push_back(passage);
  }
  size_buffers(comm_.all_to_all_joined(std::move(lists)));
}

void Halo::size_buffers(const std::vector<Passage>& passages) {
  std::map<int, int> to;
  std::map<int, int> from;
  for (const Passage& passage : passages)
    (passage.from == comm_.rank() ? to[passage.to] : from[passage.from]) += passage.count;
  const auto lay_out = [&](const std::map<int, int>& counts, Buffer<AgentRow>& rows,
                           std::vector<HaloBuffer>& buffers) {
    std::vector<int> firsts{0};
    for (const auto& [rank, count] : counts) firsts.push_back(firsts.back() + 1 + count);
    rows.make_room(device_, firsts.back());
    buffers.clear();
    for (const auto& [rank, count] : counts)
      buffers.push_back({rank, rows.get() + firsts[buffers.size()], (1 + count) * sizeof(AgentRow)});
    return firsts;
  };
  const std::vector<int> firsts_out = lay_out(to, outgoing_, out_);
  const std::vector<int> firsts_in = lay_out(from, incoming_, in_);
  std::vector<Peer> peers;
  for (const auto& [rank, count] : to) {
    Peer peer = peer_for(rank, reach_.step);
    peer.first_row = firsts_out[peers.size()];
    peer.capacity = count;
    peers.push_back(peer);
  }
  peers_.assign(device_, peers);
  first_rows_.assign(device_, firsts_in);
  rows_in_ = firsts_in.back();
}

void Halo::mark(const AgentStore& agents) { list(agents, static_cast<int>(out_.size()), true); }

void Halo::send(const AgentStore& agents) {
  const int peers = static_cast<int>(out_.size());
  device_.run(ClearHaloBuffers{{}, peers_.get(), outgoing_.get()}, peers);
  device_.run(PackHalos{{},
                        agents.crowd().agents,
                        agents.scratch(1),
                        counters_.get(),
                        peers_.get(),
                        peers,
                        outgoing_.get(),
                        counters_.get() + 2},
              agents.count());
  transport_->start(out_, in_);
}

void Halo::receive(AgentStore& agents) {
  transport_->finish();
  device_.run(UnpackHalos{{},
                          incoming_.get(),
                          first_rows_.get(),
                          agents.crowd().agents,
                          agents.grow(rows_in_),
                          agents.empty_row()},
              rows_in_);
}

}  // namespace throng
