// The CSV files and the summary's counts, read back with GDAL and recounted from the outcomes.
#include "support/random_results.hpp"

namespace throng::test {
namespace {

class ResultTables : public RandomResults {};

TEST_F(ResultTables, AnyTextSurvivesQuotingAndNoneStartsAFormula) {
  const std::array letters{",", "\"", "\n", "=", "+", "-", "@", "'", ";", "a", "b c", "é"};
  std::vector<std::string> texts(500);
  std::string table = "before,text,after\n";
  for (std::string& text : texts) {
    for (int count = random.below(6); count > 0; --count) text += letters.at(random.below(letters.size()));
    table += "x," + csv_field(text) + ",y\n";
  }
  folder.write("texts.csv", table);
  const auto file = open_with_gdal("texts.csv");
  std::size_t index = 0;
  for (const auto& row : file->GetLayer(0)) {
    const std::string& text = texts.at(index++);
    const bool formula = !text.empty() && std::string_view("=+-@").find(text[0]) != std::string::npos;
    ASSERT_EQ(row->GetFieldAsString("text"), formula ? "'" + text : text);
    ASSERT_STREQ(row->GetFieldAsString("after"), "y");
  }
  EXPECT_EQ(index, texts.size());
  EXPECT_EQ(csv_field("\r=1"), "\"'\r=1\"");
  EXPECT_EQ(csv_field("\t=1"), "'\t=1");
}

TEST_F(ResultTables, AgentsHoldsEachPersonsOutcomeInMapCoordinates) {
  write("agents.csv", [&](AtomicFile& file) { write_agents(results(), &file); });
  const auto file = open_with_gdal("agents.csv");
  int id = 0;
  for (const auto& row : file->GetLayer(0)) {
    const Outcome& outcome = outcomes.people.at(id);
    const auto point = [&](const char* x, const char* y) {
      return Point{row->GetFieldAsDouble(x), row->GetFieldAsDouble(y)};
    };
    EXPECT_EQ(row->GetFieldAsInteger("id"), id);
    EXPECT_EQ(row->GetFieldAsString("population"), population_of(id));
    EXPECT_EQ(row->GetFieldAsString("status"), status_of(id));
    EXPECT_EQ(row->GetFieldAsString("exit"), exit_of(id));
    EXPECT_EQ(row->GetFieldAsString("exit_time"),
              outcome.exit < 0 ? "" : fmt::format("{}", outcome.since / 10.0));
    EXPECT_EQ(row->GetFieldAsDouble("start_time"), outcome.start / 10.0);
    EXPECT_NEAR(row->GetFieldAsDouble("speed"), population[id].speed, 1e-4);
    EXPECT_LT(length(point("start_x", "start_y") - start_of(id)), 1e-4);
    EXPECT_LT(length(point("x", "y") - map_position(outcome.x, outcome.y)), 1e-4);
    ++id;
  }
  EXPECT_EQ(id, people);
}

TEST_F(ResultTables, TheCurveCountsTheOutcomesUpToEachSecond) {
  spec.flood.emplace();  // Only a flood causes casualties.
  write("curve.csv", [&](AtomicFile& file) { write_curve(results(), &file); });
  const auto file = open_with_gdal("curve.csv");
  ASSERT_TRUE(
      folder.read("curve.csv")
          .starts_with(
              R"(time,evacuated,remaining,trapped,casualties,"exit:Tür ""A""","exit:north, by the kiosk",)"
              R"("population:guests, seated",population:staff,"casualties:guests, seated",casualties:staff)"
              "\n"));
  int second = 0;
  for (const auto& row : file->GetLayer(0)) {
    std::map<std::string, int> expected{{"time", second}};
    for (int id = 0; id < people; ++id) {
      const std::string status = outcomes.people[id].since <= 10 * second ? status_of(id) : "remaining";
      ++expected[status == "casualty" ? "casualties" : status];
      if (status == "casualty") ++expected["casualties:" + population_of(id)];
      if (status != "evacuated") continue;
      // GDAL drops the quotation marks from the name of a column.
      ++expected[outcomes.people[id].exit == 0 ? "exit:Tür A" : "exit:" + exit_of(id)];
      ++expected["population:" + population_of(id)];
    }
    for (const auto& field : *row)
      ASSERT_EQ(field.GetAsInteger(), expected[field.GetName()]) << field.GetName() << " at " << second;
    ++second;
  }
  EXPECT_EQ(second, 42) << "the run ends at 40.3 s";
}

TEST_F(ResultTables, CasualtiesListsExactlyTheCasualties) {
  write("casualties.csv", [&](AtomicFile& file) { write_casualties(results(), &file); });
  std::map<int, double> expected;
  for (int id = 0; id < people; ++id) {
    if (status_of(id) == "casualty") expected[id] = outcomes.people[id].since / 10.0;
  }
  const auto file = open_with_gdal("casualties.csv");
  std::map<int, double> found;
  for (const auto& row : file->GetLayer(0))
    found[row->GetFieldAsInteger("id")] = row->GetFieldAsDouble("time");
  EXPECT_EQ(found, expected);
  EXPECT_GT(found.size(), 3);
}

/// A percentile is the time at which that share of all people, rounded up, is out.
TEST_F(ResultTables, TheSummaryHasTheCountsAndPercentilesOfTheOutcomes) {
  std::map<std::string, int> counts;
  std::vector<double> times;
  for (int id = 0; id < people; ++id) {
    ++counts[status_of(id)];
    ++counts[exit_of(id)];
    if (status_of(id) == "evacuated") times.push_back(outcomes.people[id].since / 10.0);
  }
  std::ranges::sort(times);
  const Summary summary = results().summary();
  EXPECT_EQ(summary.evacuated, counts["evacuated"]);
  EXPECT_EQ(summary.trapped, counts["trapped"]);
  EXPECT_EQ(summary.casualties, counts["casualty"]);
  EXPECT_EQ(summary.remaining, counts["remaining"]);
  for (const int exit : {0, 1}) EXPECT_EQ(summary.exits.at(exit).people, counts[exit_names.at(exit)]);
  EXPECT_EQ(summary.p50, times.at(79 - 1));
  EXPECT_EQ(summary.p80, times.at(126 - 1));
  EXPECT_EQ(summary.p95, std::nullopt) << times.size() << " are out";
}

/// Fruin's walkway levels end at 3.25, 2.32, 1.39, 0.93 and 0.46 m2 a person.
TEST(LevelOfService, ChangesAtFruinsBounds) {
  char level = 'A';
  for (const double area : {3.25, 2.32, 1.39, 0.93, 0.46}) {
    EXPECT_EQ(level_of_service(1 / (area + 0.01)), level);
    EXPECT_EQ(level_of_service(1 / (area - 0.01)), ++level);
  }
}

}  // namespace
}  // namespace throng::test
