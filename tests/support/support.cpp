#include "support/support.hpp"

#include <fstream>
#include <sstream>

#include "backend/backend.hpp"

namespace throng::test {
namespace {

std::string model_name(const testing::TestParamInfo<std::string>& model) {
  std::string name = model.param.substr(model.param.find('=') + 1);
  std::ranges::replace(name, '-', '_');
  return name;
}

}  // namespace

INSTANTIATE_TEST_SUITE_P(, EveryModel,
                         testing::Values("model.rules=pedestrian", "model.rules=plain",
                                         "model.name=social-force", "model.name=see-think-move",
                                         "model.name=cellular", "model.name=fine-grid"),
                         model_name);
INSTANTIATE_TEST_SUITE_P(, FittedModel, testing::Values("model.rules=pedestrian", "model.name=social-force"),
                         model_name);

Folder::Folder() {
  std::string pattern = (std::filesystem::temp_directory_path() / "throng-XXXXXX").string();
  if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot make " + pattern);
  path_ = pattern;
}

Folder::~Folder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

void Folder::write(const std::string& name, const std::string& text) const {
  std::ofstream(path_ / name) << text;
}

std::string Folder::read(const std::string& name) const {
  const std::ifstream file(path_ / name);
  if (!file) throw std::runtime_error("there is no file " + name);
  std::ostringstream text;
  text << file.rdbuf();
  return text.str();
}

std::vector<std::vector<std::string>> Folder::table(const std::string& name) const {
  std::vector<std::vector<std::string>> rows;
  std::istringstream lines(read(name));
  for (std::string line; std::getline(lines, line);) {
    std::istringstream cells(line + ",");
    rows.emplace_back();
    for (std::string cell; std::getline(cells, cell, ',');) rows.back().push_back(cell);
  }
  return rows;
}

Simulation Folder::start(const std::string& toml, const Overrides& overrides) const {
  return Simulation(Scenario::parse(toml, path_ / "test.toml", overrides), one_thread());
}

Options one_thread() { return {"cpu", "", 1, {}, false}; }

Simulation start(const std::string& toml, const Overrides& overrides) {
  return Simulation(Scenario::parse(toml, "test.toml", overrides), one_thread());
}

Scenario bundled(const std::string& name, const Overrides& overrides) {
  return Scenario::load(std::filesystem::path(THRONG_SCENARIOS) / (name + ".toml"), overrides);
}

std::vector<Options> host_back_ends() {
  std::vector<Options> all = {{"cpu", "baseline", 1, {}, false},
                              {"cpu", "", 2, {}, false},
                              {"cpu", "", 5, {}, false},
                              {"emulated", "", 1, {}, false}};
  if (can_run(Target::avx2)) all.push_back({"cpu", "avx2", 1, {}, false});
  if (can_run(Target::avx512)) all.push_back({"cpu", "avx512", 1, {}, false});
  return all;
}

Summary observe_run(Simulation& simulation, const std::function<void(const std::vector<Agent>&)>& observe) {
  observe(simulation.agents());
  for (bool more = true; more;) {
    more = simulation.step();
    observe(simulation.agents());
  }
  return simulation.summary();
}

std::string input_error_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return {};
}

std::string box(double west, double south, double east, double north) {
  return fmt::format("POLYGON (({0} {1}, {2} {1}, {2} {3}, {0} {3}, {0} {1}))", west, south, east, north);
}

std::string scenario(const std::string& walkable, const std::string& exit, const std::string& people) {
  return fmt::format("[map]\nwalkable = '{}'\n[[exit]]\narea = '{}'\n[[population]]\n{}\n", walkable, exit,
                     people);
}

double closest_pair(const std::vector<Agent>& agents) {
  if (agents.size() < 2) throw std::runtime_error("there is no pair of agents to measure");
  double least = HUGE_VAL;
  const Agent* const end = agents.data() + agents.size();
  for (const Agent* a = agents.data(); a != end; ++a) {
    for (const Agent* b = a + 1; b != end; ++b) {
      const double square = (a->x - b->x) * (a->x - b->x) + (a->y - b->y) * (a->y - b->y);
      if (square < least) least = square;
    }
  }
  return std::sqrt(least);
}

double closest_approach(Simulation& simulation) {
  std::vector<double> distances;
  observe_run(simulation, [&](const std::vector<Agent>& agents) {
    if (agents.size() > 1) distances.push_back(closest_pair(agents));
  });
  if (distances.empty()) throw std::runtime_error("no two agents were ever on the map together");
  return std::ranges::min(distances);
}

testing::AssertionResult contains(const std::string& text, const std::string& part) {
  return testing::AssertionResult(text.find(part) != std::string::npos)
         << "looked for '" << part << "' in: " << text;
}

testing::AssertionResult warns(const Summary& summary, const std::string& part) {
  return contains(fmt::to_string(fmt::join(summary.warnings, "\n")), part);
}

}  // namespace throng::test

int main(int argc, char** argv) {
  setenv("RC_PARAMS", "seed=1 max_success=100", 0);
  testing::InitGoogleTest(&argc, argv);
  return RUN_ALL_TESTS();
}
