// Throng's C++ interface: load a scenario, step or run it, read agents and results.
// Lengths are in metres, in the working coordinates of the map, and times in seconds.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "throng/error.hpp"

namespace throng {

/// Returns the library's version, like "0.1.0".
std::string version();

struct ScenarioSpec;

/// A scenario whose keys have been checked. Its map is read when it is run.
class Scenario {
 public:
  /// Reads a scenario file. Each override is KEY=VALUE, as after --set. Throws InputError.
  static Scenario load(const std::filesystem::path& file, const std::vector<std::string>& overrides = {});
  /// Parses `toml` as if it were the contents of `file`, which locates relative paths.
  static Scenario parse(const std::string& toml, const std::filesystem::path& file = "scenario.toml",
                        const std::vector<std::string>& overrides = {});

  /// Returns the scenario as TOML, with every default and override written in.
  [[nodiscard]] std::string toml() const;

 private:
  friend struct ScenarioAccess;
  Scenario() = default;
  std::shared_ptr<const ScenarioSpec> spec_;
};

/// The options of a run. None of them changes a result.
struct Options {
  std::string backend = "auto";  ///< One of auto, cuda, cpu and emulated.
  /// One of avx512, avx2 and baseline. If it is empty, the best that the processor has is used.
  std::string isa;
  int threads = 0;               ///< The number of threads, or 0 for one per processor.
  std::filesystem::path output;  ///< The folder for result files. If it is empty, none are written.
  bool force = false;            ///< Whether to replace earlier results there, but never other files.
  /// The simulated seconds between checkpoints in that folder, or 0 to write them only on request.
  double checkpoint_every = 0;
  /// Whether to use all ranks under mpirun. Every rank must then make the same calls, and gets the people in
  /// its own range of ids. The program must call MPI_Init_thread before, and MPI_Finalize after.
  bool all_ranks = false;
  bool profile = false;  ///< Whether to time each stage of the step, which slows a GPU down.
};

/// A person or a car on the map.
struct Agent {
  std::int64_t id = 0;
  double x = 0, y = 0, vx = 0, vy = 0, radius = 0;
  bool drives = false;  ///< Whether this is a car, which has its driver's id.
  double z = 0;         ///< The height above the ground floor.
};

/// A row of agents.csv.
struct PersonResult {
  std::int64_t id = 0;
  std::string population, status, exit;
  double speed = 0;
  std::optional<double> start_time, exit_time;
  double start_x = 0, start_y = 0, x = 0, y = 0;
  std::string mode = "walk";
  std::optional<double> casualty_time;
  std::string start_floor, floor;  ///< These are empty on a map with one floor.
};

/// The contents of summary.json.
struct Summary {
  struct ExitCount {
    std::string name;
    std::int64_t people = 0;
  };
  struct PeakDensity {
    double per_m2 = 0, time_s = 0, x = 0, y = 0;
    std::string floor;
  };
  /// The time that people spent above a density. All members are zero or empty if nobody did.
  struct TimeAbove {
    double duration_s = 0;    ///< For how long anyone was above it.
    double person_s = 0;      ///< The sum of everyone's time above it.
    std::int64_t people = 0;  ///< How many ever were.
    double longest_s = 0;     ///< The most time of one person.
    double first_s = 0;       ///< When the first was.
    double x = 0, y = 0;      ///< Where the most person-seconds were spent.
    std::string floor;
  };
  /// People who wanted to move and made no way for long, in one place.
  struct Stuck {
    std::int64_t people = 0, cars = 0;  ///< The people include those in the cars.
    double since_s = 0;
    std::optional<double> until_s;  ///< It is empty if they were still stuck when the run ended.
    double x = 0, y = 0;
    std::string floor;
  };
  /// The measures of the fine-grid model. Times are in steps.
  struct FineGrid {
    double mean_steps = 0, last_steps = 0, collisions = 0, occupancy = 0, score = 0;
    char level_of_service = 'A';
    bool deadlock = false;
    std::int64_t body_cells = 0, grid_cells = 0;
    /// For each exit, the highest fraction of its region's cells that was occupied.
    std::vector<double> region_peaks;
  };
  struct Stage {
    std::string name;
    double seconds = 0;
  };
  /// The hardware and timings. Only this part differs between two runs of one scenario and seed.
  struct Run {
    std::string backend, isa;
    int threads = 0, ranks = 1;
    double setup_s = 0, stepping_s = 0;
    std::int64_t agent_steps = 0;
    /// The highest and the median of the ranks' peak memory use.
    std::int64_t peak_memory_mb = 0, median_memory_mb = 0;
    double imbalance = 1;  ///< The highest ratio of one rank's agents to the mean of all ranks at that time.
    std::int64_t repartitions = 0, largest_halo = 0;
    /// The memory of all ranks for agents, floor fields and, on a GPU, the map.
    std::int64_t backend_bytes = 0;
    /// With `profile`, the times of rank 0 since it started or resumed, longest first.
    std::vector<Stage> stages{};
  };

