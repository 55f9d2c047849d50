#include "scenario/spec/keys.hpp"

#include "io/limits.hpp"

namespace throng {

namespace {

void describe(KeyVisitor& keys, GroupSpec& groups);

template <class Spec>
void optional_section(KeyVisitor& keys, Key key, std::optional<Spec>& spec) {
  keys.table(key, true, spec.has_value(),
             [&](KeyVisitor& inner) { describe(inner, spec ? *spec : spec.emplace()); });
}

void describe(KeyVisitor& keys, TimeSpec& time) {
  keys.number({"step", "The time step, s."}, time.step, {0.001, 1});
  keys.number({"limit", "The run ends at this time at the latest, s."}, time.limit, {0, longest_time});
  keys.number({"stop_at_share", "The run ends when only this share of all people can still leave."},
              time.stop_at_share, {0, 1});
}

void describe(KeyVisitor& keys, MapSpec& map) {
  keys.locate(map.origin);
  keys.geometry({"osm", "An OpenStreetMap extract."}, map.osm);
  keys.geometry({"walkable", "Polygons to walk on."}, map.walkable);
  keys.geometry({"streets", "Centre lines of streets."}, map.streets);
  keys.geometry({"obstacles", "Polygons, or lines as thin walls."}, map.obstacles);
  keys.geometry({"raster", "A raster that is not zero where people can walk."}, map.raster);
  keys.geometry({"walls", "Lines. What they enclose is walkable."}, map.walls);
  keys.geometry({"kerbs", "Lines. The streets between them are walkable."}, map.kerbs);
  keys.number({"gap", "Outer walls enclose the ground across openings up to this wide, m."}, map.gap,
              {0.01, 100});
  keys.geometry({"layout", "A text file with a character for each square foot."}, map.layout);
  optional_section(keys, {"random", "A room that the seed lays out."}, map.random);
  keys.geometry({"elevation", "A raster of the ground's height."}, map.elevation);
  keys.number({"widen", "Streets are this much wider on each side, m."}, map.widen, {0, 50});
  keys.numbers({"bbox", "West, south, east and north of the part to use."}, map.bbox, {-1e9, 1e9});
  keys.number({"cell", "The floor field's resolution, m."}, map.cell, {0.02, 8});
}

void describe(KeyVisitor& keys, RoutingSpec& routing) {
  keys.number({"wall_distance", "Routes keep this far off walls where they can, m."}, routing.wall_distance,
              {0.01, 2.5});
  keys.number({"wall_cost", "The extra cost of a metre along a wall, in metres."}, routing.wall_cost,
              {0, 20});
  keys.number({"patience", "People who make no way for this long try other directions, s. 0: never."},
              routing.patience, {0, 25});
  keys.number({"refresh", "How often the quickest routes are worked out again, s."}, routing.refresh,
              {1, longest_time});
  keys.number({"switch_gain", "The share of their time that people must save to change exits."},
              routing.switch_gain, {0, 0.9});
  keys.number({"switch_time", "And the time that they must save, s."}, routing.switch_time,
              {0, longest_time});
  keys.number({"berth", "The most by which those who are held up turn away from an open corner, rad."},
              routing.berth, {0, 1.4});
  keys.number({"field_memory", "If a whole field for each chosen exit takes more, routes go by beacons, MB."},
              routing.field_memory, {0, 8000});
}

void describe(KeyVisitor& keys, ExitSpec& exit) {
  keys.locate(exit.origin);
  keys.text({"name", "The name in results."}, exit.name);
  keys.geometry({"area", "Polygons, lines, points, or \"boundary\"."}, exit.area);
  keys.text({"floor", "The floor that it is on."}, exit.floor);
  keys.number({"above", "In place of an area: all ground above this height, m."}, exit.above, {-500, 9000});
  keys.number({"radius", "Of an exit that is a point, m."}, exit.radius, {0.01, 1e4});
  keys.number({"weight", "The share of those who choose by weight."}, exit.weight, {0, 1e12});
  keys.integer({"capacity", "How many it takes in all."}, exit.capacity, {0, most_people});
  keys.number({"flow_limit", "How many it lets through, people/s."}, exit.flow_limit, {1e-4, 1e6});
  keys.number({"opens", "When it opens, s."}, exit.opens, {0, longest_time});
  keys.number({"closes", "When it closes for good, s."}, exit.closes, {0, longest_time});
}

void describe(KeyVisitor& keys, GroupSpec& groups) {
  keys.numbers({"sizes", "The shares of groups of 1, 2, 3, ... people."}, groups.sizes, {0, 1e9});
  keys.numbers({"speeds", "The free speeds of groups of 1, 2, 3, ... people, m/s."}, groups.speeds,
               {0.01, 20});
  keys.quantity({"linger", "How long a group stays on after its delay, s."}, groups.linger,
                {0, longest_time});
}

void describe(KeyVisitor& keys, PopulationSpec& people) {
  keys.locate(people.origin);
  keys.text({"name", "The name in results."}, people.name);
  keys.integer({"count", "How many people."}, people.count, {0, most_people});
  keys.geometry({"area", "Polygons to place them in."}, people.area);
  keys.geometry({"positions", "A table or a point layer of starts."}, people.positions);
  keys.geometry({"density", "A raster or polygons of numbers of people."}, people.density);
  keys.number({"snap", "A start this far off the walkable area walks onto it, m."}, people.snap, {0, 1e4});
  keys.quantity({"speed", "The free walking speed, m/s."}, people.speed, {0.01, 20});
  keys.quantity({"radius", "Of the body, m."}, people.radius, {0.05, 2});
  keys.quantity({"delay", "They stand until then, s."}, people.delay, {0, longest_time});
  keys.quantity({"arrival", "They are not on the map until then, s."}, people.arrival, {0, longest_time});
  keys.text({"exit", "\"nearest\", \"quickest\", \"weighted\", or an exit's name."}, people.exit);
  keys.text({"floor", "The floor that they start on."}, people.floor);
  keys.choice({"body", "Under fine-grid."}, people.body, {"child", "adult", "backpack", "bicycle"});
  keys.texts({"shape", "In its place: rows of x for a cell and . for none."}, people.shape);
  keys.number({"forcing", "Under see-think-move, the chance that they pass rather than stop."},
              people.forcing, {0, 1});
  keys.choice({"kind", "What they know of the place."}, people.kind,
              {"resident", "visitor", "official", "explorer"});
  if (people.kind == PopulationKind::official)
    keys.number({"patrol", "Officials patrol until then, s."}, people.patrol, {0, longest_time});
  optional_section(keys, {"groups", "People who keep together."}, people.groups);
  optional_section(keys, {"drive", "Who goes by car."}, people.drive);
  optional_section(keys, {"route", "Which streets they take."}, people.route);
}

void describe(KeyVisitor& keys, SlowSpec& slow) {
  keys.locate(slow.origin);
  keys.geometry({"area", "Polygons."}, slow.area);
  keys.text({"floor", "The floor that it is on."}, slow.floor);
  keys.number({"factor", "The share of their free speed that people reach there."}, slow.factor, {0.02, 1});
}

void describe(KeyVisitor& keys, MeasureSpec& measure) {
  keys.locate(measure.origin);
  keys.text({"name", "The name in results."}, measure.name);
  keys.geometry({"line", "A straight line to count people across."}, measure.line);
  keys.geometry({"area", "A polygon to measure density and speed in."}, measure.area);
  keys.text({"floor", "The floor or the stair that it is on."}, measure.floor);
}

void describe(KeyVisitor& keys, OutputSpec& output) {
  keys.choice({"trajectories", "The format of the trajectories."}, output.trajectories,
              {"none", "txt", "sqlite"});
  keys.number({"every", "The time between their frames, s."}, output.every, {0.001, longest_time});
  keys.flag({"maps", "Whether to write the files for a GIS."}, output.maps);
  keys.flag({"report", "Whether to write report.html."}, output.report);
}

template <class Spec>
void section(KeyVisitor& keys, Key key, Spec& spec) {
  keys.table(key, false, true, [&](KeyVisitor& inner) { describe(inner, spec); });
}

template <class Spec>
void sections(KeyVisitor& keys, Key key, std::vector<Spec>& specs) {
  keys.array(key, specs.size(), [&](KeyVisitor& inner, std::size_t index) {
    if (index == specs.size()) specs.emplace_back();
    describe(inner, specs[index]);
  });
}

}  // namespace

void describe(KeyVisitor& keys, Distribution& distribution) {
  constexpr Range any{-1e9, 1e9};
  keys.numbers({"normal", "The mean and the sd."}, distribution.normal, any);
  keys.numbers({"lognormal", "The mean and the sd of the values themselves."}, distribution.lognormal, any);
  keys.numbers({"uniform", "The lowest and the highest."}, distribution.uniform, any);
  keys.number({"rayleigh", "The distribution's scale."}, distribution.rayleigh, {0, any.high});
  keys.number({"quadratic", "The distribution's scale."}, distribution.quadratic, {0, any.high});
  keys.number({"min", "Lower draws are drawn again."}, distribution.bounds.min, any);
  keys.number({"max", "Higher draws are drawn again."}, distribution.bounds.max, any);
  keys.number({"offset", "Added to each draw."}, distribution.bounds.offset, any);
}

void describe(KeyVisitor& keys, Geometry& source) {
  keys.text({"file", "The path."}, source.file);
  keys.text({"layer", "The name of the layer or the sheet."}, source.layer);
  keys.text({"where", "An SQL condition on the features."}, source.where);
  keys.text({"crs", "The coordinate system, in place of the file's own."}, source.crs);
  keys.text({"field", "The attribute that holds the numbers."}, source.field);
  keys.choice({"unit", "Of a drawing without a georeference."}, source.unit,
              {"m", "cm", "mm", "km", "ft", "in"});
}

void describe(KeyVisitor& keys, ScenarioSpec& scenario) {
  keys.integer({"format", "The version of this format."}, scenario.format, {1, 1e9});
  if (scenario.format > ScenarioSpec::current_format) {
    scenario.origin.fail("format {} is newer than this Throng, which reads format {}. Upgrade Throng.",
                         scenario.format, ScenarioSpec::current_format);
  }
  keys.integer({"seed", "The same seed gives the same result."}, scenario.seed, {0, 9.3e18});
  keys.text({"title", "The heading of the report. Default: the name of the file."}, scenario.title);
  section(keys, {"time", "The clock."}, scenario.time);
  section(keys, {"map", "Where people can walk. Sources add up."}, scenario.map);
  sections(keys, {"exit", "Where people are safe."}, scenario.exits);
  sections(keys, {"population", "Who starts where."}, scenario.populations);
  sections(keys, {"slow", "Ground that slows people down."}, scenario.slow);
  sections(keys, {"measure", "Lines and areas to measure at."}, scenario.measures);
  sections(keys, {"floor", "Floors above and below that of the map."}, scenario.floors);
  sections(keys, {"stair", "Stairs, ramps and escalators."}, scenario.stairs);
  sections(keys, {"crossing", "Ground behind a signal."}, scenario.crossings);
  optional_section(keys, {"earthquake", "Shaking, and its early warning."}, scenario.earthquake);
  describe_systems(keys, scenario);
  optional_section(keys, {"flood", "Water."}, scenario.flood);
  sections(keys, {"debris", "Ground that is lost."}, scenario.debris);
  section(keys, {"visibility", "How far people see."}, scenario.visibility);
  section(keys, {"traffic", "How cars behave."}, scenario.traffic);
  section(keys, {"model", "How people avoid each other."}, scenario.model);
  section(keys, {"routing", "How people find their way."}, scenario.routing);
  section(keys, {"output", "What to write beyond the tables."}, scenario.output);
}

}  // namespace throng
