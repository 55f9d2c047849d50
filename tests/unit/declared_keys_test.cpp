// What is derived from the declarations of keys: zones, input files, the World's cache key and the reference.
#include "import/build_world.hpp"
#include "io/archive.hpp"
#include "scenario/reference/reference.hpp"
#include "support/support.hpp"

namespace throng::test {
namespace {

constexpr const char* two_floors = R"toml(
[map]
walkable = "POLYGON ((0 0, 12 0, 12 6, 0 6, 0 0))"
[[floor]]
name = "top"
height = 3
walkable = "POLYGON ((0 0, 12 0, 12 6, 0 6, 0 0))"
[[stair]]
upper = "top"
area = "POLYGON ((4 1, 8 1, 8 3, 4 3, 4 1))"
bottom = "LINESTRING (4 1, 4 3)"
top = "LINESTRING (8 1, 8 3)"
[[exit]]
area = "POINT (1 5)"
radius = 0.8
[[population]]
name = "census"
density = "census.csv"
count = 6
[[population]]
name = "counted"
count = 4
groups = { sizes = [1, 1] }
[[slow]]
area = "POLYGON ((9 4, 11 4, 11 5, 9 5, 9 4))"
[[crossing]]
area = "crossing.wkt"
floor = "top"
[earthquake]
)toml";

class DeclaredKeys : public testing::Test {
 protected:
  DeclaredKeys() {
    folder_.write("census.csv", "wkt,people\n\"POLYGON ((0 0, 6 0, 6 6, 0 6, 0 0))\",5\n");
    folder_.write("crossing.wkt", "POLYGON ((9 4, 11 4, 11 5, 9 5, 9 4))");
  }
  [[nodiscard]] ScenarioSpec parsed(const Overrides& overrides = {}) const {
    return parse_scenario(two_floors, folder_ / "it.toml", overrides);
  }

  Folder folder_;
};

/// Raises the value of one numeric key, which is chosen by its position among all of them.
class KeyChanger final : public KeyVisitor {
 public:
  explicit KeyChanger(int position) : remaining_(position) {}

  void number(Key key, std::optional<double>& value, Range range) override {
    if (value && is_chosen(key)) value = std::min(*value * 1.25 + 0.25, range.high);
  }
  void integer(Key key, std::optional<std::int64_t>& value, Range range) override {
    if (value && key.name != std::string_view("format") && is_chosen(key))
      value = std::min(*value + 1, static_cast<std::int64_t>(std::min(range.high, 1e9)));
  }
  void quantity(Key key, std::optional<Quantity>& value, Range /*range*/) override {
    if (value && is_chosen(key)) value = {.first = value->highest() + 0.125};
  }
  void numbers(Key /*key*/, std::vector<double>& /*values*/, Range /*range*/) override {}
  void texts(Key /*key*/, std::vector<std::string>& /*values*/) override {}
  void flag(Key /*key*/, bool& /*value*/) override {}
  void choice(Key /*key*/, std::string& /*value*/, const std::vector<std::string>& /*choices*/) override {}
  void geometry(Key /*key*/, Geometry& /*value*/) override {}
  void table(Key /*key*/, bool /*optional*/, bool exists, const Body& body) override {
    if (exists) body(*this);
  }
  void array(Key /*key*/, std::size_t count,
             const std::function<void(KeyVisitor&, std::size_t)>& body) override {
    for (std::size_t index = 0; index < count; ++index) body(*this, index);
  }

  std::string changed;  ///< The key's name, or "" if the position is past the last key.

 private:
  bool is_chosen(Key key) {
    if (remaining_ == 0) changed = key.name;
    return remaining_-- == 0;
  }

