// Reads populations that list each person's start.
#include "import/gis/degrees.hpp"
#include "import/gis/outlines.hpp"
#include "import/imported_map.hpp"
#include "io/table.hpp"
#include "io/text.hpp"

namespace throng {
namespace {

/// Builds a SpawnArea from rows, whatever file they come from.
class StartList {
 public:
  void add(Point at, const std::optional<double> (&values)[3], const std::string& exit,
           const Origin& origin) {
    ListedStart start{at, checked(values[0], "speed", 0.01, 20, origin),
                      checked(values[1], "delay", 0, 1e7, origin),
                      checked(values[2], "arrival", 0, 1e7, origin)};
    if (!exit.empty()) {
      const auto [entry, is_new] = exits_.try_emplace(exit, static_cast<int>(exits_.size()));
      if (is_new) spawn_area.exit_names.emplace_back(exit, origin);
      start.exit = entry->second;
    }
    spawn_area.starts.push_back(start);
  }

  SpawnArea spawn_area;

 private:
  static std::optional<float> checked(std::optional<double> value, const char* name, double low, double high,
                                      const Origin& origin) {
    if (!value) return std::nullopt;
    if (*value < low || *value > high)
      origin.fail("the {} is {}. Give a value from {} to {}.", name, *value, low, high);
    return static_cast<float>(*value);
  }

  std::map<std::string, int> exits_;
};

SpawnArea read_table(const Geometry& source, const Projection& projection) {
  Table table(source, east_names());
  const int x = table.column(east_names());
  const int y = table.column(north_names());
  if (x < 0 || y < 0)
    table.origin().fail("the header names no columns x and y. Start the file with a line like x,y.");
  const int optional[] = {table.column({"speed"}), table.column({"delay"}), table.column({"arrival"}),
                          table.column({"exit"})};
  StartList list;
  FeatureSet projected{source.origin, {}, crs_of(source, nullptr)};
  auto points = std::make_unique<OGRLineString>();
  while (table.next()) {
    const std::optional<double> east = table.number(x);
    const std::optional<double> north = table.number(y);
    if (!east || !north) table.origin().fail("x or y is empty. Fill it in, or remove the row.");
    points->addPoint(*east, *north);
    list.add({}, {table.number(optional[0]), table.number(optional[1]), table.number(optional[2])},
             table.text(optional[3]), table.origin());
  }
  if (list.spawn_area.starts.empty())
    table.origin().fail("there is nobody in this file. Add a row for each person.");
  translate(*points, {}, unit_of(source));
  // The points form one line string, so that they are projected in one call.
  const OGRLineString& line = *points;
  projected.features.push_back({std::move(points), {}});
  if (source.crs.empty() && table.header()[x].starts_with('l') && !projection.input().IsEmpty() &&
      projection.input().IsGeographic() == 0)
    assume_degrees(projected);
  projection.project(projected);
  for (int k = 0; k < line.getNumPoints(); ++k) list.spawn_area.starts[k].at = {line.getX(k), line.getY(k)};
  return std::move(list.spawn_area);
}

SpawnArea read_layer(const Geometry& source, const Projection& projection) {
  FeatureSet set = read_features(source);
  projection.project(set);
  StartList list;
  int number = 0;
  for (const Feature& feature : set.features) {
    const Origin origin{fmt::format("{}: feature {}", source.origin.text(), ++number)};
    if (feature.geometry->getDimension() != 0)
      origin.fail("'positions' takes points. For polygons use 'area' and 'count'.");
    const auto value = [&](const char* name) {
      const std::optional<double> parsed = parse_number(feature.field(name));
      if (!parsed && !trim(feature.field(name)).empty())
        origin.fail("the {} '{}' is not a number. Correct it.", name, feature.field(name));
      return parsed;
    };
    for (const Point at : shape_of(*feature.geometry).points) {
      list.add(at, {value("speed"), value("delay"), value("arrival")}, feature.field("exit"), origin);
    }
  }
  return std::move(list.spawn_area);
}

}  // namespace

SpawnArea read_starts(const PopulationSpec& people, const Projection& projection) {
  const Geometry& source = people.positions;
  if (!is_table(source.file)) return read_layer(source, projection);
  if (!source.where.empty() || (!source.layer.empty() && !is_workbook(source.file)))
    source.origin.fail("'where' and 'layer' do not apply to a table. Remove them.");
  return read_table(source, projection);
}

}  // namespace throng
