// Studies whose varied keys change nothing, and how warnings and notes reach the user.
#include "support/program.hpp"

namespace throng::test {
namespace {

class IdleStudy : public Program {
 protected:
  IdleStudy() {
    folder.write("room.toml", scenario(box(0, 0, 9, 6), "LINESTRING (9 2, 9 4)",
                                       "count = 9\n[output]\nreport = false\nmaps = false"));
  }
  [[nodiscard]] std::string warnings(const std::string& results) const {
    return summary(results).at("warnings").dump();
  }
};

TEST_F(IdleStudy, IdenticalVariantsAreNamedAndGetNoVerdict) {
  ASSERT_EQ(throng("ensemble room.toml --runs 3 --vary exit.capacity=50,60,4 -o same"), 0);
  EXPECT_TRUE(contains(folder.read("err"), "(exit.capacity=50) and (exit.capacity=60). What was varied"));
  const nlohmann::json variants = summary("same").at("variants");
  EXPECT_EQ(variants[1].at("identical_to"), 0);
  EXPECT_TRUE(variants[2].at("identical_to").is_null());
  ASSERT_EQ(throng("compare same --result evacuated"), 0);
  EXPECT_TRUE(contains(folder.read("out"), "No verdict: these runs are identical"));
  EXPECT_TRUE(contains(folder.read("out"), "They differ"));
  EXPECT_FALSE(contains(folder.read("out"), "No difference"));
}

TEST_F(IdleStudy, AVariedKeyThatNothingReadsIsNamedOnce) {
  ASSERT_EQ(throng("ensemble room.toml --runs 2 --vary traffic.time_gap=1,2.2 -o cars"), 0);
  EXPECT_TRUE(contains(warnings("cars"), "VARIES A KEY THAT NOTHING READS, traffic.time_gap"));
  EXPECT_TRUE(contains(warnings("cars"), "nobody goes by car.\""));
  EXPECT_EQ(summary("cars").at("warnings").size(), 3);
}

TEST_F(IdleStudy, AKeyThatOnlySomeVariantsIgnoreNamesThem) {
  ASSERT_EQ(
      throng(
          "ensemble room.toml --runs 2 --set population.radius=0.22 --vary model.name=orca,cellular -o it"),
      0);
  ASSERT_EQ(summary("it").at("warnings").size(), 1);
  EXPECT_TRUE(contains(warnings("it"), "made of cells. This holds with model.name=cellular."));
}

TEST_F(IdleStudy, ACalibrationNamesAParameterThatNoScenarioReads) {
  const auto calibrate = [&](const std::string& key) {
    folder.write(
        "fit.toml",
        "trials = 3\n[[parameter]]\nkey = '" + key +
            "'\nmin = 1\nmax = 2\n[[observation]]\nscenario = 'room.toml'\nat = 'p100'\nvalue = 9\n");
    EXPECT_EQ(throng("calibrate fit.toml --force -o fit"), 0) << folder.read("err");
    return warnings("fit");
  };
  EXPECT_TRUE(contains(calibrate("model.cohesion"), "VARIES A KEY THAT NOTHING READS, model.cohesion"));
  EXPECT_FALSE(contains(calibrate("model.time_gap"), "NOTHING READS"));
}

TEST_F(IdleStudy, ARunPrintsItsNotesAndItsLateWarnings) {
  const std::string run =
      "run room.toml --force -o it --set 'map.obstacles=LINESTRING (2 0, 2 6)' --set "
      "model.name=see-think-move "
      "--set population.count=120 --set 'exit.area=LINESTRING (9 2, 9 2.7)'";
  ASSERT_EQ(throng(run), 0);
  EXPECT_TRUE(contains(folder.read("err"), "note: no exit can be reached"));
  EXPECT_TRUE(contains(folder.read("err"), "warning: the density reached"));
  EXPECT_EQ(summary("it").at("notes").size(), 1);
  ASSERT_EQ(throng(run + " --quiet"), 0);
  EXPECT_FALSE(contains(folder.read("err"), "note:"));
}

using PacedOnCells = WithRankCount<Program>;
INSTANTIATE_TEST_SUITE_P(, PacedOnCells, testing::Values(1, 3));

TEST_P(PacedOnCells, ResumeWithTheSameResultsWarningsAndNotes) {
  folder.write("water-0.asc", "ncols 3\nnrows 1\nxllcorner 0\nyllcorner -5\ncellsize 20\n0.1 0.4 0.25\n");
  folder.write("doors.csv", "WKT,places\n\"LINESTRING (60 1, 60 3)\",20\n\"LINESTRING (60 5, 60 7)\",90\n");
  folder.write("wet.toml", scenario(box(0, 0, 60, 8), "doors.csv",
                                    "count = 70\nspeed = { uniform = [0.6, 1.3] }\nforcing = 0\n[flood]\n"
                                    "depth = 'water-*.asc'\n[output]\nreport = false\nmaps = false"));
  const std::string keys =
      "wet.toml --set 'map.obstacles=LINESTRING (3 0, 3 8)' --set exit.fields.capacity=places --set "
      "model.name=";
  for (const std::string model : {"cellular", "fine-grid"}) {
    ASSERT_EQ(throng("run " + keys + model + " -o whole-" + model), 0) << folder.read("err");
    Options options = one_thread();
    options.output = folder / model;
    {
      Simulation simulation(
          Scenario::load(folder / "wet.toml", {"map.obstacles=LINESTRING (3 0, 3 8)",
                                               "exit.fields.capacity=places", "model.name=" + model}),
          options);
      while (simulation.time() < 21) simulation.step();
      simulation.request_checkpoint(true);
      simulation.run();
    }
    resume_on(ranks(), model);
    expect_same_files("whole-" + model, model);
    EXPECT_EQ(summary(model).at("warnings").size(), 1);
    EXPECT_EQ(summary(model).at("notes").size(), 1);
  }
}

}  // namespace
}  // namespace throng::test
