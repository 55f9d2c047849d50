// Which exits are open, and the queues at those that are metered.
#pragma once

#include "facilities/exit_queues.hpp"
#include "parallel/partition.hpp"
#include "runtime/device.hpp"
#include "world/world.hpp"

namespace throng {

class Gatekeeper {
 public:
  Gatekeeper(Device& device, Communicator& comm, const ScenarioSpec& scenario, const World& world);

  /// Takes how many of this rank's people stand in each exit at time 0, and returns how many of them fit.
  std::vector<std::int64_t> take_at_start(std::vector<std::int64_t> standing);
  void restore(const std::vector<Gate>& gates);
  /// As of the last update.
  [[nodiscard]] const std::vector<Gate>& gates() const { return gates_; }
  /// Whoever claims a ticket for a metered exit stands in one of these.
  [[nodiscard]] std::vector<FixedBox> metered_boxes() const;

  /// Whether an exit opens or closes at this step.
  [[nodiscard]] bool changes_at(int now) const;
  /// Reads the gates, and returns whether any exit's status has changed. Collective.
  bool update(int now, const Partition& partition);
  /// After the move and the halo. `claims` is scratch, a word an agent.
  void serve(const Crowd& crowd, int* claims, int now);

  [[nodiscard]] const std::vector<int>& status() const { return status_; }
  [[nodiscard]] const int* device_status() const { return device_status_.get(); }
  /// People with a ticket that will be called, at the last update.
  [[nodiscard]] int queued() const { return queued_; }

 private:
  void read_gates(const Partition& partition);

  Device& device_;
  Communicator& comm_;
  std::vector<FixedBox> boxes_;
  std::vector<Gate> gates_;
  std::vector<char> metered_;
  std::vector<int> status_, changes_;
  bool any_metered_ = false;
  int queued_ = 0;
  Buffer<Gate> device_gates_;
  Buffer<int> device_status_, claim_count_;
};

}  // namespace throng
