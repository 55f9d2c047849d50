// Runs under mpirun give the same files as a run on one rank.
#include "support/program.hpp"

namespace throng::test {
namespace {

class Ranks : public Program {
 protected:
  void SetUp() override {
    if (!has_mpi()) GTEST_SKIP() << "built without MPI";
  }

  void expect_same_on(std::initializer_list<int> rank_counts, const std::string& arguments,
                      const std::string& backend = "cpu") {
    ASSERT_EQ(throng(arguments + " -o one --backend cpu"), 0) << folder.read("err");
    for (const int ranks : rank_counts) {
      const std::string name = std::to_string(ranks);
      ASSERT_EQ(throng(fmt::format("{} -o {} --backend {}", arguments, name, backend), ranks), 0)
          << folder.read("err");
      EXPECT_EQ(summary(name).at("run").at("ranks"), ranks);
      expect_same_files("one", name);
    }
  }
};

class SameFiles : public Ranks, public testing::WithParamInterface<std::tuple<std::string, std::string>> {};
INSTANTIATE_TEST_SUITE_P(, SameFiles,
                         testing::Combine(testing::Values("orca", "social-force"),
                                          testing::Values("cpu", "emulated")));

TEST_P(SameFiles, WithGroupsClosingExitsAndLateArrivals) {
  write_busy_scenario();
  expect_same_on({2, 3, 4, 7}, "run busy.toml --set map.cell=0.5 --set model.name=" + std::get<0>(GetParam()),
                 std::get<1>(GetParam()));
  EXPECT_GT(summary("7").at("run").at("repartitions"), 0);
}

/// The street is so long that a rank sees only a part of it, and so full that the crowd field covers it.
TEST_F(Ranks, TheCrowdFieldOverEitherKindOfFloorField) {
  folder.write(
      "street.toml",
      scenario("POLYGON ((0 0, 300 9, 300 60, 292 60, 292 16, 0 7, 0 0))", "LINESTRING (292 60, 300 60)",
               "count = 5000\nexit = 'weighted'\n[[exit]]\narea = 'LINESTRING (0 0, 0 7)'"));
  const std::string run = "run street.toml --force --set time.limit=7 --set map.cell=0.5";
  expect_same_on({2, 5}, run);
  expect_same_on({3}, run + " --set routing.field_memory=0", "emulated");
}

TEST_F(Ranks, MoreRanksThanPeople) {
  folder.write("few.toml", scenario(box(0, 0, 9, 5), "LINESTRING (9 0, 9 5)",
                                    "count = 2\n[[population]]\ncount = 1\narrival = 9"));
  expect_same_on({5}, "run few.toml");
}

TEST_F(Ranks, APackedCrowdGivenStartsAndAFullExit) {
  folder.write("starts.csv", "x,y\n1,1\n1,1\n19,5\n19,6\n19,7\n5,12\n50,50\n");
  folder.write("packed.toml", scenario(box(0, 0, 20, 10), box(18, 0, 20, 10) + "'\ncapacity = 40\nname = 'a",
                                       "count = 1000\n[[population]]\npositions = 'starts.csv'\nsnap = 5"));
  expect_same_on({3}, "run packed.toml --set time.limit=3");
}

TEST_F(Ranks, ATownWhoseMapIsShared) {
  ASSERT_EQ(throng("example town"), 0);
  expect_same_on({3},
                 "run town.toml --set time.limit=3 --set population.count=9000 --set population.delay=0 "
                 "--set map.cell=0.5");
  EXPECT_LT(summary("3").at("run").at("imbalance").get<double>(), 1.05);
}

TEST_F(Ranks, ADisasterWithCarsDebrisVisitorsAndOfficials) {
  ASSERT_EQ(throng("example quake"), 0);
  expect_same_on({2, 5},
                 "run quake.toml --set time.limit=150 --set flood.time_offset=-600 --set "
                 "output.trajectories=txt --set output.every=5");
  EXPECT_GT(summary("one").at("casualties"), 0);
}

TEST_F(Ranks, FloorsAndExplorers) {
  ASSERT_EQ(throng("example station"), 0);
  expect_same_on({3},
                 "run station.toml --set time.limit=30 --set model.name=orca --set output.trajectories=txt");
}

TEST_F(Ranks, TheCellularModel) {
  ASSERT_EQ(throng("example sectors"), 0);
  expect_same_on({3},
                 "run sectors.toml --set time.limit=60 --set model.spread=20 --set population.count=6000");
}

TEST_F(Ranks, TheFineGridModel) {
  ASSERT_EQ(throng("example random-room"), 0);
  expect_same_on({3},
                 "run random-room.toml --set map.random.width=200 --set map.random.exits=3 --set "
                 "population.adults.count=400 --set time.limit=30");
}

TEST_F(Ranks, AnErrorIsPrintedOnceAndEndsAll) {
  ASSERT_EQ(throng("example room"), 0);
  const std::string on_all = "run room.toml --set time.limt=1";
  const std::string on_the_first = "run room.toml --set 'exit.area=LINESTRING (90 0, 90 1)'";
  const std::string on_the_last = "run room.toml : -n 1 \"$throng\" run absent.toml";
  for (const std::string& arguments : {on_all, on_the_first, on_the_last}) {
    EXPECT_EQ(throng(arguments, 3), 2) << arguments;
    const std::string errors = folder.read("err");
    EXPECT_TRUE(contains(errors, "throng: "));
    EXPECT_EQ(errors.find("throng: "), errors.rfind("throng: ")) << errors;
  }
}

}  // namespace
}  // namespace throng::test
