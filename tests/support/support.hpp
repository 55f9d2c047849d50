// What the tests share.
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

/// An empty folder that is removed afterwards.
class Folder {
 public:
  Folder();
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;
  ~Folder();

  [[nodiscard]] std::filesystem::path operator/(const std::string& name) const { return path_ / name; }
  void write(const std::string& name, const std::string& text) const;
  [[nodiscard]] std::string read(const std::string& name) const;
  /// The rows of a CSV file without quotes, the header first.
  [[nodiscard]] std::vector<std::vector<std::string>> table(const std::string& name) const;
  /// Paths in the scenario are relative to this folder.
  [[nodiscard]] Simulation start(const std::string& toml, const Overrides& overrides = {}) const;

 private:
  std::filesystem::path path_;
};

Options one_thread();
Simulation start(const std::string& toml, const Overrides& overrides = {});
Scenario bundled(const std::string& name, const Overrides& overrides = {});
/// Every way of running that this machine has, but for a GPU.
std::vector<Options> host_back_ends();
/// Runs to the end, and shows `look` the agents before the first step and after each.
Summary watch(Simulation& simulation, const std::function<void(const std::vector<Agent>&)>& look);
/// The message of the InputError that `action` throws, or else nothing.
std::string refusal(const std::function<void()>& action);

/// As WKT.
std::string box(double west, double south, double east, double north);
/// A scenario with one exit. `people` is the body of its [[population]], and may go on with more tables.
std::string scenario(const std::string& walkable, const std::string& exit, const std::string& people);

double closest_pair(const std::vector<Agent>& agents);
testing::AssertionResult contains(const std::string& text, const std::string& part);
testing::AssertionResult warns(const Summary& summary, const std::string& part);

/// For tests that every motion model must pass. The parameter is an override.
class EveryModel : public testing::TestWithParam<std::string> {};
class FittedModel : public testing::TestWithParam<std::string> {};

}  // namespace throng::test
