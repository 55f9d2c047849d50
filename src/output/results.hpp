// The results of a run in the user's terms: seconds, working coordinates and names.
#pragma once

#include "engine/engine.hpp"
#include "output/folder.hpp"
#include "population/population.hpp"
#include "systems/measure/frame_recorder.hpp"
#include "systems/measure/measurements.hpp"
#include "systems/measure/peak_density.hpp"
#include "systems/measure/street_use.hpp"
#include "systems/models/lattice.hpp"
#include "throng/throng.hpp"

namespace throng {

/// One person's outcome. Positions are relative to the world's origin, and include their level's shift.
struct PersonOutcome {
  int id, population_index;
  Status status;
  Point start, last;
  double time;  ///< The time at which the person left, was trapped or became a casualty.
};

/// The results of this rank's people. Functions that cover all people are collective.
struct Results {
  static Results of(Engine& engine, Communicator& comm, const ScenarioSpec& scenario, const World& world,
                    const Population& population);

  Communicator& comm;
  const ScenarioSpec& scenario;
  const World& world;
  const Population& population;
  Outcomes outcomes;
  int end;  ///< The last step in which anything happened.
  DensityRecord density;
  std::vector<MeasurementInterval> measurements;
  GridRecord grid;
  bool deadlock;
  std::vector<Summary::Stuck> stuck{};

  [[nodiscard]] double seconds(int step) const;
  [[nodiscard]] PersonOutcome person_outcome(int id) const;
  [[nodiscard]] PersonResult person(int id) const;
  /// These call `visit` on rank 0 for every person of every rank, in the order of their ids.
  void gather_outcomes(const std::function<void(const PersonOutcome&)>& visit) const;
  void gather_people(const std::function<void(const PersonResult&)>& visit) const;
  /// Within the summary's `run`, this fills in only `agent_steps`.
  [[nodiscard]] Summary summary() const;
};

std::string summary_json(const Summary& summary);
/// These three are collective. `file` is null on all ranks but rank 0.
void write_agents(const Results& results, AtomicFile* file);
void write_curve(const Results& results, AtomicFile* file);
void write_casualties(const Results& results, AtomicFile* file);

/// Collective.
Summary::FineGrid fine_grid_measures(const Results& results);
void write_grid_counts(const Results& results, AtomicFile& file);

/// Writes lines.csv and areas.csv, if the scenario has measurement lines or areas.
void write_measures(const Results& results, OutputFolder& folder);

/// Converts a density from `density_unit`.
inline double per_m2(int density) { return density / double{density_unit}; }
/// Returns Fruin's level of service for walkways, from A to F.
char level_of_service(double people_per_m2);

}  // namespace throng
