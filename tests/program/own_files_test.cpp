// No command replaces or removes an input, or any file that Throng did not write.
#include "output/own_files.hpp"

#include <ogrsf_frmts.h>

#include <set>

#include "io/dataset.hpp"
#include "support/program.hpp"

namespace throng::test {
namespace {

class OwnFiles : public Program {
 protected:
  void SetUp() override { folder.write("it.toml", room("count = 3")); }

  static std::string room(const std::string& people) {
    return scenario(box(0, 0, 6, 4), "LINESTRING (6 1, 6 3)", people);
  }

  /// Returns the contents of every file but the streams of the last command, and the target of every link.
  [[nodiscard]] std::map<std::string, std::string> contents() const {
    std::map<std::string, std::string> files;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(folder / "")) {
      const std::string name = entry.path().lexically_relative(folder / "");
      if (name == "out" || name == "err") continue;
      files[name] = entry.is_symlink()     ? read_symlink(entry).string()
                    : entry.is_directory() ? ""
                                           : folder.read(name);
    }
    return files;
  }

  void expect_refusal(const std::string& arguments, const std::string& reason) {
    const auto before = contents();
    EXPECT_EQ(throng(arguments), 2) << arguments;
    EXPECT_TRUE(contains(folder.read("err"), reason)) << arguments;
    EXPECT_TRUE(contents() == before) << arguments;
  }

  /// Runs through the library, which is quicker than the program.
  [[nodiscard]] std::string error_of_run(const std::string& results, const Overrides& overrides = {}) const {
    return input_error_of([&] {
      Simulation(Scenario::load(folder / "it.toml", overrides), {"cpu", "", 1, folder / results, true}).run();
    });
  }

  /// Release 0.1.0 listed no checksums.
  void remove_checksums(const std::string& results) const {
    nlohmann::json json = summary(results);
    ASSERT_EQ(json.at("run").erase("files"), 1);
    folder.write(results + "/summary.json", json.dump(2));
  }