  int remaining_;
};

std::string bytes_of_world(const ScenarioSpec& spec) {
  World world = build_world(spec, 1);
  Archive archive;
  archive(world.origin, world.body_radius, world.top_speed, world.wall_reach, world.grid, world.seeds,
          world.levels.levels, world.levels.pitch, world.graph);
  for (SpawnArea& area : world.spawn_areas) {
    archive(area.nodes);
    for (ListedStart& start : area.starts) archive(start.at);
  }
  return archive.take();
}

TEST_F(DeclaredKeys, ScenariosWithOneWorldKeyHaveOneWorld) {
  const ScenarioSpec original = parsed();
  const std::string original_world = bytes_of_world(original);
  int reused = 0;
  int rebuilt = 0;
  for (int position = 0;; ++position) {
    ScenarioSpec spec = original;
    KeyChanger changer(position);
    describe(changer, spec);
    if (changer.changed.empty()) break;
    const bool reuses = world_key(spec) == world_key(original);
    ++(reuses ? reused : rebuilt);
    EXPECT_TRUE(!reuses || bytes_of_world(spec) == original_world) << changer.changed;
  }
  EXPECT_GT(reused, 50);
  EXPECT_GT(rebuilt, 10);
}

TEST_F(DeclaredKeys, StudiesReuseTheWorldWhereTheyCan) {
  const std::string key = world_key(parsed());
  for (const char* run_only :
       {"seed=9", "time.limit=5", "exit.flow_limit=2", "population.counted.count=9",
        "population.counted.delay=30", "model.time_gap=1.5", "crossing.green=5", "routing.wall_cost=2"})
    EXPECT_EQ(world_key(parsed({run_only})), key) << run_only;
  for (const char* imported :
       {"crossing.floor=ground", "crossing.area=POLYGON ((0 0, 1 0, 1 1, 0 0))", "slow.factor=0.3",
        "population.census.count=9", "population.counted.radius=0.3", "model.group_sight=40"})
    EXPECT_NE(world_key(parsed({imported})), key) << imported;
}

TEST_F(DeclaredKeys, AZoneLiesOnItsLevel) {
  const World world = build_world(parsed(), 1);
  // The zones come from another parse, as in the runs of a study.
  const auto zones = declared_zones(parsed({"seed=2"}));
  ASSERT_EQ(zones.size(), 2);
  for (const auto& [table, zone] : zones) {
    const Point centre = world.shape_of(zone).bounds().centre();
    EXPECT_EQ(world.describe(centre), table == "slow" ? "(10.0, 4.5) on ground" : "(10.0, 4.5) on top");
  }
  EXPECT_THROW((void)world.shape_of(Zone{}), std::logic_error);
}

TEST_F(DeclaredKeys, AZoneNeedsAnArea) {
  const auto parse = [&] {
    parse_scenario(std::string(two_floors) + "[[crossing]]\n", folder_ / "it.toml", {});
  };
  EXPECT_TRUE(contains(input_error_of(parse), "it.toml:30: this crossing is nowhere. Give it an 'area'."));
}

TEST_F(DeclaredKeys, InputFilesAreThoseOfAllGeometryKeys) {
  const std::filesystem::path root = canonical(folder_ / "");
  EXPECT_EQ(input_files(parsed()), (std::vector<std::string>{root / "census.csv", root / "crossing.wkt"}));
}

TEST(KeyReference, ShowsDefaultsThatDependOnAChoice) {
  const std::string page = markdown_of_keys([](KeyVisitor& keys) {
    std::string size = "small";
    keys.choice({"size", "The size."}, size, {"small", "large", "huge"});
    double width = size == "small" ? 1 : 2;
    keys.number({"width", "The width.", "m"}, width, {0, 9});
    std::optional<double> height;
    if (size == "huge") keys.number({"height", "The height.", "m", "no limit"}, height, {0, 9});
  });
  EXPECT_TRUE(contains(page,
                       "| `width` | number | `1` with `size` small<br>`2` with `size` large, huge | m | 0 to "
                       "9 | The width. |"));
  EXPECT_TRUE(
      contains(page, "| `height` | number | no limit | m | 0 to 9 | The height. Only with `size` huge. |"));
}

TEST(KeyReference, RefusesAKeyWithoutAUnitOrADefault) {
  double given = 1;
  std::optional<double> absent;
  EXPECT_THROW(markdown_of_keys([&](KeyVisitor& keys) {
                 keys.number({"width", "The width."}, given, {0, 9});
               }),
               std::logic_error);
  EXPECT_THROW(markdown_of_keys([&](KeyVisitor& keys) {
                 keys.number({"width", "The width.", "m"}, absent, {0, 9});
               }),
               std::logic_error);
}

}  // namespace
}  // namespace throng::test
