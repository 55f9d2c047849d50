// A parsed and validated scenario. The declarations in keys.cpp give each member's meaning, unit and range.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "io/origin.hpp"
#include "scenario/spec/building.hpp"
#include "scenario/spec/disaster.hpp"
#include "scenario/spec/given_key.hpp"
#include "scenario/spec/model.hpp"
#include "scenario/spec/quantity.hpp"
#include "scenario/spec/settings.hpp"

namespace throng {

struct TimeSpec {
  double step = 0;  ///< The time step, or 0 until `check_scenario` fills in the model's default.
  double limit = 3600;
  double stop_at_share = 0;
};

struct MapSpec {
  Origin origin;
  Geometry osm, walkable, streets, obstacles, raster, elevation, walls, kerbs, layout;
  std::optional<RandomRoomSpec> random;
  double gap = 3;
  std::vector<double> bbox;
  std::optional<double> cell;
  double widen = 0;

  [[nodiscard]] bool has_layout() const { return layout.given() || random; }
};

struct RoutingSpec {
  double wall_distance = 0.4;
  double wall_cost = 0.5;
  double patience = 2;
  std::optional<double> refresh;
  double switch_gain = 0.15;
  double switch_time = 25;
  double field_memory = 512;
};

/// The attributes from which each feature of an exit takes its own values.
struct ExitFields {
  std::string name, weight, capacity, flow_limit;
};

struct ExitSpec {
  Origin origin;
  std::string name;
  Geometry area;
  std::string floor = ground_floor;
  std::optional<double> above, radius, weight;
  std::optional<std::int64_t> capacity;
  std::optional<double> flow_limit;
  double opens = 0;
  std::optional<double> closes;
  std::optional<ExitFields> fields;
};

struct GroupSpec {
  std::vector<double> sizes, speeds;
  Quantity linger;
};

/// What a population knows of the map. Visitors and explorers navigate by sight alone.
enum class PopulationKind { resident, visitor, official, explorer };

/// The cells that a person covers under the fine-grid model.
enum class BodyType { child, adult, backpack, bicycle };

struct PopulationSpec {
  Origin origin;
  std::string name;
  std::optional<std::int64_t> count;
  Geometry area, positions, density, tracks;
  std::optional<double> framerate;
  std::vector<double> frames;
  double snap = 0;
  Quantity speed{.kind = Quantity::Kind::normal, .first = 1.34, .second = 0.26, .min = 0.5, .max = 2.2};
  Quantity radius{Quantity::Kind::constant, 0.2};
  Quantity delay, arrival;
  std::string exit = "nearest";
  std::optional<GroupSpec> groups;
  std::string floor;  ///< If empty, it means the ground floor, or all floors if only a count is given.
  BodyType body = BodyType::adult;
  std::vector<std::string> shape;
  double forcing = 1;
  PopulationKind kind = PopulationKind::resident;
  double patrol = 900;
  std::optional<DriveSpec> drive;
  std::optional<RouteSpec> route;

  /// Whether the World lists each person's start. Otherwise people are placed anew for each run.
  [[nodiscard]] bool has_starts() const { return positions.given() || density.given() || tracks.given(); }
  /// Whether each person takes the exit at which their track ends.
  [[nodiscard]] bool has_tracked_exits() const { return tracks.given() && exit == "tracked"; }
  [[nodiscard]] bool is_stranger() const {
    return kind == PopulationKind::visitor || kind == PopulationKind::explorer;
  }
  [[nodiscard]] bool drives() const { return drive && drive->share > 0; }
};

struct SlowSpec {
  Zone zone;
  double factor = 0.5;
};

struct MeasureSpec {
  Origin origin;
  std::string name;
  Geometry line, area;
  std::string floor = ground_floor;
};

enum class TrajectoryFormat { none, txt, sqlite };

struct OutputSpec {
  TrajectoryFormat trajectories = TrajectoryFormat::none;
  double every = 0.5;
  bool maps = true;
  bool report = true;
};

/// The text and the overrides that a scenario was read from.
struct ScenarioSource {
  std::string text;
  std::string file;    ///< The file's name in error messages.
  std::string folder;  ///< The absolute folder that paths in the text are relative to.
  std::vector<std::string> overrides;

  bool operator==(const ScenarioSource&) const = default;
};

struct ScenarioSpec {
  static constexpr std::int64_t current_format = 1;

  ScenarioSource source;
  Origin origin;
  std::int64_t format = current_format;
  std::optional<std::int64_t> model_revision;  ///< As the file gives it.
  std::int64_t seed = 1;
  std::string title;
  TimeSpec time;
  MapSpec map;
  RoutingSpec routing;
  std::vector<ExitSpec> exits;
  std::vector<PopulationSpec> populations;
  std::vector<SlowSpec> slow;
  std::vector<MeasureSpec> measures;
  std::vector<FloorSpec> floors;
  std::vector<StairSpec> stairs;
  std::optional<FloodSpec> flood;
  std::vector<DebrisSpec> debris;
  VisibilitySpec visibility;
  TrafficSpec traffic;
  ModelSpec model;
  OutputSpec output;
  Settings settings;                      ///< The values of keys that systems declare themselves.
  std::vector<GivenKey> given_keys;       ///< In the order of their declaration.
  std::vector<std::string> retired_keys;  ///< The paths of the retired keys that were given.
  std::vector<std::string> warnings;      ///< About retired keys, and about a model that has changed.

  /// Returns the sum of all `count` keys. People whom only files list are not included.
  [[nodiscard]] double counted_people() const;
  [[nodiscard]] bool has_cars() const;
  /// Whether anyone navigates by sight alone.
  [[nodiscard]] bool has_strangers() const;
  [[nodiscard]] bool has_kind(PopulationKind kind) const;
  /// Whether anyone may follow the street graph, and not only floor fields.
  [[nodiscard]] bool needs_graph() const;
};

/// Whether people are yet to be placed, or stand where a checkpoint has them.
enum class RunStart { afresh, from_checkpoint };

/// Each override is KEY=VALUE, as after --set.
ScenarioSpec read_scenario(const std::filesystem::path& file, const std::vector<std::string>& overrides);
/// Paths in `text` are relative to the folder of `file`, which is also the name that errors give.
ScenarioSpec parse_scenario(const std::string& text, const std::filesystem::path& file,
                            const std::vector<std::string>& overrides);
ScenarioSpec parse_scenario(const ScenarioSource& source, RunStart start = RunStart::afresh);
ScenarioSource read_source(const std::filesystem::path& file, const std::vector<std::string>& overrides);
/// Fails if keys contradict each other, and fills in the defaults that depend on other keys.
void check_scenario(ScenarioSpec& scenario);
/// Fails if `exit` of a population could not tell this name from a rule.
void check_exit_name(const std::string& name, const Origin& origin);
/// Returns the files and folders that its geometry keys name, sorted, with wildcards expanded.
std::vector<std::string> input_files(const ScenarioSpec& scenario);
/// Returns every zone in the order of declaration, each with the name of its table.
std::vector<std::pair<std::string, Zone>> declared_zones(const ScenarioSpec& scenario);
/// Returns TOML with every default written in. It reads back as the same scenario from any folder.
std::string write_scenario(const ScenarioSpec& scenario);
/// Returns TOML of only the keys on which the World depends. See `Key::affects_world`.
std::string write_world_keys(const ScenarioSpec& scenario);

}  // namespace throng