  const std::string calibration =
      "scenario = 'it.toml'\ntrials = 2\nseeds = 1\n[[parameter]]\nkey = 'population.speed'\nmin = 1\nmax = "
      "2\n"
      "[[observation]]\nkind = 'result'\nat = 'p100'\nvalue = 3\n";
};

TEST_F(OwnFiles, InputsWithTheNamesOfResultsAreRefusedByEveryCommand) {
  folder.write("agents.csv", "x,y,name\n2,2,Ann\n3,3,Bo\n");
  folder.write("areas.csv", "WKT\n\"POLYGON ((0 0, 10 0, 10 8, 0 8, 0 0))\"\n");
  folder.write("it.toml", scenario("areas.csv", "LINESTRING (10 3, 10 5)", "positions = 'agents.csv'"));
  folder.write("fit.toml", calibration);
  ASSERT_EQ(shell("ln -s . here"), 0);
  for (const std::string command :
       {"run it.toml -o .", "run it.toml -o here", "run it.toml -o new/..", "ensemble it.toml --runs 2 -o ."})
    expect_refusal(command + " --force", "which is an input");
  expect_refusal("calibrate fit.toml -o . --force", "agents.csv");
}

TEST_F(OwnFiles, AResultThatHasBecomeAnInputIsKeptByAnyPath) {
  ASSERT_EQ(error_of_run("r"), "");
  ASSERT_EQ(shell("ln -s r/agents.csv soft.csv && ln r/agents.csv hard.csv"), 0);
  folder.write("it.toml", room("positions = 'soft.csv'"));
  const auto before = contents();
  for (const std::string path : {"r/agents.csv", "soft.csv", "hard.csv"})
    EXPECT_TRUE(contains(error_of_run("r", {"population.positions=" + path}), "which is an input")) << path;
  folder.write("it.toml", room("count = 3\n[flood]\ndepth = 'r/j*.tif'"));
  EXPECT_TRUE(contains(error_of_run("r"), "which is an input"));
  EXPECT_EQ(folder.read("r/agents.csv") + folder.read("r/jam.tif"),
            before.at("r/agents.csv") + before.at("r/jam.tif"));
}

TEST_F(OwnFiles, AUsersFileIsRefusedUnderEveryNameThatThrongWrites) {
  std::vector<std::string> names{"checkpoint", "checkpoint.partial", "people.gpkg.scratch"};
  for (const FileSignature& file : result_files())
    names.insert(names.end(), {file.name, std::string(file.name) + ".partial"});
  ASSERT_EQ(error_of_run("full"), "");
  std::filesystem::create_directory(folder / "empty");
  for (const std::string results : {"empty", "full"}) {
    for (const std::string& name : names) {
      const std::string path = results + "/" + name;
      const std::string earlier = exists(folder / path) ? folder.read(path) : "";
      folder.write(path, "mine\n");
      EXPECT_TRUE(contains(error_of_run(results), path + "' is in the way"));
      EXPECT_EQ(folder.read(path), "mine\n");
      std::filesystem::remove(folder / path);
      if (!earlier.empty()) folder.write(path, earlier);
    }
  }
  EXPECT_EQ(error_of_run("full"), "");
}

TEST_F(OwnFiles, AnEditedResultIsTheUsers) {
  ASSERT_EQ(error_of_run("r"), "");
  folder.write("r/scenario.toml", folder.read("r/scenario.toml") + "# The variant for the fire brigade.\n");
  expect_refusal("run it.toml -o r --force", "r/scenario.toml' is in the way");
  EXPECT_EQ(throng("report r"), 0) << "the report replaces no other file";
  ASSERT_EQ(shell("mkdir copy && cp r/scenario.toml copy"), 0);
  expect_refusal("run it.toml -o copy --force", "copy/scenario.toml' is in the way");
}

TEST_F(OwnFiles, ResultsWithoutChecksumsAreRecognisedAndReplaced) {
  folder.write("water.asc", "ncols 1\nnrows 1\nxllcorner -50\nyllcorner -50\ncellsize 100\n0.1\n");
  folder.write("it.toml",
               room("count = 3\n[[measure]]\nline = 'LINESTRING (3 0, 3 4)'\n[[measure]]\narea = '" +
                    box(1, 1, 3, 3) + "'"));
  folder.write("fit.toml", calibration);
  std::set<std::string> seen;
  const std::string street =
      " --set 'map.streets=LINESTRING (0 2, 5 2)' --set 'exit.area=LINESTRING (6 -3, 6 7)'";
  for (const std::string& command :
       Overrides{"run it.toml --set flood.depth=water.asc --set output.trajectories=txt" + street,
                 "run it.toml --set model.name=fine-grid --set output.trajectories=sqlite",
                 "ensemble it.toml --runs 2 --vary population.count=2,3",
                 "calibrate fit.toml --set search=cma-es --set trials=8", "run it.toml"}) {
    ASSERT_EQ(throng(command + " -o r --force --threads 1"), 0) << folder.read("err");
    remove_checksums("r");
    for (const auto& entry : std::filesystem::directory_iterator(folder / "r"))
      seen.insert(entry.path().filename());
  }
  EXPECT_EQ(seen.size(), result_files().size());
  folder.write("r/grid.csv", "x,y\n1,1\n");
  expect_refusal("run it.toml -o r --force", "r/grid.csv' is in the way");
}

TEST_F(OwnFiles, LinksAndFilesThatAppearDuringARunAreSetAside) {
  ASSERT_EQ(
      shell("mkdir r && echo mine >notes && ln -s ../notes r/curve.csv && : >r/agents.csv.partial && ln "
            "r/agents.csv.partial empty"),
      0);
  Simulation simulation(Scenario::load(folder / "it.toml"), {"cpu", "", 1, folder / "r", true});
  folder.write("r/agents.csv", "late\n");
  folder.write("r/agents.csv.kept", "earlier\n");
  simulation.run();
  EXPECT_EQ(folder.read("r/agents.csv.kept") + folder.read("r/agents.csv.kept-2") +
                folder.read("r/curve.csv.kept") + folder.read("empty"),
            "earlier\nlate\nmine\n");
  EXPECT_EQ(folder.table("r/agents.csv").size(), 4);
  EXPECT_TRUE(contains(summary("r").at("warnings").dump(), "now called 'agents.csv.kept-2'"));
}

TEST_F(OwnFiles, AResumedRunSparesThemToo) {
  {
    Simulation simulation(Scenario::load(folder / "it.toml", {"population.delay=5"}),
                          {"cpu", "", 1, folder / "r"});
    simulation.request_checkpoint(true);
    simulation.run();
  }
  folder.write("r/lines.csv", "mine\n");
  expect_refusal("resume r", "r/lines.csv' is in the way");
  std::filesystem::remove(folder / "r/lines.csv");
  EXPECT_EQ(throng("resume r"), 0);
}

TEST_F(OwnFiles, CheckReportAndExampleReplaceOnlyTheirOwn) {
  folder.write("map.png", "\x89PNG, a plan of the user's");
  expect_refusal("check it.toml -o . --force", "map.png' is in the way");
  folder.write("own.png.partial", "mine");
  ASSERT_EQ(throng("check it.toml -o own.png"), 0);
  EXPECT_EQ(throng("check it.toml -o own.png"), 0);
  EXPECT_EQ(folder.read("own.png.partial"), "mine");
  expect_refusal("check it.toml -o own.png --set map.raster=own.png", "which is an input");

  ASSERT_EQ(error_of_run("r"), "");
  EXPECT_EQ(throng("report r"), 0);
  folder.write("r/report.html", "<!DOCTYPE html>My own report");
  expect_refusal("report r", "report.html' is in the way");

  ASSERT_EQ(throng("example room"), 0);
  EXPECT_EQ(throng("example room --force"), 0);
  folder.write("room.toml", folder.read("room.toml") + "# Edited.\n");
  expect_refusal("example room --force", "room.toml' is in the way");
}

TEST_F(OwnFiles, CompareGoesByTheEnsemblesResult) {
  ASSERT_EQ(throng("ensemble it.toml --runs 4 --vary population.speed=1,2 --result p50 -o r"), 0);
  ASSERT_EQ(throng("compare r"), 0);
  EXPECT_TRUE(contains(folder.read("out"), "They differ: p50 is"));
  ASSERT_EQ(throng("compare r --result p95"), 0);
  EXPECT_TRUE(contains(folder.read("out"), "They differ: p95 is"));
}

TEST_F(OwnFiles, AMapWithoutAGeoreferenceIsCartesianInItsGeoPackage) {
  ASSERT_EQ(error_of_run("r"), "");
  register_drivers();
  const GDALDatasetUniquePtr package(GDALDataset::Open((folder / "r/people.gpkg").c_str(), GDAL_OF_VECTOR));
  OGRLayer* rows = package->ExecuteSQL(
      "SELECT srs_id + 0 FROM gpkg_contents UNION ALL SELECT srs_id FROM gpkg_geometry_columns", nullptr,
      nullptr);
  std::vector<int> ids;
  for (const OGRFeatureUniquePtr& row : *rows) ids.push_back(row->GetFieldAsInteger(0));
  package->ReleaseResultSet(rows);
  EXPECT_EQ(ids, std::vector(4, -1));
}

}  // namespace
}  // namespace throng::test
