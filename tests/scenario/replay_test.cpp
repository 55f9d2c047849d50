// Populations that replay measured tracks.
#include <map>
#include <set>

#include "support/tracks.hpp"

namespace throng::test {
namespace {

class Replaying : public testing::Test {
 protected:
  Simulation replay(const std::string& rows, const Overrides& overrides = {}) {
    folder.write("tracks.txt", rows.starts_with('#') ? rows : track_header + rows);
    return folder.start(replayed_corridor("speed = 1.4"), overrides);
  }
  std::string refusal(const std::string& rows, const Overrides& overrides = {}) {
    return input_error_of([&] { replay(rows, overrides); });
  }

  Folder folder;
};

class ReplayingUnder : public Replaying, public testing::WithParamInterface<std::string> {};
INSTANTIATE_TEST_SUITE_P(, ReplayingUnder, testing::Values("model.name=orca", "model.name=social-force"));

TEST_P(ReplayingUnder, PeopleEnterWhereWhenAndAsFastAsTheyWereSeenAndLeaveByTheirExit) {
  Simulation simulation = replay(opposed_tracks(), {GetParam()});
  std::map<std::int64_t, std::pair<double, Agent>> first_seen;
  const Summary summary = observe_run(simulation, [&](const std::vector<Agent>& agents) {
    for (const Agent& agent : agents) first_seen.try_emplace(agent.id, simulation.time(), agent);
  });
  ASSERT_EQ(first_seen.size(), 40);
  for (const auto& [id, seen] : first_seen) {
    const bool eastwards = id % 2 == 0;
    EXPECT_NEAR(seen.first, 0.5 * static_cast<double>(id), 1e-6);
    EXPECT_NEAR(seen.second.x, eastwards ? 2 : 18, 1e-3);
    EXPECT_NEAR(seen.second.y, (eastwards ? 0.5 : 2.7) + 0.8 * static_cast<double>(id / 2 % 2), 1e-3);
    EXPECT_NEAR(seen.second.vx, eastwards ? 1.2 : -1.2, 0.1) << id;
  }
  for (const PersonResult& person : simulation.results())
    EXPECT_EQ(person.exit, person.id % 2 == 0 ? "east" : "west");
  EXPECT_TRUE(summary.warnings.empty());
}

TEST_P(ReplayingUnder, ThoseSeenOnOneSpotEnterInTurnAndALongWaitIsReported) {
  std::string rows = straight_track(0, 0, 15, 1, 1.2);
  for (int id = 1; id <= 20; ++id) rows += straight_track(id, 5, 9, 2, 1.2);
  Simulation simulation = replay(rows, {GetParam()});
  // How close people come afterwards is up to the model.
  std::set<std::int64_t> entered;
  observe_run(simulation, [&](const std::vector<Agent>& agents) {
    for (const Agent& agent : agents) {
      if (!entered.insert(agent.id).second) continue;
      for (const Agent& other : agents)
        EXPECT_TRUE(other.id == agent.id || closest_pair({agent, other}) > 0.3) << agent.id;
    }
  });
  EXPECT_EQ(simulation.summary().evacuated, 21);
  EXPECT_TRUE(warns(simulation.summary(), "for room where their tracks begin"));
}

TEST_F(Replaying, UnitsFrameRatesAndFramesGiveTheSameRun) {
  const std::string expected =
      replay(straight_track(7, 0, 5, 1, 1) + straight_track(9, 10, 6, 2, 1)).run().state_hash;
  // The rows are out of order, in centimetres, and between two people outside the frames.
  const std::string rows = "# no header\n" + straight_track(9, 60, 600, 200, 100) +
                           straight_track(1, 0, 300, 100, 100) + straight_track(7, 50, 500, 100, 100) +
                           straight_track(2, 200, 300, 100, 100);
  EXPECT_EQ(replay(rows, {"population.tracks={ file = 'tracks.txt', unit = 'cm' }", "population.framerate=10",
                          "population.frames=[50, 100]"})
                .run()
                .state_hash,
            expected);
}

TEST_F(Replaying, TablesAndOtherOrdersOfColumnsGiveTheSameRun) {
  const auto hash_of = [&](const std::string& text) {
    folder.write("tracks.txt", text);
    return folder.start(replayed_corridor(), {"population.tracks={ file = 'tracks.txt', unit = 'm' }"})
        .run()
        .state_hash;
  };
  const std::string expected = hash_of("# framerate: 2.5\n1 0 5 1.5\n1 1 5.5 1.5\n2 9 6 3\n");
  for (const char* text :
       {"# framerate: 2,5 fps\n# frame id y/m x/m\n0 1 1.5 5\n1 1 1.5 5.5\n9 2 3 6\n",
        "# framerate: 2.5\nFrame ID X Y\n0 1 5 1.5\n1 1 5.5 1.5\n9 2 6 3\n",
        "# framerate: 2.5\nRun 3\nz;x;y;frame;id\n2;5;1,5;0;1\n2;5,5;1,5;1;1\n2;6;3;9;2\n"})
    EXPECT_EQ(hash_of(text), expected) << text;
  EXPECT_TRUE(contains(refusal("id,frame,x,y\n1,0,5,\n"), "tracks.txt:4: this row has no usable 'y'"));
  EXPECT_TRUE(contains(refusal("1,0,5,1\n"), "a header with the columns id, frame, x and y"));
}

TEST_F(Replaying, WithoutTrackedExitsPeopleChoose) {
  const Summary summary = replay(straight_track(1, 0, 2, 1, 1.2, 130), {"population.exit=nearest"}).run();
  EXPECT_EQ(summary.exits[0].people, 1);
}

TEST_F(Replaying, WorksOnALattice) {
  EXPECT_EQ(replay(opposed_tracks(), {"model.name=cellular"}).run().evacuated, 40);
}

TEST_F(Replaying, WarnsOfTracksThatItCannotFollow) {
  const Summary summary =
      replay(straight_track(1, 0, 5, 1, -1) + straight_track(2, 3, 5, 9, -1) + straight_track(3, 0, 5, 3, 1))
          .run();
  EXPECT_EQ(summary.trapped, 1);
  EXPECT_TRUE(warns(summary, "1 of population 'people' start off the walkable area"));
  EXPECT_TRUE(warns(summary, "1 track(s) of population 'people' end no nearer to their exit"));
}

TEST_F(Replaying, RefusesBadTracksByName) {
  const std::string one = straight_track(1, 0, 5, 1, 1);
  EXPECT_TRUE(
      contains(refusal(one + "2 0 5 nan\n"), "tracks.txt:23: this row does not start with four numbers"));
  EXPECT_TRUE(contains(refusal(one + "1 4 5 1\n"), "id 1 twice in frame 4"));
  EXPECT_TRUE(contains(refusal("# x/m\n" + one), "Give 'framerate' and 'unit'"));
  EXPECT_TRUE(contains(refusal(straight_track(1, 0, 500, 100, 120)), "move at 120 m/s"));
  EXPECT_TRUE(contains(refusal(opposed_tracks(), {"population.tracks={ file = 'tracks.txt', unit = 'cm' }"}),
                       "Check 'unit'"));
  EXPECT_TRUE(contains(refusal(one + "2 1e12 5 1\n"), "id 2 of"));
  EXPECT_TRUE(contains(refusal(one, {"population.frames=[50, 60]"}), "frames 0 to 19"));
  EXPECT_TRUE(contains(refusal(one, {"population.arrival=5"}), "'tracks' says who enters"));
  EXPECT_TRUE(contains(refusal(one, {"population.tracks=POINT (1 1)"}), "takes a text file"));
}

}  // namespace
}  // namespace throng::test
