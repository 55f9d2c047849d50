// Which exits are open, and the queues at those that are metered.
#pragma once

#include "behavior/gates.hpp"
#include "engine/device.hpp"
#include "motion/move.hpp"
#include "world/world.hpp"

namespace throng {

class Gatekeeper {
 public:
  Gatekeeper(Device& device, const ScenarioSpec& scenario, const World& world, int capacity);

  /// Counts in someone who stands in the exit at time 0. False if it is full. Call before `open`.
  bool take_at_start(int exit);
  void open();

  /// Whether an exit opens or closes at this step.
  [[nodiscard]] bool changes_at(int now) const;
  /// Reads the gates, and returns whether any exit's status has changed.
  bool update(int now);

  [[nodiscard]] Move move(const Scene& scene) const { return {{}, scene, claims_.get(), claim_count_.get()}; }
  /// After the move.
  void serve(const Crowd& crowd, int now);

  [[nodiscard]] const std::vector<int>& status() const { return status_; }
  [[nodiscard]] const int* device_status() const { return device_status_.get(); }
  /// People with a ticket that will be called, at the last update.
  [[nodiscard]] int queued() const { return queued_; }

 private:
  Device& device_;
  std::vector<Gate> gates_;
  std::vector<char> metered_;
  std::vector<int> status_, changes_;
  bool any_metered_ = false;
  int queued_ = 0;
  Buffer<Gate> device_gates_;
  Buffer<int> device_status_, claims_, claim_count_;
};

}  // namespace throng
