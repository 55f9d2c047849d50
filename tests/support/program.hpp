// The fixture of the tests that run the `throng` executable in a temporary folder.
#pragma once

#include <sys/wait.h>

#include <nlohmann/json.hpp>

#include "support/support.hpp"

namespace throng::test {

class Program : public testing::Test {
 protected:
  /// Runs a script in which `$throng` is the program, and returns the exit status as a shell reports it. The
  /// standard output goes to the file "out", and the standard error to "err".
  int shell(const std::string& script) {
    const std::string command = fmt::format("cd '{}' && throng='{}' && {{ {}\n}} >out 2>err",
                                            (folder / "").string(), THRONG_PROGRAM, script);
    const int status = std::system(command.c_str());  // NOLINT(bugprone-command-processor)
    return WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
  }
  int throng(const std::string& arguments, int ranks = 1) { return shell(command(arguments, ranks)); }

  /// Throws if it is asked for several ranks in a build without MPI; such a test must skip instead.
  static std::string command(const std::string& arguments, int ranks = 1) {
    if (ranks == 1) return "\"$throng\" " + arguments;
    if (!has_mpi()) throw std::logic_error("several ranks need MPI");
    return fmt::format("'{}' --allow-run-as-root --oversubscribe -n {} \"$throng\" {}", THRONG_MPIRUN, ranks,
                       arguments);
  }
  static bool has_mpi() { return !std::string_view(THRONG_MPIRUN).empty(); }

  /// Sends a signal to the program `delay` seconds after the shell condition `ready` holds. Returns the exit
  /// status.
  int signal_when(const std::string& ready, const std::string& signal, const std::string& arguments,
                  double delay = 0) {
    return shell(fmt::format(
        "{} & while kill -0 $! && ! {{ {}; }}; do sleep 0.005; done; sleep {}; kill -{} $!; wait $!",
        command(arguments), ready, delay, signal));
  }

  [[nodiscard]] nlohmann::json summary(const std::string& results) const {
    return nlohmann::json::parse(folder.read(results + "/summary.json"));
  }

  /// Resumes the checkpoint in the folder `results`, and checks that the run really ended on so many ranks.
  void resume_on(int ranks, const std::string& results) {
    ASSERT_EQ(throng("resume " + results, ranks), 0) << folder.read("err");
    EXPECT_EQ(summary(results).at("run").at("ranks"), ranks);
  }

  /// Compares two result folders byte for byte, except for the timings under `run` in the summary.
  void expect_same_files(const std::string& expected, const std::string& found) const {
    ASSERT_TRUE(std::filesystem::exists(folder / expected / "summary.json")) << expected;
    const auto count = [&](const std::string& name) {
      return std::distance(std::filesystem::directory_iterator(folder / name), {});
    };
    EXPECT_EQ(count(found), count(expected)) << found;
    for (const auto& entry : std::filesystem::directory_iterator(folder / expected)) {
      const std::string name = "/" + entry.path().filename().string();
      const auto contents = [&](const std::string& results) {
        const std::string text = folder.read(results + name);
        return name == "/summary.json" ? text.substr(0, text.rfind("\"run\"")) : text;
      };
      EXPECT_TRUE(contents(found) == contents(expected)) << found << name;
    }
  }

  /// Writes busy.toml, which uses groups, late arrivals, closing exits, rerouting and trajectories. Ranks
  /// must agree on the state of each, and a restart must keep it.
  void write_busy_scenario() {
    ASSERT_EQ(throng("example stadium"), 0);
    folder.write("busy.toml", folder.read("stadium.toml") + R"(
[[population]]
name = "families"
count = 90
groups = { sizes = [1, 2, 1], linger = { uniform = [0, 4] } }
[[population]]
name = "staff"
count = 30
exit = "weighted"
[time]
limit = 28
[routing]
refresh = 7
field_memory = 0
[output]
trajectories = "txt"
)");
  }

  Folder folder;
};

/// Runs the tests of `Fixture` once for each rank count. Counts above one are skipped in a build without MPI.
template <class Fixture>
class WithRankCount : public Fixture, public testing::WithParamInterface<int> {
 protected:
  void SetUp() override {
    if (ranks() > 1 && !Fixture::has_mpi()) GTEST_SKIP() << "built without MPI";
    Fixture::SetUp();
  }
  static int ranks() { return GetParam(); }
};

}  // namespace throng::test
