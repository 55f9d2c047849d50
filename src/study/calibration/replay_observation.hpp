// An observation of the kind "replay": flow, density and speed from one run, which everyone must finish.
#pragma once

#include "study/calibration/residual.hpp"
#include "study/runner/job.hpp"
#include "world/world.hpp"

namespace throng {

class ReplayObservation {
 public:
  /// Finds the line and the area, and measures the real tracks for the targets that `spec` leaves open.
  ReplayObservation(const ObservationSpec& spec, const ScenarioSpec& scenario, const World& world);

  /// Makes a job measure what this observation needs.
  void extend(Job& job) const;
  /// `runs` are the seeds of one case.
  void add_residuals(const std::string& name, std::span<const RunResult> runs,
                     std::vector<Residual>& residuals) const;

 private:
  void measure_real_tracks(const ScenarioSpec& scenario, const World& world);

  const ObservationSpec& spec_;
  PassageProbe probe_;
  std::array<TargetSpec, 3> targets_;
};

/// Returns a measurement line or area in the coordinates of the plan, whatever its floor.
Shape measure_in_plan(const World& world, std::size_t measure);

}  // namespace throng
