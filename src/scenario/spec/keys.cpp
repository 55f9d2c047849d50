#include "scenario/spec/keys.hpp"

#include "io/limits.hpp"

namespace throng {

std::string Key::help() const {
  const std::string_view symbol = unit;
  return symbol.empty() || symbol == unitless ? meaning : fmt::format("{} Unit: {}.", meaning, symbol);
}

void KeyVisitor::zone(Key key, Zone& value) {
  key.if_absent = "required";
  locate(value.origin);
  geometry(key, value.area);
  text({"floor", "The floor that the area is on."}, value.floor);
}

// These are static, and not in an unnamed namespace, so that `section` finds them by argument-dependent
// lookup.

static void describe(KeyVisitor& keys, TimeSpec& time) {
  keys.number({"step", "The time step.", "s", "the motion model's own, listed under `[model]`"}, time.step,
              step_range);
  keys.number({"limit", "The run ends at the latest with the first step at or after this time.", "s"},
              time.limit, {0, longest_time});
  keys.number({"stop_at_share", "The run ends when only this share of all people can still leave.", unitless},
              time.stop_at_share, {0, 1});
}

static void describe(KeyVisitor& keys, MapSpec& map) {
  constexpr const char* unused = "not used";
  keys.locate(map.origin);
  keys.geometry({"osm", "An OpenStreetMap extract, .pbf or .osm.", "", unused}, map.osm);
  keys.geometry({"walkable", "Polygons to walk on.", "", unused}, map.walkable);
  keys.geometry({"streets", "Centre lines of streets.", "", unused}, map.streets);
  keys.geometry({"obstacles", "Polygons that block the way, or lines as thin walls.", "", unused},
                map.obstacles);
  keys.geometry({"raster", "A raster that is not zero where people can walk.", "", unused}, map.raster);
  keys.geometry({"walls", "Wall lines. What they enclose is walkable.", "", unused}, map.walls);
  keys.geometry({"kerbs", "Kerb lines. The streets between them are walkable.", "", unused}, map.kerbs);
  keys.number({"gap", "Outer walls enclose the ground across openings up to this wide.", "m"}, map.gap,
              {0.01, 100});
  keys.geometry(
      {"layout", "A text file that draws a room with one character for each square foot.", "", unused},
      map.layout);
  optional_section(keys, {"random", "A room that is laid out at random from the seed."}, map.random);
  keys.geometry(
      {"elevation", "A raster of the height of the ground, for exits that have 'above'.", "", unused},
      map.elevation);
  keys.number({"widen", "Streets are made this much wider on each side.", "m"}, map.widen, {0, 50});
  keys.numbers({"bbox", "The west, south, east and north bounds of the part of the map to use.",
                "coordinates of the map's first source", "the whole map"},
               map.bbox, {-1e9, 1e9});
  keys.number({"cell", "The cell size of the floor field.", "m",
               "1 down to 0.0625, by the map's size and its narrowest opening; 0.5 under cellular; one foot "
               "under fine-grid, and under cellular with a layout"},
              map.cell, {0.02, 8});
}

/// A wide margin draws routes to the middle of a narrow door, where two cannot walk abreast. A coarse grid
/// cannot resolve that, so the door's flow would depend on the cell size.
static RoutingSpec default_routing(const ModelSpec& model) {
  RoutingSpec routing;
  if (!model.traits().routes_hug_walls) return routing;
  routing.wall_distance = 0.25;
  routing.wall_cost = 1;
  return routing;
}

static void describe(KeyVisitor& keys, RoutingSpec& routing) {
  keys.number({"wall_distance",
               "Routes keep this far from walls where they can. Under a model that is not fitted, the "
               "default is 0.4.",
               "m"},
              routing.wall_distance, {0.01, 2.5});
  keys.number(run_only({"wall_cost",
                        "The extra cost of each metre that is walked right beside a wall. Under a model that "
                        "is not fitted, the default is 0.5.",
                        "m/m"}),
              routing.wall_cost, {0, 20});
  keys.number(run_only({"patience",
                        "People who make no progress for this long try other directions. With 0, and under "
                        "plain ORCA, they never do.",
                        "s"}),
              routing.patience, {0, 25});
  keys.number(
      run_only({"refresh", "The interval at which the floor fields of the quickest routes are solved again.",
                "s", "2 to 120, by the map's size"}),
      routing.refresh, {1, longest_time});
  keys.number(
      run_only({"switch_gain",
                "The least share of their remaining time that people must save to change exits.", unitless}),
      routing.switch_gain, {0, 0.9});
  keys.number(run_only({"switch_time", "The least time that people must save to change exits.", "s"}),
              routing.switch_time, {0, longest_time});
  keys.retired({"berth"}, "The crowd field spreads people over the width of a corner instead.");
  keys.number(run_only({"field_memory",
                        "If a whole floor field for each chosen exit would take more memory, routes use the "
                        "hierarchical field. With 0 they always do.",
                        "MB"}),
              routing.field_memory, {0, 8000});
}

static void describe(KeyVisitor& keys, ExitFields& fields) {
  keys.text({"name", "The attribute that holds each exit's name.", "", "the table's name, and a number"},
            fields.name);
  keys.text({"weight", "The attribute that holds each exit's weight.", "", "the table's 'weight'"},
            fields.weight);
  keys.text({"capacity", "The attribute that holds each exit's capacity.", "", "the table's 'capacity'"},
            fields.capacity);
  keys.text(
      {"flow_limit", "The attribute that holds each exit's flow limit.", "", "the table's 'flow_limit'"},
      fields.flow_limit);
}

static void describe(KeyVisitor& keys, ExitSpec& exit) {
  keys.locate(exit.origin);
  keys.text({"name", "The exit's name in results.", "", "exit, or exit-1, exit-2, ... if there are several"},
            exit.name);
  keys.geometry(
      {"area", "Polygons, lines or points, or \"boundary\" for the edge of the map. Each feature is an exit.",
       "", "required, unless 'above' is given"},
      exit.area);
  keys.text({"floor", "The floor that the exit is on."}, exit.floor);
  keys.number(
      {"above", "All ground above this height in map.elevation is the exit.", "m", "'area' gives the exit"},
      exit.above, {-500, 9000});
  keys.number({"radius", "The radius of an exit that is a point.", "m", "required for points"}, exit.radius,
              {0.01, 1e4});
  keys.number(
      run_only({"weight", "The exit's relative share of the people who choose by weight.", unitless, "1"}),
      exit.weight, exit_weight_range);
  keys.integer(run_only({"capacity", "How many people the exit takes in all.", "people", "unlimited"}),
               exit.capacity, {0, 1e9});
  keys.number(
      run_only({"flow_limit", "The highest flow that the exit lets through.", "people/s", "unlimited"}),
      exit.flow_limit, exit_flow_range);
  keys.number(run_only({"opens", "The time at which the exit opens.", "s"}), exit.opens, {0, longest_time});
  keys.number(run_only({"closes", "The time at which the exit closes for good.", "s", "it never closes"}),
              exit.closes, {0, longest_time});
  optional_section(keys, {"fields", "The attributes of 'area' that give each feature its own values."},
                   exit.fields);
}

static void describe(KeyVisitor& keys, GroupSpec& groups) {
  keys.numbers({"sizes", "The shares of groups of 1, 2, 3, ... people.", unitless, "required"}, groups.sizes,
               {0, 1e9});
  keys.numbers({"speeds", "The free speeds of groups of 1, 2, 3, ... people.", "m/s",
                "each group draws the population's 'speed'"},
               groups.speeds, {0.01, 20});
  keys.quantity({"linger", "How long a group stays on after its delay.", "s"}, groups.linger,
                {0, longest_time});
}

/// Declares how many people there are, and where they start.
static void describe_starts(KeyVisitor& keys, PopulationSpec& people) {
  // The import places the people of a census. All others are placed for each run.
  const bool census = people.density.given();
  keys.integer({"count", "The number of people.", "people",
                "required, unless 'positions', 'density' or 'tracks' gives the people", census},
               people.count, {0, most_people});
  keys.geometry(
      {"area", "Polygons in which the people are placed at random.", "", "wherever an exit can be reached"},
      people.area);
  keys.geometry(
      {"positions", "A table or a point layer with each person's start.", "", "people are placed at random"},
      people.positions);
  keys.geometry(
      {"density", "A census: a raster or polygons with numbers of people.", "", "people are spread evenly"},
      people.density);
  keys.geometry(
      {"tracks", "Measured tracks to replay: each person enters where and when they were first seen.", "",
       "nobody is replayed"},
      people.tracks);
  keys.number({"framerate", "The frame rate of the tracks.", "frames/s", "as the file's header states"},
              people.framerate, {0.001, 1e4});
  keys.numbers({"frames", "The first and the last frame of the tracks to use. The first is time 0.",
                "frame numbers", "all frames"},
               people.frames, {-1e9, 1e9});
  keys.number(
      {"snap", "People who start up to this far off the walkable area walk onto it.", "m", "", census},
      people.snap, {0, 1e4});
}

static void describe(KeyVisitor& keys, PopulationSpec& people) {
  keys.locate(people.origin);
  keys.text({"name", "The population's name in results.", "",
             "people, or people-1, people-2, ... if there are several"},
            people.name);
  describe_starts(keys, people);
  // The World depends on the largest speed and radius alone, which `world_key` adds.
  keys.quantity(run_only({"speed", "The free walking speed.", "m/s"}), people.speed, {0.01, 20});
  keys.quantity(run_only({"radius", "The radius of a person's body.", "m"}), people.radius, {0.05, 2});
  keys.quantity(run_only({"delay", "The pre-movement time: people stand still until then.", "s"}),
                people.delay, {0, longest_time});
  keys.quantity(run_only({"arrival", "The time at which people enter the map.", "s"}), people.arrival,
                {0, longest_time});
  // The import finds the exits at which tracks end.
  keys.text({"exit",
             "How people choose their exit: \"nearest\", \"quickest\", \"weighted\", or an exit's name. With "
             "'tracks', "
             "\"tracked\" is the exit nearest to where each was last seen.",
             "", "", people.tracks.given()},
            people.exit);
  keys.text({"floor", "The floor that the people start on.", "",
             "the ground floor; all floors if only 'count' is given"},
            people.floor);
  keys.choice(run_only({"body", "The body under the fine-grid model, of 1, 2, 4 or 14 cells."}), people.body,
              {"child", "adult", "backpack", "bicycle"});
  keys.texts(
      run_only({"shape", "A custom body under the fine-grid model: rows with x for a cell and . for none.",
                "", "'body' gives the shape"}),
      people.shape);
  keys.number(
      run_only({"forcing",
                "Under see-think-move, the probability that people force their way past rather than stop.",
                unitless}),
      people.forcing, {0, 1});
  keys.choice(run_only({"kind",
                        "What the people know. Residents know the map, visitors follow others, officials "
                        "patrol and guide, and explorers search alone."}),
              people.kind, {"resident", "visitor", "official", "explorer"});
  if (people.kind == PopulationKind::official)
    keys.number(run_only({"patrol", "The time until which officials patrol.", "s"}), people.patrol,
                {0, longest_time});
  optional_section(keys, run_only({"groups", "Groups of people who keep together."}), people.groups);
  optional_section(keys, run_only({"drive", "The people who go by car."}), people.drive);
  optional_section(keys, run_only({"route", "Route choice on the street graph."}), people.route);
}

static void describe(KeyVisitor& keys, SlowSpec& slow) {
  keys.zone({"area", "Polygons of the slow ground."}, slow.zone);
  keys.number({"factor", "The share of their free speed that people reach on this ground.", unitless},
              slow.factor, {0.02, 1});
}

static void describe(KeyVisitor& keys, MeasureSpec& measure) {
  keys.locate(measure.origin);
  keys.text({"name", "The measurement's name in results.", "",
             "measure, or measure-1, measure-2, ... if there are several"},
            measure.name);
  keys.geometry(
      {"line", "A straight line across which people are counted.", "", "required, unless 'area' is given"},
      measure.line);
  keys.geometry({"area", "A polygon over whose walkable ground density and speed are measured.", "",
                 "required, unless 'line' is given"},
                measure.area);
  keys.text({"floor", "The floor or the stair that the line or area is on."}, measure.floor);
}

static void describe(KeyVisitor& keys, OutputSpec& output) {
  keys.choice({"trajectories", "The file format of the trajectories."}, output.trajectories,
              {"none", "txt", "sqlite"});
  keys.number({"every", "The time between trajectory frames, rounded to whole steps.", "s"}, output.every,
              {0.001, longest_time});
  keys.flag({"maps", "Whether to write the files for a GIS."}, output.maps);
  keys.flag({"report", "Whether to write report.html."}, output.report);
}

void describe(KeyVisitor& keys, Distribution& distribution) {
  constexpr Range any{-1e9, 1e9};
  constexpr const char* unit = "as the quantity";
  constexpr const char* other = "another distribution is required";
  keys.numbers({"normal", "The mean and the standard deviation of a normal distribution.", unit, other},
               distribution.normal, any);
  keys.numbers(
      {"lognormal", "The mean and the standard deviation of log-normal values, not of their logarithm.", unit,
       other},
      distribution.lognormal, any);
  keys.numbers({"uniform", "The lowest and the highest value of a uniform distribution.", unit, other},
               distribution.uniform, any);
  keys.number({"rayleigh", "The scale, sigma, of a Rayleigh distribution.", unit, other},
              distribution.rayleigh, {0, any.high});
  keys.number(
      {"quadratic", "The scale T of the distribution of T u^2, with u uniform from 0 to 1.", unit, other},
      distribution.quadratic, {0, any.high});
  keys.number({"min", "Draws below this are drawn again.", unit, "the lower end of the quantity's range"},
              distribution.bounds.min, any);
  keys.number({"max", "Draws above this are drawn again.", unit, "the upper end of the quantity's range"},
              distribution.bounds.max, any);
  keys.number({"offset", "A constant that is added to each draw.", unit}, distribution.bounds.offset, any);
}

void describe(KeyVisitor& keys, Geometry& source) {
  keys.text({"file", "The path of the file, relative to the scenario.", "", "required"}, source.file);
  keys.text({"layer", "The name of the layer, or of a workbook's sheet.", "",
             "the only layer or sheet; all layers of a DXF file"},
            source.layer);
  keys.text({"where", "An SQL condition that selects features.", "", "all features"}, source.where);
  keys.text({"crs", "The coordinate reference system, or \"none\" for plain metres.", "",
             "the file's own, or else that of the map's first source"},
            source.crs);
  keys.text({"field", "The attribute that holds the number of people in census polygons.", "",
             "the one that is called people, population, pop, count, persons or residents"},
            source.field);
  keys.choice({"unit", "The unit of length of a drawing without a georeference.", "",
               "the unit that a DXF file declares, or else metres"},
              source.unit, {"m", "cm", "mm", "km", "ft", "in"});
}

static void describe_versions(KeyVisitor& keys, ScenarioSpec& scenario) {
  keys.integer({"format", "The version of the scenario format.", unitless}, scenario.format, {1, 1e9});
  if (scenario.format > ScenarioSpec::current_format) {
    scenario.origin.fail("format {} is newer than this Throng, which reads format {}. Upgrade Throng.",
                         scenario.format, ScenarioSpec::current_format);
  }
  keys.integer(run_only({"model_revision",
                         "The revision of the models that the values were chosen for. Throng writes it in "
                         "resolved scenarios, and warns if the model has changed since.",
                         unitless, "today's, or 1 in a scenario that 0.1.0 resolved"}),
               scenario.model_revision, {1, 1e9});
  if (keys.reading() && scenario.model_revision > latest_model_revision) {
    scenario.origin.fail(
        "model_revision {} is newer than this Throng, which has revision {}. Upgrade Throng.",
        scenario.model_revision.value_or(0), latest_model_revision);
  }
}

void describe(KeyVisitor& keys, ScenarioSpec& scenario) {
  describe_versions(keys, scenario);
  keys.integer(run_only({"seed", "The random seed. The same seed gives the same result.", unitless}),
               scenario.seed, {0, 0x1p63});
  keys.text(run_only({"title", "The heading of the report.", "", "the name of the scenario file"}),
            scenario.title);
  section(keys, run_only({"time", "The time step and the end of the run."}), scenario.time);
  section(keys, {"map", "Where people can walk. At least one source is required, and sources add up."},
          scenario.map);
  sections(keys, {"exit", "Where people are safe. One is required, unless a layout marks the exits."},
           scenario.exits);
  sections(keys, {"population", "Who starts where. At least one is required."}, scenario.populations);
  sections(keys, {"slow", "Ground that slows people down."}, scenario.slow);
  sections(keys, {"measure", "Measurement lines and areas."}, scenario.measures);
  sections(keys, {"floor", "Floors above and below that of the map."}, scenario.floors);
  sections(keys, {"stair", "Stairs, ramps and escalators."}, scenario.stairs);
  describe_systems(keys, scenario);
  optional_section(keys, {"flood", "Water whose depth changes with time."}, scenario.flood);
  sections(keys, {"debris", "Debris or collapses that block ground."}, scenario.debris);
  section(keys, run_only({"visibility", "How far people see."}), scenario.visibility);
  section(keys, run_only({"traffic", "How cars behave."}), scenario.traffic);
  // The World depends on the model through a few derived distances, which `world_key` adds.
  section(keys, run_only({"model", "The motion model: how people avoid each other."}), scenario.model);
  if (keys.reading()) scenario.routing = default_routing(scenario.model);
  section(keys, {"routing", "How people find their way."}, scenario.routing);
  section(keys, run_only({"output", "What to write besides the tables."}), scenario.output);
}

}  // namespace throng
