// Trajectories as text and as a database, read back with the standard library and with SQLite.
#include "output/trajectories/trajectories.hpp"

#include <sqlite3.h>

#include <sstream>

#include "support/random_results.hpp"

namespace throng::test {
namespace {

class Trajectories : public RandomResults {
 protected:
  /// Draws 40 frames, some of them empty. Together they are larger than the writer's buffer.
  Trajectories() : frames(40) {
    spec.output.every = 0.25;
    for (std::size_t frame = 0; frame < frames.size(); ++frame) {
      for (int id = 0; id < 700 && frame % 7 != 3; id += 1 + random.below(4)) {
        const Point at = random.point_in(world.extent) + world.origin;
        const Point velocity = random.direction() * random.between(0.1, 2);
        frames[frame].push_back({.id = id, .x = at.x, .y = at.y, .vx = velocity.x, .vy = velocity.y});
        rows.emplace_back(frame, frames[frame].back());
      }
    }
  }

  /// Writes 17 frames and a checkpoint, then 6 frames that a crash loses, and resumes from the checkpoint.
  void write_with_a_crash(TrajectoryFormat format) {
    spec.output.trajectories = format;
    Fingerprint saved;
    {
      OutputFolder output(folder / "out", false, {});
      TrajectoryWriter writer(Communicator::self(), &output, spec.output, world, {});
      for (int frame = 0; frame < 23; ++frame) {
        if (frame == 17) saved = writer.sync();
        writer.write(frame, frames[frame]);
      }
      writer.sync();
    }
    OutputFolder output(folder / "out", false, {});
    TrajectoryWriter writer(Communicator::self(), &output, spec.output, world, saved);
    for (int frame = 17; frame < std::ssize(frames); ++frame) writer.write(frame, frames[frame]);
    writer.finish();
    output.commit();
  }

  /// Returns the rows of a query on the database, as numbers.
  [[nodiscard]] std::vector<std::vector<double>> query(const char* statement) const {
    sqlite3* database = nullptr;
    sqlite3_stmt* cursor = nullptr;
    EXPECT_EQ(sqlite3_open_v2((folder / "out/trajectories.sqlite").c_str(), &database, SQLITE_OPEN_READONLY,
                              nullptr),
              SQLITE_OK);
    EXPECT_EQ(sqlite3_prepare_v2(database, statement, -1, &cursor, nullptr), SQLITE_OK);
    std::vector<std::vector<double>> table;
    while (sqlite3_step(cursor) == SQLITE_ROW) {
      table.emplace_back();
      for (int k = 0; k < sqlite3_column_count(cursor); ++k)
        table.back().push_back(sqlite3_column_double(cursor, k));
    }
    sqlite3_finalize(cursor);
    sqlite3_close(database);
    return table;
  }

  std::vector<std::vector<Agent>> frames;
  std::vector<std::pair<int, Agent>> rows;
};

TEST_F(Trajectories, TheTextHoldsEachFrameOnceAfterACrash) {
  write_with_a_crash(TrajectoryFormat::txt);
  const std::string text = folder.read("out/trajectories.txt");
  const std::string header = "# framerate: 4\n# id frame x/m y/m\n";
  ASSERT_TRUE(text.starts_with(header));
  std::istringstream stream(text.substr(header.size()));
  for (const auto& [frame, agent] : rows) {
    int found_id = 0;
    int found_frame = 0;
    Point at;
    ASSERT_TRUE(stream >> found_id >> found_frame >> at.x >> at.y);
    ASSERT_TRUE(found_id == agent.id && found_frame == frame);
    ASSERT_LT(length(at - Point{agent.x, agent.y}), 1e-4);
  }
  EXPECT_TRUE((stream >> std::ws).eof());
}

TEST_F(Trajectories, TheDatabaseHoldsEachFrameOnceAfterACrash) {
  write_with_a_crash(TrajectoryFormat::sqlite);
  const auto table =
      query("SELECT frame, id, pos_x, pos_y, ori_x, ori_y FROM trajectory_data ORDER BY frame, id");
  ASSERT_EQ(table.size(), rows.size());
  for (std::size_t k = 0; k < rows.size(); ++k) {
    const auto& [frame, agent] = rows[k];
    const std::vector<double>& row = table[k];
    ASSERT_TRUE(row[0] == frame && row[1] == agent.id && row[2] == agent.x && row[3] == agent.y) << k;
    ASSERT_LT(length(Point{row[4], row[5]} * std::hypot(agent.vx, agent.vy) - Point{agent.vx, agent.vy}),
              1e-6);
  }
  EXPECT_EQ(query("SELECT value FROM metadata WHERE key = 'fps'").at(0).at(0), 4);
  EXPECT_EQ(query("SELECT count(*) FROM frame_data JOIN geometry ON hash = geometry_hash").at(0).at(0), 40);
}

}  // namespace
}  // namespace throng::test
