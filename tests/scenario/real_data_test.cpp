// Runs on real maps. They need THRONG_DATA to name the folder of the maps, with the folder `cases` beside it.
#include "support/support.hpp"

namespace throng::test {
namespace {

class RealData : public testing::Test {
 protected:
  void SetUp() override {
    const char* data = std::getenv("THRONG_DATA");
    if (data == nullptr) GTEST_SKIP() << "THRONG_DATA is not set";
    cases_ = std::filesystem::canonical(data).parent_path() / "cases";
  }
  [[nodiscard]] Summary run(const std::string& name, const Overrides& overrides,
                            const std::string& backend = "cpu") const {
    return Simulation(Scenario::load(cases_ / (name + ".toml"), overrides), {backend, "", 0, {}, false})
        .run();
  }

  [[nodiscard]] std::filesystem::path data() const { return cases_.parent_path() / "data"; }

 private:
  std::filesystem::path cases_;
};

constexpr const char* centre = "map.bbox=[-15.425, 28.10, -15.412, 28.11]";

TEST_F(RealData, EveryoneInLasPalmasArrives) {
  const Summary summary = run("las-palmas", {"population.count=20000", "time.limit=43200"});
  EXPECT_EQ(summary.crs, "EPSG:32628");
  EXPECT_EQ(summary.exits.size(), 286);
  EXPECT_EQ(summary.evacuated, 20000);
}

TEST_F(RealData, TheEmulatorAgreesInTheCentreOfLasPalmas) {
  const Overrides overrides = {centre, "population.count=5000", "time.limit=3"};
  EXPECT_EQ(run("las-palmas", overrides, "emulated").state_hash, run("las-palmas", overrides).state_hash);
}

TEST_F(RealData, TheWaterReachesThoseWhoStayInSeaside) {
  EXPECT_EQ(run("seaside", {"population.arrival=1e6", "time.limit=2129"}).casualties, 0);
  EXPECT_NEAR(static_cast<double>(run("seaside", {"population.arrival=1e6"}).casualties), 4107, 82);
}

TEST_F(RealData, MoroniHasItsPeopleAndItsHighGround) {
  const Summary summary = run("moroni", {"time.limit=400"});
  EXPECT_NEAR(static_cast<double>(summary.people), 32900, 330);
  EXPECT_GT(summary.evacuated, 100);
}

TEST_F(RealData, TheOfficeAndTheRoomsEmpty) {
  EXPECT_EQ(run("office", {}).evacuated, 60);
  for (const std::string room : {"classroom", "FullerLower", "LectureHall"}) {
    const std::string text = "[model]\nname = 'fine-grid'\n[[population]]\ncount = 40\n[map]\nlayout = '" +
                             (data() / "rooms" / room).string() + "'";
    EXPECT_EQ(start(text).run().evacuated, 40) << room;
  }
}

TEST_F(RealData, EveryPlanEmpties) {
  const auto plan = [&](const std::string& name) { return (data() / "plans" / name).string(); };
  for (const std::string name : {"ISO-Bottleneck.dxf", "ISO-Corner.dxf"}) {
    const auto layer = [&](const char* which) {
      return fmt::format("{{ file = '{}', layer = '{}' }}", plan(name), which);
    };
    const std::string text =
        fmt::format("[map]\nwalkable = {}\n[[exit]]\narea = {}\n[[population]]\ncount = 20\narea = {}",
                    layer("walkablearea"), layer("jps-exits"), layer("jps-distributions"));
    EXPECT_EQ(start(text).run().evacuated, 20) << name;
  }
  // These plans have no exits of their own.
  for (const auto& [name, exit] : {std::pair{"BUW.wkt", "POINT (57 10)"},
                                   {"SiB2023_entrance_jupedsim.wkt", "POINT (-1679 -144)"},
                                   {"arena.wkt", "POINT (52 51)"},
                                   {"office_rooms.wkt", "POINT (4.5 4)"}}) {
    EXPECT_EQ(start(scenario(plan(name), exit, "count = 60"), {"exit.radius=1"}).run().evacuated, 60) << name;
  }
}

TEST_F(RealData, TheSquareInLisbonEmptiesAlsoWithGroupsThatLinger) {
  const std::string groups =
      "population.groups={ sizes = [0, 0.614, 0.215, 0.114, 0.058], "
      "speeds = [1.34, 1.08, 0.99, 0.9775, 0.935], linger = { quadratic = 36 } }";
  for (const std::string model : {"model.name=social-force", "model.name=orca"}) {
    const Summary alone = run("lisbon", {model});
    const Summary together = run("lisbon", {model, groups});
    EXPECT_EQ(alone.evacuated, 1595) << model;
    EXPECT_EQ(together.evacuated, 1595) << model;
    EXPECT_GT(together.p50, alone.p50) << model;
  }
  EXPECT_LE(run("lisbon", {groups, "model.preset=almeida", "time.stop_at_share=0.01"}).remaining, 15);
}

}  // namespace
}  // namespace throng::test
