// What OpenStreetMap's tags mean, on maps a few streets large.
#include <map>

#include "geometry/shape.hpp"
#include "support/support.hpp"

namespace throng::test {
namespace {

using Tags = std::map<std::string, std::string>;

/// Builds an OSM file from coordinates in metres, near the equator on the central meridian of a UTM zone.
class TinyMap {
 public:
  /// Ways that have a point in common share its node.
  TinyMap& way(const Path& path, const Tags& tags) {
    ways_ += fmt::format("<way id='{}'>", ++way_count_);
    for (const Point point : path) ways_ += fmt::format("<nd ref='{}'/>", number_of(point));
    ways_ += xml(tags) + "</way>\n";
    return *this;
  }
  TinyMap& area(Point low, Point high, const Tags& tags) {
    return way({low, {high.x, low.y}, high, {low.x, high.y}, low}, tags);
  }
  TinyMap& node(Point point, const Tags& tags) {
    nodes_[number_of(point) - 1].second = tags;
    return *this;
  }
  /// Adds a way whose last node is not in the file, as in a clipped extract.
  TinyMap& clipped_way(Point from, Point to) {
    ways_ += fmt::format("<way id='{}'><nd ref='{}'/><nd ref='{}'/><nd ref='999'/>{}</way>\n", ++way_count_,
                         number_of(from), number_of(to), xml({{"highway", "path"}}));
    return *this;
  }

  /// Walks one person from (2, 0) to an exit at (98, 0).
  [[nodiscard]] Summary run() const { return simulation("positions = 'one.csv'\nspeed = 1").run(); }
  [[nodiscard]] bool leads_out() const { return run().evacuated == 1; }
  /// Returns the south-north extent of the walkable area, measured by spreading a crowd over it.
  [[nodiscard]] double width() const {
    const std::vector<Agent> agents = simulation("count = 2000\nradius = 0.05").agents();
    return std::ranges::max(agents, {}, &Agent::y).y - std::ranges::min(agents, {}, &Agent::y).y + 0.1;
  }

 private:
  static Point degrees(Point metres) { return {3 + metres.x / 111275.0, 0.01 + metres.y / 110530.0}; }
  static std::string xml(const Tags& tags) {
    std::string text;
    for (const auto& [key, value] : tags) text += fmt::format(R"(<tag k="{}" v="{}"/>)", key, value);
    return text;
  }
  std::size_t number_of(Point point) {
    const auto found = std::ranges::find(nodes_, point, &std::pair<Point, Tags>::first);
    if (found != nodes_.end()) return found - nodes_.begin() + 1;
    nodes_.emplace_back(point, Tags{});
    return nodes_.size();
  }
  [[nodiscard]] Simulation simulation(const std::string& people) const {
    std::string text = "<?xml version='1.0'?>\n<osm version='0.6'>\n";
    for (std::size_t k = 0; k < nodes_.size(); ++k) {
      const Point at = degrees(nodes_[k].first);
      text += fmt::format("<node id='{}' lon='{:.7f}' lat='{:.7f}'>{}</node>\n", k + 1, at.x, at.y,
                          xml(nodes_[k].second));
    }
    const Folder folder;
    folder.write("map.osm", text + ways_ + "</osm>\n");
    folder.write("one.csv", fmt::format("x,y\n{},{}\n", degrees({2, 0}).x, degrees({2, 0}).y));
    return folder.start(fmt::format(
        "[map]\nosm = 'map.osm'\n[[exit]]\narea = 'POINT ({} {})'\nradius = 1\n[[population]]\n{}",
        degrees({98, 0}).x, degrees({98, 0}).y, people));
  }