  std::int64_t seed = 0;
  std::string crs;  ///< The working CRS, which is empty for a map with no georeference.
  std::int64_t people = 0, evacuated = 0, remaining = 0, trapped = 0, casualties = 0;
  double simulated_s = 0;
  std::optional<double> p50, p80, p95, p100;  ///< The times by which that percentage of all people had left.
  std::vector<ExitCount> exits;
  std::optional<PeakDensity> peak_density;
  std::string state_hash;
  std::vector<std::string> warnings;
  Run run;
  std::optional<FineGrid> fine_grid;
  TimeAbove above_4{}, above_6{};    ///< Above 4 and 6 people per m2.
  std::vector<std::string> notes{};  ///< Remarks that, unlike warnings, do not put the result in doubt.
  std::vector<Stuck> stuck{};        ///< The largest comes first.
};

/// One run of a scenario. Use it from one thread at a time.
class Simulation {
 public:
  /// Reads the map, places the people and solves their routes. Throws InputError.
  explicit Simulation(const Scenario& scenario, const Options& options = {});
  /// Resumes from the checkpoint in `options.output`. Throws InputError if it is damaged or an input has
  /// changed.
  static Simulation resume(const Options& options);
  Simulation(Simulation&& other) noexcept;
  Simulation& operator=(Simulation&& other) noexcept;
  ~Simulation();

  /// Takes one step, unless the run has ended. Returns whether there is more to do.
  /// The step that ends the run writes the result files.
  bool step();
  /// Steps to the end.
  Summary run();
  /// Writes a checkpoint at the next full second. With `then_stop`, `step` then returns false without writing
  /// results. It is enough for one rank to ask.
  void request_checkpoint(bool then_stop);
  /// Whether such a request has stopped the run.
  [[nodiscard]] bool stopped() const;

  [[nodiscard]] double time() const;
  [[nodiscard]] double time_limit() const;
  /// Returns how many people can still leave, as of the last full second. Unlike the calls below, it is free.
  [[nodiscard]] std::int64_t people_left() const;

  /// Returns the agents that are on the map, in the order of their ids.
  [[nodiscard]] std::vector<Agent> agents() const;
  /// Returns everyone's results so far, in the order of their ids.
  [[nodiscard]] std::vector<PersonResult> results() const;
  [[nodiscard]] Summary summary() const;

 private:
  struct State;
  explicit Simulation(std::unique_ptr<State> state);
  std::unique_ptr<State> state_;
};

struct MapCheck {
  std::string description;  ///< A readable account of what was read, and of the memory that a run needs.
  std::vector<std::string> warnings;
  std::vector<std::string> notes{};
};

/// Reads the map and places the people without running, and draws the map as a PNG. Throws InputError, also
/// if `picture` is a file that Throng did not draw.
MapCheck check(const Scenario& scenario, const std::filesystem::path& picture, const Options& options = {});

}  // namespace throng
