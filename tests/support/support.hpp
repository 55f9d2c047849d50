// Helpers that all three layers of tests share.
#pragma once

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <span>

#include "throng/throng.hpp"

namespace throng::test {

using Overrides = std::vector<std::string>;

/// A temporary folder, which is removed with its contents on destruction.
class Folder {
 public:
  Folder();
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;
  ~Folder();

  [[nodiscard]] std::filesystem::path operator/(const std::string& name) const { return path_ / name; }
  void write(const std::string& name, const std::string& text) const;
  /// Throws if the file is missing, so that two missing files never compare equal.
  [[nodiscard]] std::string read(const std::string& name) const;
  /// Returns the rows of a CSV file, the header first. It does not handle quoted fields.
  [[nodiscard]] std::vector<std::vector<std::string>> table(const std::string& name) const;
  /// Starts a scenario whose paths are relative to this folder.
  [[nodiscard]] Simulation start(const std::string& toml, const Overrides& overrides = {}) const;

 private:
  std::filesystem::path path_;
};

Options one_thread();
/// Starts a scenario on one thread of the cpu back end.
Simulation start(const std::string& toml, const Overrides& overrides = {});
/// Loads an example from the folder `scenarios`.
Scenario bundled(const std::string& name, const Overrides& overrides = {});
/// Returns each instruction set of this processor, several thread counts, and the emulated GPU.
std::vector<Options> host_back_ends();
/// Runs to the end, and passes the agents to `observe` before the first step and after each step.
Summary observe_run(Simulation& simulation, const std::function<void(const std::vector<Agent>&)>& observe);
/// Returns the message of the InputError that `action` throws, or an empty string if it throws none.
std::string input_error_of(const std::function<void()>& action);

/// Returns a rectangle as WKT.
std::string box(double west, double south, double east, double north);
/// Returns a scenario with one exit. `people` is the body of its [[population]]; more tables may follow.
std::string scenario(const std::string& walkable, const std::string& exit, const std::string& people);

/// Returns the least distance between two centres, by brute force. Throws if there are fewer than two agents.
double closest_pair(const std::vector<Agent>& agents);
/// Runs to the end, and returns the least `closest_pair` of any step. Throws if no step had two agents.
double closest_approach(Simulation& simulation);

testing::AssertionResult contains(const std::string& text, const std::string& part);
testing::AssertionResult warns(const Summary& summary, const std::string& part);

/// Runs a test under all five motion models, and under both rule sets of ORCA. The parameter is an override.
class EveryModel : public testing::TestWithParam<std::string> {
 protected:
  /// Whether the model under test is one of `names`, such as "cellular".
  static bool model_is(std::initializer_list<std::string_view> names) {
    return std::ranges::count(names, GetParam().substr(GetParam().find('=') + 1)) > 0;
  }
  /// Whether people stand in the cells of a lattice.
  static bool on_lattice() { return model_is({"cellular", "fine-grid"}); }
};

/// Runs a test under the two models that are fitted to measured crowds.
class FittedModel : public testing::TestWithParam<std::string> {};

}  // namespace throng::test
