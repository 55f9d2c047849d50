// Reads populations that list each person's start.
#include <fmt/format.h>

#include <set>

#include "import/gis/degrees.hpp"
#include "import/gis/outlines.hpp"
#include "import/imported_map.hpp"
#include "io/limits.hpp"
#include "io/table.hpp"
#include "io/text.hpp"

namespace throng {
namespace {

/// Builds a SpawnArea from rows, whatever file they come from. A row is a Table or a FeatureRow.
class StartList {
 public:
  explicit StartList(TableHeader& header)
      : header_(header),
        speed_(header.find({"speed"}, Dimension::speed)),
        delay_(header.find({"delay"}, Dimension::time)),
        arrival_(header.find({"arrival"}, Dimension::time)),
        radius_(header.find({"radius"}, Dimension::length)),
        count_(header.find({"count"}, Dimension::count)),
        exit_(header.find({"exit"}, Dimension::none)),
        floor_(header.find({"floor"}, Dimension::none)) {}

  [[nodiscard]] int count_column() const { return count_; }

  template <class Row>
  void add(Row& row) {
    const Origin& origin = row.origin();
    rows_.push_back({.at = {},
                     .speed = checked(row.number(speed_), "speed", {0.01, 20}, "m/s", origin),
                     .delay = checked(row.number(delay_), "delay", {0, 1e7}, "s", origin),
                     .arrival = checked(row.number(arrival_), "arrival", {0, 1e7}, "s", origin),
                     .exit = number_of(row.text(exit_), origin, exits_, spawn_area_.exit_names),
                     .radius = checked(row.number(radius_), "radius", {0.05, 2}, "m", origin),
                     .floor = number_of(row.text(floor_), origin, floors_, spawn_area_.floor_names)});
    add_count(row.number(count_), origin);
  }

  /// Takes the position of each row, and makes as many starts of it as its count says.
  SpawnArea finish(const Path& points, const Origin& origin, World& world) {
    if (total_ == 0) origin.fail("there is nobody in this file. Add a row for each person.");
    expect_memory(total_ * sizeof(ListedStart), origin, fmt::format("{:.0f} people", total_),
                  "Lower 'count'.");
    spawn_area_.starts.reserve(static_cast<std::size_t>(total_));
    for (std::size_t k = 0; k < rows_.size(); ++k) {
      rows_[k].at = points[k];
      for (int copy = 0; copy < counts_[k]; ++copy) spawn_area_.starts.push_back(rows_[k]);
    }
    std::tie(spawn_area_.columns_read, spawn_area_.columns_passed_over) = header_.read_and_passed_over();
    std::ranges::copy(header_.near_misses(), std::back_inserter(world.warnings));
    if (uncounted_ > 0)
      world.warnings.push_back(
          fmt::format("{}: 'count' is empty in {} row(s), first here. Each is one person.",
                      first_uncounted_.text(), uncounted_));
    return std::move(spawn_area_);
  }

 private:
  static std::optional<float> checked(std::optional<double> value, const char* name,
                                      std::pair<double, double> range, const char* unit,
                                      const Origin& origin) {
    if (!value) return std::nullopt;
    if (*value < range.first || *value > range.second)
      origin.fail(
          "the {0} is {1:g} {2}. Give a value from {3} to {4} {2}, or name another unit in the heading.",
          name, *value, unit, range.first, range.second);
    return static_cast<float>(*value);
  }

  /// Returns the index of a name in `names`, to which it is added if it is new, or -1 for an empty one.
  static int number_of(const std::string& name, const Origin& origin, std::map<std::string, int>& numbers,
                       std::vector<std::pair<std::string, Origin>>& names) {
    if (name.empty()) return -1;
    const auto [entry, is_new] = numbers.try_emplace(name, static_cast<int>(numbers.size()));
    if (is_new) names.emplace_back(name, origin);
    return entry->second;
  }

  void add_count(std::optional<double> given, const Origin& origin) {
    const double count = given.value_or(1);
    if (count < 0 || count != std::floor(count))
      origin.fail("the count is {:g}. Give a whole number of people.", count);
    total_ += count;
    if (total_ > most_people)
      origin.fail("that makes {:.0f} people, and {:.0f} is the most. Lower 'count'.", total_, most_people);
    if (count_ >= 0 && !given && uncounted_++ == 0) first_uncounted_ = origin;
    counts_.push_back(static_cast<int>(count));
  }

