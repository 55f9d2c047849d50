// Writes trajectories.sqlite.
#include <sqlite3.h>

#include "geometry/ogr.hpp"
#include "output/checkpoint/records.hpp"
#include "output/trajectories/trajectories.hpp"

namespace throng {
namespace {

class Database {
 public:
  explicit Database(const char* path) {
    sqlite3* opened = nullptr;
    const int status = sqlite3_open(path, &opened);
    handle_.reset(opened);
    expect(status);
  }

  void execute(const char* statements) {
    expect(sqlite3_exec(handle_.get(), statements, nullptr, nullptr, nullptr));
  }

  void prepare(const char* insertion) {
    sqlite3_stmt* prepared = nullptr;
    expect(sqlite3_prepare_v2(handle_.get(), insertion, -1, &prepared, nullptr));
    insertion_.reset(prepared);
  }

  template <class... Values>
  void insert(const Values&... values) {
    int index = 0;
    (expect(bind(++index, values)), ...);
    expect(sqlite3_step(insertion_.get()));
    sqlite3_reset(insertion_.get());
  }

 private:
  int bind(int index, int value) { return sqlite3_bind_int(insertion_.get(), index, value); }
  int bind(int index, double value) { return sqlite3_bind_double(insertion_.get(), index, value); }
  int bind(int index, std::string_view value) {
    return sqlite3_bind_text64(insertion_.get(), index, value.data(), value.size(), nullptr, SQLITE_UTF8);
  }
  void expect(int status) const {
    if (status != SQLITE_OK && status != SQLITE_DONE)
      throw std::runtime_error(fmt::format("cannot write trajectories.sqlite: {}.", sqlite3_errstr(status)));
  }

  std::unique_ptr<sqlite3, decltype(&sqlite3_close)> handle_{nullptr, sqlite3_close};
  std::unique_ptr<sqlite3_stmt, decltype(&sqlite3_finalize)> insertion_{nullptr, sqlite3_finalize};
};

/// Whether this face of the polygonised walls holds most of the walkable area, which rules out slivers.
bool is_walkable_face(const OGRGeometry& face, const Grid& grid) {
  const Region region(shape_of(face));
  std::int64_t inside = 0;
  grid.for_nodes_in(region.bounds(),
                    [&](int /*node*/, Point point) { inside += static_cast<int>(region.holds(point)); });
  return 2 * inside > std::ranges::max(grid.component_nodes);
}

/// Returns the walkable area as the single polygon that the schema allows. If the area is disconnected, or as
/// large as a city, it returns the bounding box.
Geom walkable_outline(const World& world) {
  constexpr std::size_t most_segments = 50'000;
  const Grid& grid = world.grid;
  Geom box = polygon_of(world.levels.plan.grown(1));
  const auto components =
      std::ranges::count_if(grid.component_nodes, [](std::int64_t nodes) { return nodes > 4; });
  if (world.levels.is_multilevel() || components != 1 || grid.segments.size() > most_segments) return box;
  OGRMultiLineString walls;
  for (const Segment& segment : grid.segments) {
    const LineSegment edge = edge_of(segment);
    if ((segment.kind & Segment::door) != 0 && segment.inverse_square > 0)
      walls.addGeometryDirectly(line_of({edge.from, snapped(edge.to)}).release());
  }
  const Geom noded(walls.Union(&walls));
  Geom found(noded ? noded->Polygonize() : nullptr);
  std::vector<Geom> faces;
  if (found) split_parts(std::move(found), faces);
  for (Geom& face : faces) {
    if (bounds_of(*face).grown(1).holds(world.extent.centre()) && is_walkable_face(*face, grid))
      return std::move(face);
  }
  return box;
}

void write_metadata(Database& database, double frames_per_second, const World& world, int last_frame) {
  const QuietGdal quiet;
  const Geom outline = walkable_outline(world);
  translate(*outline, world.origin);
  const std::string wkt = outline->exportToWkt();
  const auto hash = static_cast<int>(checksum_of(wkt) >> 1);
  const Box box = bounds_of(*outline);
  database.prepare("INSERT INTO metadata VALUES (?, ?)");
  for (const auto& [key, value] : {std::pair{"version", 2.0},
                                   {"fps", frames_per_second},
                                   {"xmin", box.low.x},
                                   {"xmax", box.high.x},
                                   {"ymin", box.low.y},
                                   {"ymax", box.high.y}})
    database.insert(std::string_view(key), fmt::format("{}", value));
  database.prepare("INSERT INTO geometry VALUES (?, ?)");
  database.insert(hash, wkt);
  database.prepare("INSERT INTO frame_data VALUES (?, ?)");
  for (int frame = 0; frame <= last_frame; ++frame) database.insert(frame, hash);
}

}  // namespace

void write_database(const std::filesystem::path& spool, double frames_per_second, const World& world,
                    AtomicFile& file) {
  const TemporaryFile temporary(file);
  Database database(temporary.name());
  database.execute(
      "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; BEGIN;"
      "CREATE TABLE trajectory_data (frame INTEGER NOT NULL, id INTEGER NOT NULL, pos_x REAL NOT NULL,"
      " pos_y REAL NOT NULL, ori_x REAL NOT NULL, ori_y REAL NOT NULL);"
      "CREATE INDEX frame_and_id ON trajectory_data (frame, id);"
      "CREATE TABLE metadata (key TEXT NOT NULL PRIMARY KEY, value TEXT NOT NULL);"
      "CREATE TABLE geometry (hash INTEGER NOT NULL PRIMARY KEY, wkt TEXT NOT NULL);"
      "CREATE TABLE frame_data (frame INTEGER NOT NULL, geometry_hash INTEGER NOT NULL);");
  database.prepare("INSERT INTO trajectory_data VALUES (?, ?, ?, ?, ?, ?)");
  int last_frame = 0;
  read_in_chunks(spool, sizeof(TrajectoryPoint), [&](std::string_view bytes) {
    for (const TrajectoryPoint& point : items_in<TrajectoryPoint>(bytes)) {
      const double speed = length(Point{point.vx, point.vy});
      const Point facing = speed > 0 ? Point{point.vx, point.vy} * (1 / speed) : Point{1, 0};
      database.insert(last_frame = point.frame, point.id, point.x, point.y, facing.x, facing.y);
    }
  });
  write_metadata(database, frames_per_second, world, last_frame);
  database.execute("COMMIT");
  temporary.copy_to(file);
}

}  // namespace throng
