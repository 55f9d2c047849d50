// For the test of every key: small scenarios in which keys matter, and values for those that need them.
#pragma once

#include <map>

#include "support/tracks.hpp"

namespace throng::test {

/// A scenario. Its tables have no names, so that the first of each is `TABLE.1`.
struct KeySetting {
  std::string toml;
  Overrides overrides{};

  [[nodiscard]] KeySetting with(const std::string& tables, const Overrides& more = {}) const {
    KeySetting longer{toml + tables + "\n", overrides};
    longer.overrides.insert(longer.overrides.end(), more.begin(), more.end());
    return longer;
  }
  [[nodiscard]] KeySetting set(const Overrides& more) const { return with("", more); }
};

/// Two crowds swap the sides of a hall through a gap. It uses no optional feature.
inline KeySetting plain_hall() {
  return {R"toml(
time.limit = 7
[map]
walkable = "POLYGON ((0 0, 8 0, 8 5, 0 5, 0 0))"
obstacles = "MULTILINESTRING ((4 0, 4 1.6), (4 3.4, 4 5))"
[[exit]]
area = "LINESTRING (8 1, 8 2.6)"
[[exit]]
area = "LINESTRING (0 2.4, 0 4)"
[[population]]
count = 16
area = "POLYGON ((0 0, 4 0, 4 5, 0 5, 0 0))"
exit = "exit-1"
[[population]]
count = 4
area = "POLYGON ((5 0, 8 0, 8 5, 5 5, 5 0))"
exit = "exit-2"
[[population]]
count = 5
area = "POLYGON ((5 0, 8 0, 8 5, 5 5, 5 0))"
)toml"};
}

/// A short and narrow way, and a long and wide one, lead to the exit.
inline KeySetting two_ways() {
  return {R"toml(
time.limit = 8
[map]
streets = "ways.csv"
cell = 1
[[exit]]
area = "POINT (50 0)"
radius = 3
[[population]]
count = 6
area = "POLYGON ((-6 -2, -2 -2, -2 2, -6 2, -6 -2))"
)toml"};
}

/// Cars cross each other's way and that of people on foot, and then queue at an exit that opens late.
inline KeySetting crossroads() {
  return {R"toml(
time.limit = 30
[map]
streets = "crossroads.csv"
cell = 1
[[exit]]
area = "POINT (50 0)"
radius = 7
opens = 60
[[exit]]
area = "POINT (0 60)"
radius = 7
[[population]]
count = 8
area = "POLYGON ((-70 -3, -25 -3, -25 3, -70 3, -70 -3))"
exit = "exit-1"
drive = { speed = { uniform = [3, 13] } }
[[population]]
count = 4
area = "POLYGON ((-3 -70, 3 -70, 3 -25, -3 -25, -3 -70))"
exit = "exit-2"
drive = {}
[[population]]
count = 8
area = "POLYGON ((-7 -15, 7 -15, 7 -5, -7 -5, -7 -15))"
exit = "exit-2"
)toml"};
}

/// Returns a hall that takes its ground from `map`, and its people from `people`.
inline KeySetting hall_of(const std::string& map, const std::string& people = "count = 8") {
  return {
      fmt::format("time.limit = 4\n[map]\n{}\n[[exit]]\narea = 'LINESTRING (7 0, 7 5)'\n[[population]]\n{}\n",
                  map, people)};
}

inline KeySetting two_storeys() {
  return hall_of("walkable = '" + box(0, 0, 8, 5) + "'\ncell = 0.25", "count = 12").with(R"toml(
[[floor]]
height = 1
walkable = "POLYGON ((0 0, 8 0, 8 5, 0 5, 0 0))"
[[stair]]
upper = "floor"
area = "POLYGON ((3 1, 5 1, 5 3, 3 3, 3 1))"
bottom = "LINESTRING (5 1, 5 3)"
top = "LINESTRING (3 1, 3 3)")toml");
}

/// Writes the files that the settings name.
inline void write_key_inputs(const Folder& folder) {
  const auto raster = [&](const std::string& name, const std::string& row) {
    folder.write(name, "ncols 4\nnrows 3\nxllcorner 0\nyllcorner 0\ncellsize 2\n" + row + row + row);
  };
  raster("water-0.asc", "0.1 0.2 0.3 0.45\n");
  raster("water-2.asc", "0.6 0.3 0.4 0.45\n");
  raster("ground.asc", "1 1 1 1\n");
  raster("heights.asc", "1 2 3 4\n");
  raster("other.asc", "0 3 1 5\n");
  folder.write("ways.csv",
               "WKT,width\n\"LINESTRING (-10 0, 0 0)\",6\n\"LINESTRING (0 0, 40 0)\",4\n"
               "\"LINESTRING (0 0, 0 10, 40 10, 40 0)\",10\n\"LINESTRING (40 0, 55 0)\",6\n");
  folder.write("crossroads.csv",
               "WKT,width,lanes\n\"LINESTRING (-80 0, 60 0)\",14,4\n\"LINESTRING (0 -80, 0 70)\",14,4\n");
  folder.write("doors.csv",
               "WKT,called,many,few\n\"LINESTRING (8 0.5, 8 2)\",a,9,1\n\"LINESTRING (8 3, 8 4.5)\",b,1,2\n");
  folder.write("hall.wkt", box(0, 0, 8, 5));
  folder.write("starts.csv", "x,y\n1,1\n2,3\n-1,2\n");
  folder.write("others.csv", "x,y\n1,2\n3,3\n");
  folder.write("census.csv", "WKT,people,guests\n\"" + box(0, 0, 4, 5) + "\",5,7\n");
  folder.write("tracks.txt", track_header + straight_track(1, 0, 1, 1, 1) + straight_track(2, 9, 1, 3, 1));
  folder.write("later.txt", track_header + straight_track(1, 0, 2, 2, 1));
  folder.write("room.txt", "....h.....\n..........\n..........\n..........\n..........\n..........\n");
  folder.write("wide.txt", "h...........\n............\n............\n............\n............\n");
  for (const auto& [name, east] : {std::pair{"street.osm", 3}, {"longer.osm", 5}}) {
    folder.write(
        name,
        fmt::format("<osm version='0.6'><node id='1' lat='1' lon='1'/><node id='2' lat='1' lon='1.000{}'/>"
                    "<way id='1'><nd ref='1'/><nd ref='2'/><tag k='highway' v='residential'/></way></osm>",
                    east));
  }
}

using KeySettings = std::multimap<std::string, KeySetting>;

inline KeySettings settings_of_ground_and_people() {
  const KeySetting hall = plain_hall();
  const std::string floor = "walkable = '" + box(0, 0, 8, 5) + "'";
  const KeySetting groups = hall.set({"population.1.groups.sizes=[1, 1, 1]"});
  const KeySetting doors =
      hall_of(floor).set({"time.limit=9", "exit.1.area=doors.csv", "population.1.exit=weighted"});
  const KeySetting tracks = hall_of(floor, "tracks = 'tracks.txt'");
  const KeySetting starts = hall_of(floor, "positions = 'starts.csv'");
  const KeySetting storeys = two_storeys();
  const KeySetting route = two_ways().set({"population.1.route.prefer=wide"});
  const KeySetting shortest = two_ways().set({"population.1.route.prefer=short"});
  const KeySetting heights = {"time.limit = 4\n[map]\nelevation = 'heights.asc'\n" + floor +
                              "\n[[exit]]\nabove = 3.5\n[[population]]\ncount = 8\n"};
  return {
      {"map.osm",
       {"time.limit = 2\nmap.osm = 'street.osm'\n[[exit]]\narea = 'boundary'\n[[population]]\ncount = 3\n"}},
      {"map.streets", two_ways()},
      {"map.widen", two_ways()},
      {"map.raster", hall_of("raster = 'ground.asc'")},
      {"map.walls", hall_of("walls = 'LINESTRING (0 0, 8 0, 8 5, 0 5, 0 2)'")},
      {"map.gap", hall_of("walls = 'LINESTRING (0 0, 8 0, 8 5, 0 5, 0 3.5, -4 3.5, -4 0, -3.5 0)'")},
      {"map.kerbs", hall_of("kerbs = 'MULTILINESTRING ((0 0, 20 0), (0 5, 20 5))'")},
      {"map.layout", {"time.limit = 2\nmap.layout = 'room.txt'\n[[population]]\ncount = 3\n"}},
      {"map.random",
       {"time.limit = 2\nmap.random = { width = 20, height = 20 }\n[[population]]\ncount = 6\n"}},
      {"map.elevation", heights},
      {"exit.above", heights},
      {"exit.name", hall_of(floor)},
      {"exit.floor", storeys},
      {"exit.radius", two_ways().set({"exit.1.area=POINT (5 0)"})},
      {"exit.weight", hall.set({"population.1.exit=weighted"})},
      {"exit.fields", doors},
      {"population.positions", starts},
      {"population.snap", starts},
      {"population.density", hall_of(floor, "density = 'census.csv'")},
      {"population.tracks", tracks},
      {"population.framerate", tracks},
      {"population.frames", tracks},
      {"population.floor", storeys},
      {"population.patrol", two_ways().set({"population.1.kind=official"})},
      {"population.groups", groups},
      {"population.drive", crossroads().set({"population.1.drive.share=0.5", "time.limit=6"})},
      {"population.drive.who", crossroads().set({"population.1.drive.share=0.5", "time.limit=6"})},
      {"population.drive.who", crossroads().set({"time.limit=2"})},
      {"population.route", route},
      {"population.route.factor", route},
      {"population.route.factor", shortest},
      {"population.route.limit", route},
      {"population.route.limit", shortest},
      {"population.route.alternatives", shortest},
  };
}

inline KeySettings settings_of_features() {
  const KeySetting hall = plain_hall();
  const std::string floor = "walkable = '" + box(0, 0, 8, 5) + "'";
  const std::string middle = "area = '" + box(3, 0, 5, 5) + "'";
  const KeySetting storeys = two_storeys();
  const KeySetting three_storeys = storeys.with("[[floor]]\nname = 'top'\nheight = 2\n" + floor,
                                                {"stair.1.upper=top", "exit.1.floor=floor-1"});
  const KeySetting collapse = two_ways().with("[[debris]]\nreach = 1\naround = '" + box(1, -4, 3, -2) + "'");
  const KeySetting rubble = two_ways().with("[[debris]]\narea = '" + box(1, -3, 3, 3) + "'");
  const std::string line = "[[measure]]\nline = 'LINESTRING (5 0, 5 5)'";
  return {
      {"slow", hall.with("[[slow]]\n" + middle)},
      {"slow.floor", storeys.with("[[slow]]\narea = '" + box(0, 0, 8, 5) + "'")},
      {"measure", hall.with(line)},
      {"measure.area", hall.with("[[measure]]\n" + middle)},
      {"measure.floor", storeys.with("[[measure]]\nline = 'LINESTRING (6 0, 6 5)'")},
      {"floor", storeys},
      {"floor.name", three_storeys.set({"exit.1.floor=ground", "time.limit=0"})},
      {"floor.storey", storeys},
      {"floor.storey",
       storeys.set({"floor.1.copies=2", "floor.1.storey=1", "stair.1.upper=floor/2", "time.limit=8"})},
      {"floor.copies", storeys.set({"floor.1.storey=1"})},
      {"stair.lower", three_storeys},
      {"stair.upper", three_storeys},
      {"stair", storeys},
      {"stair.speed_up", storeys.set({"exit.1.floor=floor", "exit.1.area=LINESTRING (1 0, 1 5)"})},
      {"crossing", hall.with("[[crossing]]\ngreen = 1\nred = 2\n" + middle)},
      {"crossing.floor", storeys.with("[[crossing]]\ngreen = 1\narea = '" + box(6, 0, 8, 5) + "'")},
      {"earthquake", hall.with("[earthquake]\narrives = 2\nlasts = 2")},
      {"flood.crs", hall.with("[flood]\ndepth = 'water-*.asc'")},
      {"flood.crs", hall.with("[flood]\ndepth = 'water-*.asc'",
                              {"map.walkable={ file = 'hall.wkt', crs = 'EPSG:32631' }", "time.limit=3"})},
      {"flood", hall.with("[flood]\ndepth = 'water-*.asc'")},
      {"debris", rubble},
      {"debris.street", two_ways().with("[[debris]]\nstreet = 'POINT (20 0)'")},
      {"debris.around", collapse},
      {"debris.reach", collapse},
      {"debris.reach", rubble},
      {"visibility", two_ways().set({"population.1.kind=visitor"})},
      {"traffic", crossroads()},
  };
}

inline KeySettings settings_of_models() {
  const KeySetting hall = plain_hall();
  const KeySetting groups = hall.set({"population.1.groups.sizes=[1, 1, 1]"});
  const KeySetting quickest =
      hall.set({"population.1.exit=quickest", "population.1.count=40", "time.limit=12",
                "exit.2.area=LINESTRING (0 2, 0 2.8)", "routing.switch_time=0"});
  const KeySetting far_exits =
      hall_of("walkable = '" + box(0, 0, 60, 6) + "'", "count = 150\narea = '" + box(22, 0, 50, 6) + "'")
          .with("[[exit]]\narea = 'LINESTRING (60 0, 60 6)'\nopens = 1",
                {"exit.1.area=LINESTRING (0 0, 0 6)", "model.sector=32", "model.spread=50", "time.limit=25"});
  const KeySetting informed = far_exits.set({"model.informed=0.2"});
  return {
      {"model.cohesion", groups},
      {"model.group_sight", groups},
      {"model.group_attraction", groups},
      {"model.group_repulsion", groups},
      {"model.group_distance", groups},
      {"model.strategy", far_exits},
      {"model.informed", far_exits},
      {"model.nearest", far_exits.set({"model.spread=1"})},
      {"model.sector", far_exits},
      {"model.distance",
       hall_of("walkable = '" + box(0, 0, 9, 9) + "'", "count = 40")
           .with("[[exit]]\narea = 'LINESTRING (0 6, 0 7)'", {"model.thresholds=[3, 6, 9]"})},
      {"model.follow_every", informed},
      {"model.choice", informed},
      {"model.closing", hall.set({"exit.1.closes=1"})},
      {"routing.field_memory",
       hall_of("walkable = 'POLYGON ((0 0, 40 3, 37 30, 2 26, 0 0), (9 9, 12 20, 28 17, 9 9))'", "count = 20")
           .with("[[exit]]\narea = 'LINESTRING (40 3, 39.7 5.7)'",
                 {"exit.1.area=LINESTRING (0 0, 0.2 2.6)", "population.1.exit=weighted"})},
      {"routing.refresh", quickest},
      {"routing.switch_gain", quickest},
      {"routing.switch_time", quickest},
      {"output.every", hall.set({"output.trajectories=txt"})},
  };
}

/// Returns the settings in which each key is tried. Those of a table hold for the keys that are not listed.
inline KeySettings key_settings() {
  KeySettings all = settings_of_ground_and_people();
  all.merge(settings_of_features());
  all.merge(settings_of_models());
  return all;
}

/// These keys are read in the plain hall too, but it gives them no occasion to act.
inline bool needs_own_setting(const std::string& path) {
  const auto paths = {"map.raster",   "model.strategy", "model.informed",      "model.nearest",
                      "model.sector", "model.distance", "routing.field_memory"};
  return std::ranges::count(paths, path) > 0;
}

using KeyValues = std::map<std::string, Overrides>;

inline KeyValues values_of_ground_and_people() {
  return {
      {"title", {"Other"}},
      {"time.stop_at_share", {"0.9"}},
      {"map.osm", {"longer.osm"}},
      {"map.walkable", {box(0, 0, 8, 4.5)}},
      {"map.streets", {"LINESTRING (-10 -1, 55 -1)"}},
      {"map.obstacles", {box(3, 2, 5, 3)}},
      {"map.raster", {"other.asc"}},
      {"map.walls", {"LINESTRING (-2 -1, 8 -1, 8 4, -2 4, -2 -1)"}},
      {"map.kerbs", {"MULTILINESTRING ((0 -2, 20 -2), (0 4, 20 4))"}},
      {"map.gap", {"5"}},
      {"map.layout", {"wide.txt"}},
      {"map.random.obstacles", {"9"}},
      {"map.elevation", {"other.asc"}},
      {"map.bbox", {"[0, 0, 8, 4.2]"}},
      {"map.cell", {"0.4"}},
      {"exit.name", {"other"}},
      {"exit.area", {"LINESTRING (8 3, 8 5)"}},
      {"exit.floor", {"floor"}},
      {"exit.above", {"2.5"}},
      {"exit.weight", {"9"}},
      {"exit.flow_limit", {"0.2"}},
      {"exit.opens", {"5"}},
      {"exit.fields.name", {"called"}},
      {"exit.fields.weight", {"many"}},
      {"exit.fields.capacity", {"few"}},
      {"exit.fields.flow_limit", {"few"}},
      {"population.name", {"other"}},
      {"population.area", {box(0, 0, 3, 5)}},
      {"population.positions", {"others.csv"}},
      {"population.density", {"heights.asc"}},
      {"population.tracks", {"later.txt"}},
      {"population.framerate", {"2"}},
      {"population.frames", {"[5, 25]"}},
      {"population.snap", {"2"}},
      {"population.speed", {"0.7"}},
      {"population.radius", {"0.23"}},
      {"population.exit", {"exit-2"}},
      {"population.floor", {"floor"}},
      {"population.shape", {"['xx', 'x.']"}},
      {"population.patrol", {"0"}},
      {"population.groups.sizes", {"[0, 1]"}},
      {"population.groups.speeds", {"[1, 0.9, 0.8]"}},
      {"population.drive.speed", {"2"}},
      {"population.drive.start", {"3"}},
      {"population.route.factor", {"0.95"}},
      {"population.route.from", {"11"}},
      {"population.route.to", {"90"}},
      {"population.route.limit", {"60"}},
      {"population.route.via", {"POINT (0 10)", "POINT (20 0)"}},
  };
}

inline KeyValues values_of_features() {
  const std::string other_area = box(1, 0, 7, 4);
  return {
      {"slow.area", {other_area}},
      {"slow.floor", {"floor"}},
      {"measure.name", {"other"}},
      {"measure.line", {"LINESTRING (3 0, 3 5)"}},
      {"measure.area", {other_area}},
      {"measure.floor", {"floor"}},
      {"floor.name", {"other"}},
      {"floor.walkable", {other_area}},
      {"floor.walls", {"LINESTRING (0 0, 8 0, 8 7, 0 7, 0 0)"}},
      {"floor.obstacles", {box(1, 3, 2, 5)}},
      {"stair.name", {"other"}},
      {"stair.lower", {"floor-1"}},
      {"stair.upper", {"floor-1"}},
      {"stair.area", {"POLYGON ((3 1, 5 1, 5 3, 4 3.8, 3 3, 3 1))"}},
      {"stair.bottom", {"LINESTRING (5 1, 5 2.2)"}},
      {"stair.top", {"LINESTRING (3 1, 3 2.2)"}},
      {"crossing.area", {box(5, 0, 6, 5)}},
      {"crossing.floor", {"floor"}},
      {"flood.depth", {"other.asc"}},
      {"flood.times", {"[0, 4]"}},
      {"flood.crs", {"+proj=tmerc +lon_0=3 +k=0.9996 +x_0=500002 +datum=WGS84"}},
      {"flood.bounds", {"[2, 0, 10, 6]"}},
      {"debris.area", {box(8, -3, 10, 3)}},
      {"debris.street", {"POINT (20 10)"}},
      {"debris.around", {box(0, 1, 2, 3)}},
      {"debris.share", {"0"}},
      {"debris.time", {"7"}},
      {"traffic.patience", {"10"}},
      {"model.conflict_rules", {"['path-round']"}},
      {"model.thresholds", {"[1, 2, 3]"}},
  };
}

/// Returns other values for the keys whose own type and default do not suggest any.
inline KeyValues other_values() {
  KeyValues all = values_of_ground_and_people();
  all.merge(values_of_features());
  return all;
}

}  // namespace throng::test
