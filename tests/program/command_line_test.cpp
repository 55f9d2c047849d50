// The program itself, as a user runs it.
#include <sys/wait.h>

#include <nlohmann/json.hpp>

#include "support/program.hpp"

namespace throng::test {
namespace {

class CommandLine : public Program {
 protected:
  void expect_refusal(const std::string& toml, const std::string& location, const std::string& remedy) {
    folder.write("bad.toml", toml);
    EXPECT_EQ(throng("run bad.toml -o kept --force"), 2) << toml;
    EXPECT_TRUE(contains(folder.read("err"), location));
    EXPECT_TRUE(contains(folder.read("err"), remedy));
  }
};

TEST_F(CommandLine, ResultFilesAgreeWithEachOther) {
  ASSERT_EQ(throng("example room"), 0);
  ASSERT_EQ(throng("run room.toml --set population.guests.count=40 --set output.trajectories=txt --seed 7"),
            0);
  EXPECT_TRUE(contains(folder.read("out"), "40 of 40 people evacuated"));
  EXPECT_EQ(folder.read("err").find('\r'), std::string::npos) << "a progress bar, but no terminal";
  const nlohmann::json result = summary("results/room");
  EXPECT_EQ(result.at("seed"), 7);
  EXPECT_EQ(result.at("exits").at("door"), 40);

  EXPECT_TRUE(
      folder.read("results/room/agents.csv")
          .starts_with("id,population,mode,status,exit,speed,start_time,exit_time,start_x,start_y,x,y\n"));
  const auto agents = folder.table("results/room/agents.csv");
  std::vector<double> times;
  for (std::size_t row = 1; row < agents.size(); ++row) times.push_back(std::stod(agents[row][7]));
  std::ranges::sort(times);
  ASSERT_EQ(times.size(), 40);
  EXPECT_EQ(result.at("evacuation_s").at("p80"), times[31]);
  EXPECT_EQ(result.at("evacuation_s").at("p100"), times[39]);
  const auto curve = folder.table("results/room/curve.csv");
  for (std::size_t row = 1; row < curve.size(); ++row) {
    ASSERT_EQ(std::stoi(curve[row][1]),
              std::ranges::upper_bound(times, std::stod(curve[row][0])) - times.begin());
  }
  EXPECT_EQ(curve.back()[1], "40");
  EXPECT_TRUE(folder.read("results/room/trajectories.txt")
                  .starts_with(fmt::format("# framerate: 2\n# id frame x/m y/m\n0 0 {} {}\n", agents[1][8],
                                           agents[1][9])));
}

TEST_F(CommandLine, TheScenarioAsRunRepeatsTheRun) {
  for (const std::string name : {"square", "stadium"}) {
    ASSERT_EQ(throng("example " + name), 0);
    ASSERT_EQ(throng("run " + name + ".toml --set time.limit=12 --seed 3 -o first --force"), 0);
    ASSERT_EQ(throng("run first/scenario.toml -o second --force"), 0);
    EXPECT_EQ(summary("first").at("state_hash"), summary("second").at("state_hash"));
  }
}

TEST_F(CommandLine, OneScenarioRunsUnderAllFiveModels) {
  ASSERT_EQ(throng("example room"), 0);
  for (const std::string model : {"orca", "social-force", "see-think-move", "cellular", "fine-grid"}) {
    ASSERT_EQ(throng("run room.toml --threads 1 --force --set model.name=" + model), 0) << folder.read("err");
    EXPECT_EQ(summary("results/room").at("evacuated"), 200) << model;
  }
}

TEST_F(CommandLine, BadInputNamesTheLineAndTheRemedyAndKeepsEarlierResults) {
  const auto room = [](const std::string& people) {
    return scenario(box(0, 0, 5, 5), "LINESTRING (5 0, 5 5)", people);
  };
  folder.write("good.toml", room("count = 3"));
  ASSERT_EQ(throng("run good.toml -o kept"), 0);
  const std::string kept = folder.read("kept/summary.json");
  EXPECT_EQ(throng("run good.toml -o kept"), 2);
  EXPECT_TRUE(contains(folder.read("err"), "--force"));
  EXPECT_EQ(throng("run absent.toml -o kept --force"), 2);
  EXPECT_TRUE(contains(folder.read("err"), "absent.toml"));

  expect_refusal(scenario("absent.shp", "boundary", "count = 3"), "bad.toml:2", "absent.shp");
  expect_refusal(room("cuont = 3"), "bad.toml:6", "Did you mean 'count'?");
  expect_refusal(room("count = 3\nspeed = -1"), "bad.toml:7", "0.01");
  expect_refusal(room("count = 400"), "bad.toml:5", "Lower 'count'");
  expect_refusal(room("count = = 3"), "bad.toml:6", "Correct the TOML");
  expect_refusal(room("count = 3\nexit = 'exot'"), "bad.toml:5", "Did you mean 'exit'?");
  expect_refusal("[map]\nwalkable = '" + box(0, 0, 5, 5) + "'\n[[population]]\ncount = 3", "bad.toml:1",
                 "Add [[exit]]");
  expect_refusal(scenario("LINESTRING (0 0, 5 5)", "POINT (1 1)'\nradius = 1\nname = 'a", "count = 3"),
                 "bad.toml:1", "no walkable ground");
  expect_refusal(scenario(box(0, 0, 5, 5), "LINESTRING (9 0, 9 5)", "count = 3"), "bad.toml:4",
                 "move an exit");
  expect_refusal("format = 2", "bad.toml:1", "Upgrade");
  folder.write("people.csv", "x,y\n1,1\n2,two\n");
  expect_refusal(room("positions = 'people.csv'"), "people.csv:3", "two");
  EXPECT_EQ(folder.read("kept/summary.json"), kept);
}

TEST_F(CommandLine, NamesStayTextInTables) {
  folder.write("names.toml", scenario(box(0, 0, 5, 5), "boundary", R"(count = 1
name = '=1+1,"x"')"));
  ASSERT_EQ(throng("run names.toml -o named"), 0);
  EXPECT_TRUE(contains(folder.read("named/agents.csv"), R"(0,"'=1+1,""x""",walk)"));
}

TEST_F(CommandLine, CheckDrawsEveryExampleWithoutAWarning) {
  ASSERT_EQ(throng("example"), 0);
  const auto lines = folder.table("out");
  int checked = 0;
  for (const auto& line : lines) {
    const std::string name = line[0].substr(0, line[0].find(' '));
    if (line[0].find("Calibration:") != std::string::npos) continue;
    ASSERT_EQ(throng("example " + name), 0);
    if (std::getenv("THRONG_DATA") == nullptr && contains(folder.read(name + ".toml"), "$THRONG_DATA"))
      continue;
    EXPECT_EQ(throng("check " + name + ".toml"), 0) << name;
    EXPECT_EQ(folder.read("err"), "") << name;
    EXPECT_TRUE(folder.read("results/" + name + "/map.png").starts_with("\x89PNG"));
    ++checked;
  }
  EXPECT_GE(checked, 4);
}

TEST_F(CommandLine, HelpVersionAndSelftest) {
  EXPECT_EQ(throng("--help"), 0);
  EXPECT_TRUE(contains(folder.read("out"), "selftest"));
  EXPECT_EQ(throng("--version"), 0);
  EXPECT_EQ(folder.read("out"), "throng " + version() + "\n");
  EXPECT_EQ(throng("run"), 2);
  EXPECT_EQ(throng("selftest"), 0);
  EXPECT_TRUE(contains(folder.read("out"), "emulated           ok"));
}

}  // namespace
}  // namespace throng::test