  std::vector<std::pair<Point, Tags>> nodes_;
  std::string ways_;
  int way_count_ = 0;
};

TinyMap street(const Tags& tags = {{"highway", "residential"}}) {
  return TinyMap().way({{0, 0}, {50, 0}, {100, 0}}, tags);
}
/// Returns two footways with a gap from x = 30 to 70.
TinyMap street_with_gap() {
  return TinyMap()
      .way({{0, 0}, {30, 0}}, {{"highway", "footway"}})
      .way({{70, 0}, {100, 0}}, {{"highway", "footway"}});
}
bool leads_out_by(const Tags& tags) { return street_with_gap().way({{30, 0}, {70, 0}}, tags).leads_out(); }

TEST(OpenStreetMap, DistancesAreTrueMetres) {
  const Summary summary = street().run();
  EXPECT_EQ(summary.crs, "EPSG:32631");
  EXPECT_NEAR(summary.p100.value_or(0), 95, 0.5);
}

TEST(OpenStreetMap, WidthComesFromTheTagThenTheLanesThenTheClass) {
  EXPECT_NEAR(street({{"highway", "primary"}, {"lanes", "4"}, {"width", "5.5 m"}}).width(), 5.5, 0.1);
  EXPECT_NEAR(street({{"highway", "primary"}, {"lanes", "4"}}).width(), 14, 0.1);
  EXPECT_NEAR(street({{"highway", "footway"}}).width(), 2, 0.1);
}

TEST(OpenStreetMap, FootAccessIsHonoured) {
  EXPECT_TRUE(leads_out_by({{"highway", "service"}}));
  EXPECT_FALSE(leads_out_by({{"highway", "service"}, {"foot", "no"}}));
  EXPECT_FALSE(leads_out_by({{"highway", "service"}, {"access", "private"}}));
  EXPECT_FALSE(leads_out_by({{"highway", "motorway"}}));
  EXPECT_TRUE(leads_out_by({{"highway", "motorway"}, {"foot", "yes"}}));
}

TEST(OpenStreetMap, SquaresAndParksJoinTheirStreets) {
  EXPECT_FALSE(street_with_gap().leads_out());
  for (const Tags& tags : {Tags{{"highway", "pedestrian"}, {"area", "yes"}},
                           {{"place", "square"}},
                           {{"leisure", "park"}},
                           {{"landuse", "village_green"}}}) {
    EXPECT_TRUE(street_with_gap().area({30, -9}, {70, 9}, tags).leads_out()) << tags.begin()->first;
  }
  EXPECT_TRUE(street_with_gap().area({34, -9}, {66, 9}, {{"leisure", "park"}}).leads_out())
      << "across a pavement";
  EXPECT_FALSE(street_with_gap().area({45, -9}, {66, 9}, {{"leisure", "park"}}).leads_out());
  EXPECT_FALSE(
      street_with_gap().area({34, -9}, {66, 9}, {{"leisure", "park"}, {"barrier", "fence"}}).leads_out());
}

TEST(OpenStreetMap, TheOnlyWayOutNeedsASquareAndAFootTag) {
  const Tags square = {{"highway", "pedestrian"}, {"area", "yes"}};
  const auto with = [&](const Tags& lane) {
    return street_with_gap().area({30, -9}, {50, 9}, square).way({{50, 0}, {70, 0}}, lane).leads_out();
  };
  EXPECT_TRUE(with({{"highway", "service"}, {"access", "no"}, {"foot", "yes"}}));
  EXPECT_FALSE(with({{"highway", "service"}, {"access", "no"}}));
}

TEST(OpenStreetMap, BuildingsAndWaterBlockUnlessAWayPassesThrough) {
  EXPECT_FALSE(street().area({40, -9}, {60, 9}, {{"building", "yes"}}).leads_out());
  EXPECT_FALSE(street().area({40, -9}, {60, 9}, {{"natural", "water"}}).leads_out());
  const auto through = [](const Tags& way, const Tags& area) {
    return street_with_gap().way({{30, 0}, {70, 0}}, way).area({40, -9}, {60, 9}, area).leads_out();
  };
  EXPECT_TRUE(through({{"highway", "footway"}, {"tunnel", "building_passage"}}, {{"building", "yes"}}));
  EXPECT_TRUE(through({{"highway", "footway"}, {"bridge", "yes"}}, {{"natural", "water"}}));
}

TEST(OpenStreetMap, BarriersBlockExceptAtOpenGates) {
  const auto fenced = [] { return street().way({{50, -9}, {50, 0}, {50, 9}}, {{"barrier", "fence"}}); };
  EXPECT_FALSE(fenced().leads_out());
  EXPECT_TRUE(fenced().node({50, 0}, {{"barrier", "gate"}}).leads_out());
  EXPECT_FALSE(fenced().node({50, 0}, {{"barrier", "gate"}, {"locked", "yes"}}).leads_out());
  EXPECT_FALSE(street().node({50, 0}, {{"barrier", "gate"}, {"access", "private"}}).leads_out());
}

TEST(OpenStreetMap, AClippedWayKeepsWhatItHas) {
  EXPECT_TRUE(street_with_gap().clipped_way({30, 0}, {70, 0}).leads_out());
}

}  // namespace
}  // namespace throng::test