  TableHeader& header_;
  int speed_, delay_, arrival_, radius_, count_, exit_, floor_;
  std::vector<ListedStart> rows_;
  std::vector<int> counts_;
  double total_ = 0;
  int uncounted_ = 0;
  Origin first_uncounted_;
  std::map<std::string, int> exits_, floors_;
  SpawnArea spawn_area_;
};

/// Returns the factor from a table's coordinates to those of their CRS, or to metres if there is none.
double coordinate_scale(std::optional<double> stated, const Geometry& source,
                        const OGRSpatialReference& crs) {
  if (!stated) return unit_of(source);
  if (!source.unit.empty() && unit_of(source) != *stated)
    source.origin.fail("the headings of x and y give another unit than 'unit' does. Remove 'unit'.");
  if (crs.IsGeographic() != 0)
    source.origin.fail(
        "the headings of x and y give a length, and the coordinates of '{}' are in degrees. Give "
        "the table's 'crs'.",
        source.file);
  const double scale = *stated / (crs.IsProjected() != 0 ? crs.GetLinearUnits() : 1);
  // A heading does not tell the foot from the US survey foot, which is metres off in a state plane.
  return std::abs(scale - 1) < 1e-5 ? 1 : scale;
}

SpawnArea read_table(const Geometry& source, const Projection& projection, World& world) {
  Table table(source, east_names());
  const int x = table.column(east_names(), Dimension::coordinate);
  const int y = table.column(north_names(), Dimension::coordinate);
  if (x < 0 || y < 0)
    table.origin().fail("the header names no columns x and y. Start the file with a line like x,y.");
  const std::optional<double> unit = table.coordinate_unit(x, y);
  StartList list(table.headings());
  table.pass_over_totals({x, y}, list.count_column());
  auto points = std::make_unique<OGRLineString>();
  while (table.next()) {
    const std::optional<double> east = table.number(x);
    const std::optional<double> north = table.number(y);
    if (!east || !north) table.origin().fail("x or y is empty. Fill it in, or remove the row.");
    points->addPoint(*east, *north);
    list.add(table);
  }
  std::ranges::copy(table.notes(), std::back_inserter(world.notes));
  if (points->getNumPoints() == 0) return list.finish({}, table.origin(), world);
  FeatureSet projected{source.origin, {}, crs_of(source, nullptr)};
  translate(*points, {},
            coordinate_scale(unit, source, source.crs.empty() ? projection.input() : projected.crs));
  // The points form one line string, so that they are projected in one call.
  const OGRLineString& line = *points;
  projected.features.push_back({std::move(points), {}});
  if (source.crs.empty() && !unit && table.header()[x].starts_with('l') && !projection.input().IsEmpty() &&
      projection.input().IsGeographic() == 0)
    assume_degrees(projected);
  projection.project(projected);
  Path positions;
  for (int k = 0; k < line.getNumPoints(); ++k) positions.push_back({line.getX(k), line.getY(k)});
  return list.finish(positions, table.origin(), world);
}

/// Presents a feature's attributes as a row of a table.
struct FeatureRow {
  const Feature& feature;
  const TableHeader& header;
  Origin place;

  [[nodiscard]] const Origin& origin() const { return place; }
  [[nodiscard]] std::string text(int column) const {
    return column < 0 ? std::string() : std::string(trim(feature.field(header.names()[column])));
  }
  [[nodiscard]] std::optional<double> number(int column) const {
    if (text(column).empty()) return std::nullopt;
    const std::optional<double> value = parse_number(text(column));
    if (!value) place.fail("the {} '{}' is not a number. Correct it.", header.names()[column], text(column));
    return *value * header.unit_of(column).value_or(1);
  }
};

SpawnArea read_layer(const Geometry& source, const Projection& projection, World& world) {
  FeatureSet set = read_features(source);
  projection.project(set);
  std::set<std::string> fields;
  for (const Feature& feature : set.features) {
    for (const auto& [name, value] : feature.fields) fields.insert(name);
  }
  TableHeader header({fields.begin(), fields.end()}, {}, source.origin);
  StartList list(header);
  Path positions;
  int number = 0;
  for (const Feature& feature : set.features) {
    const FeatureRow row{feature, header, {fmt::format("{}: feature {}", source.origin.text(), ++number)}};
    if (feature.geometry->getDimension() != 0)
      row.origin().fail("'positions' takes points. For polygons use 'area' and 'count'.");
    for (const Point at : shape_of(*feature.geometry).points) {
      positions.push_back(at);
      list.add(row);
    }
  }
  return list.finish(positions, source.origin, world);
}

}  // namespace

SpawnArea read_starts(const PopulationSpec& people, const Projection& projection, World& world) {
  const Geometry& source = people.positions;
  if (!is_table(source.file)) return read_layer(source, projection, world);
  if (!source.where.empty() || (!source.layer.empty() && !is_workbook(source.file)))
    source.origin.fail("'where' and 'layer' do not apply to a table. Remove them.");
  return read_table(source, projection, world);
}

}  // namespace throng
