// The cars' part of a step.
#pragma once
#include "runtime/device.hpp"
#include "traffic/cars.hpp"
#include "world/world.hpp"

namespace throng {

class Cars {
 public:
  Cars(Device& device, const ScenarioSpec& scenario);

  /// The highest speed of any car; 0 if nobody drives.
  static double top_speed(const ScenarioSpec& scenario);
  /// How far from a car something can bear on it, m.
  static double sight(const ScenarioSpec& scenario, const World& world);

  /// Once a second: for up to so many who wait or ride in the second to come, among so many agents.
  void reserve(int cars, int agents);
  /// Before anyone walks.
  void drive(const StepContext& context, const Leg* legs, const WaterView& water);
  /// Adds the kernel by which people mind them, if they do.
  void be_minded(Chain& chain, const StepContext& context) const;

 private:
  Device& device_;
  const TrafficSpec& traffic_;
  int most_ = 0;
  Buffer<Car> cars_;
  Buffer<int> heads_;
  Buffer<int> notes_;  ///< Per agent: on foot, the car to mind; in a car, its driver.
  Buffer<CarLists::Entry> entries_;
  CarLists lists_{};
};

}  // namespace throng
