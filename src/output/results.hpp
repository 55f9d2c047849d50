// A run's outcome in users' terms: seconds, working coordinates and names.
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

/// What became of someone, on the world's own sheets.
struct PersonOutcome {
  int id, population_index;
  Status status;
  Point start, last;
  double time;  ///< Of leaving, or of being trapped or caught.
};

/// Of this rank's people. What concerns everyone is collective.
struct Results {
  static Results of(Engine& engine, Communicator& comm, const ScenarioSpec& scenario, const World& world,
                    const Population& population);

  Communicator& comm;
  const ScenarioSpec& scenario;
  const World& world;
  const Population& population;
  Outcomes outcomes;
  int end;  ///< The last step in which anything happened.
  Peak peak;
  std::vector<MeasurementInterval> readings;
  GridRecord grid;
  bool deadlock;

  [[nodiscard]] double seconds(int step) const;
  [[nodiscard]] PersonOutcome person_outcome(int id) const;
  [[nodiscard]] PersonResult person(int id) const;
  /// Rank 0 gets everyone's, in the order of their ids.
  void for_outcomes(const std::function<void(const PersonOutcome&)>& visit) const;
  void for_everyone(const std::function<void(const PersonResult&)>& visit) const;
  /// Of `run`, only `agent_steps` is filled in.
  [[nodiscard]] Summary summary() const;
};

std::string summary_json(const Summary& summary);
/// Collective. Only rank 0 has a file.
void write_agents(const Results& results, DraftFile* file);
void write_curve(const Results& results, DraftFile* file);
void write_casualties(const Results& results, DraftFile* file);

/// Collective.
Summary::FineGrid fine_grid_measures(const Results& results);
void write_grid_tallies(const Results& results, DraftFile& file);

/// lines.csv and areas.csv, if the scenario has such measures.
void write_measures(const Results& results, OutputFolder& folder);

/// Of so many people within `peak_radius`, per m2.
double density_of(int people);
/// Fruin's level of service for walkways, A to F.
char level_of_service(double people_per_m2);

}  // namespace throng
