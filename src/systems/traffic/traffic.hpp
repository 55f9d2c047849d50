// Cars, and how they and pedestrians avoid each other. RoutePlanning gives them their routes.
#pragma once

#include "engine/run_state.hpp"
#include "traffic/cars.hpp"

namespace throng {

class Flood;
class RoutePlanning;

class Traffic final : public System {
 public:
  static constexpr const char* name = "cars";
  static constexpr const char* feature = "cars (a population's 'drive')";
  static bool is_used(const ScenarioSpec& scenario) { return scenario.has_cars(); }
  static void review_keys(KeyReview& keys);
  static void require(const RunInputs& inputs, Requirements& requirements);

  using System::System;
  void schedule(Schedule& schedule) override;
  void set_up_agent(AgentRow& row, const Person& person) const override;
  /// A car shows as its driver alone, and only while it is on the road.
  [[nodiscard]] bool hides(const AgentRow& row) const override;

 private:
  void reserve();
  void drive();

  const RoutePlanning* planning_ = nullptr;
  const Flood* flood_ = nullptr;
  int most_cars_ = 0;  ///< In this second.
  Buffer<Car> cars_;
  Buffer<int> heads_;
  Buffer<CarLists::Entry> entries_;
  CarLists lists_{};
  Buffer<int> car_to_avoid_;  ///< For each pedestrian, from Stage::drive to their walk.
};

}  // namespace throng
