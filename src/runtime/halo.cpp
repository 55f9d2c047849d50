#include "runtime/halo.hpp"

#include <map>
#include <stdexcept>

namespace throng {

Halo::Halo(Device& device, Communicator& comm, AgentStore& agents, HaloReach reach)
    : device_(device),
      comm_(comm),
      agents_(agents),
      reach_(std::move(reach)),
      transport_(comm.transport(device.backend())),
      counters_(device, std::vector<int>(3)) {}

/// A rank serves the queue of each metered exit in its halo, so it needs everyone who joins that queue.
void Halo::set_regions(const Partition& partition) {
  regions_.clear();
  queue_boxes_.clear();
  for (int rank = 0; rank < partition.size(); ++rank) {
    const FixedBox seen = grown(regions_.emplace_back(partition.region(rank)), reach_.width);
    FixedBox& box = queue_boxes_.emplace_back(seen);
    for (const FixedBox& exit_box : reach_.metered_exits) {
      if (!overlap(exit_box, seen)) continue;
      box = {std::min(box.west, exit_box.west), std::min(box.south, exit_box.south),
             std::max(box.east, exit_box.east), std::max(box.north, exit_box.north)};
    }
  }
}

Peer Halo::peer_for(int rank, int travel) const {
  return {.halo = grown(regions_[rank], reach_.width),
          .metered_exits = queue_boxes_[rank],
          .border = grown(queue_boxes_[rank], travel),
          .first_row = 0,
          .capacity = 0};
}

void Halo::list_border(int* listed, int peers, bool starts_step) {  // NOLINT(readability-non-const-parameter)
  device_.fill(counters_.get(), 2, 0);
  device_.run(ListBorder{.crowd = agents_.crowd(),
                         .peers = peers_.get(),
                         .peer_count = peers,
                         .listed = listed,
                         .counts = counters_.get(),
                         .starts_step = starts_step},
              agents_.count());
}

int Halo::count_foreign() {
  list_border(nullptr, 0, false);
  const std::vector<int> counters = device_.download(counters_.get(), 3);
  if (counters[2] != 0) throw std::logic_error("a halo has overflowed");
  return counters[1];
}

std::vector<AgentRow> Halo::read_border(const std::vector<Peer>& peers) {
  const Scratch listed = agents_.borrow<int>("border list");
  peers_.assign(device_, peers);
  list_border(listed.get(), static_cast<int>(peers.size()), false);
  return agents_.read(0, device_.download(counters_.get(), 1)[0], listed.get());
}

/// An agent of this rank may migrate within the second, so it counts for every rank that may then send it.
std::vector<Halo::Transfer> Halo::count_transfers(const std::vector<AgentRow>& arrivals) {
  const int self = comm_.rank();
  std::vector<int> near;
  std::vector<Peer> peers;
  for (int rank = 0; rank < comm_.size(); ++rank) {
    const Peer peer = peer_for(rank, reach_.second);
    if (rank == self || !overlap(peer.border, regions_[self])) continue;
    near.push_back(rank);
    peers.push_back(peer);
  }
  std::vector<AgentRow> rows = read_border(peers);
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
  std::vector<Transfer> transfers;
  for (std::size_t k = 0; k < counts.size(); ++k) {
    if (counts[k] > 0) transfers.push_back({near[k / near.size()], near[k % near.size()], counts[k]});
  }
  return transfers;
}

void Halo::plan(const std::vector<AgentRow>& arrivals) {
  std::vector<std::vector<Transfer>> lists(comm_.size());
  for (const Transfer& transfer : count_transfers(arrivals)) {
    lists[transfer.from].push_back(transfer);
    lists[transfer.to].push_back(transfer);
  }
  size_buffers(comm_.all_to_all_joined(std::move(lists)));
}

void Halo::size_buffers(const std::vector<Transfer>& transfers) {
  std::map<int, int> to;
  std::map<int, int> from;
  for (const Transfer& transfer : transfers)
    (transfer.from == comm_.rank() ? to[transfer.to] : from[transfer.from]) += transfer.count;
  const std::size_t width = agents_.columns().size();
  const auto lay_out = [&](const std::map<int, int>& counts, Buffer<int>& rows,
                           std::vector<HaloBuffer>& buffers) {
    std::vector<int> firsts{0};
    for (const auto& [rank, count] : counts) firsts.push_back(firsts.back() + 1 + count);
    rows.make_room(device_, firsts.back() * width);
    buffers.clear();
    for (const auto& [rank, count] : counts)
      buffers.push_back(
          {rank, rows.get() + firsts[buffers.size()] * width, (1 + count) * width * sizeof(int)});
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

void Halo::mark() {
  list_border(border_.emplace(agents_).indices.get(), static_cast<int>(out_.size()), true);
}

void Halo::send() {
  const int peers = static_cast<int>(out_.size());
  device_.run(ClearHaloBuffers{.peers = peers_.get(), .table = agents_.table(), .buffers = outgoing_.get()},
              peers);
  device_.run(PackHalos{.table = agents_.table(),
                        .listed = border_.value().indices.get(),
                        .limit = counters_.get(),
                        .peers = peers_.get(),
                        .peer_count = peers,
                        .buffers = outgoing_.get(),
                        .overflowed = counters_.get() + 2},
              agents_.count());
  border_.reset();
  transport_->start(out_, in_);
}

void Halo::receive() {
  transport_->finish();
  device_.run(UnpackHalos{.buffers = incoming_.get(),
                          .first_rows = first_rows_.get(),
                          .table = agents_.table(),
                          .first = agents_.grow(rows_in_),
                          .empty_row = agents_.empty_row()},
              rows_in_);
}

}  // namespace throng
