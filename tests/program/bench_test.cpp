// throng bench and --profile: what they report adds up, and timing changes no result.
#include "support/program.hpp"

namespace throng::test {
namespace {

class Bench : public Program {
 protected:
  nlohmann::json results(const std::string& arguments) {
    EXPECT_EQ(shell(command("bench --json --seconds 1 " + arguments) + " >bench.json"), 0);
    return nlohmann::json::parse(folder.read("bench.json")).at("results");
  }
};

TEST_F(Bench, TimesEveryCombinationAlikeOnEachBackEnd) {
  const std::string plan =
      "--model plain,social-force --count 300 --density 0.5,2 --set map.cell=1 --backend ";
  const nlohmann::json on_cpu = results(plan + "cpu");
  const nlohmann::json emulated = results(plan + "emulated");
  ASSERT_EQ(on_cpu.size(), 3 * 2 * 2);
  for (std::size_t k = 0; k < on_cpu.size(); ++k) {
    EXPECT_EQ(on_cpu[k].at("state_hash"), emulated.at(k).at("state_hash"));
    for (const nlohmann::json& row : {on_cpu[k], emulated.at(k)}) {
      const bool plain = row.at("model") == "plain";
      double sum = 0;
      for (const double seconds : row.at("stages_s")) sum += seconds;
      // The stage "host" is the remainder, at least 0, so this checks that no time is counted twice.
      EXPECT_NEAR(sum, row.at("stepping_s").get<double>(), 1e-9);
      EXPECT_GT(row.at("stages_s").at(plain ? "plain_orca" : "social_force").get<double>(), 0);
      EXPECT_NEAR(row.at("agent_steps").get<double>() / (plain ? 10 : 20), 300, 15);
      EXPECT_GT(row.at("backend_bytes_per_agent"), 100);
    }
  }
}

TEST_F(Bench, RefusesWhatItDoesNotKnow) {
  for (const char* arguments :
       {"bench maze", "bench --model cellular", "bench --density 0", "bench --count 5,x"})
    EXPECT_EQ(throng(arguments), 2) << arguments;
}

TEST_F(Bench, AProfileChangesNoResult) {
  const std::string run = "run " THRONG_SCENARIOS "/room.toml --set time.limit=5 -o ";
  ASSERT_EQ(throng(run + "plain"), 0);
  ASSERT_EQ(throng(run + "timed --profile"), 0);
  EXPECT_TRUE(contains(folder.read("out"), "pedestrian_orca"));
  EXPECT_EQ(folder.read("timed/agents.csv"), folder.read("plain/agents.csv"));
}

}  // namespace
}  // namespace throng::test
