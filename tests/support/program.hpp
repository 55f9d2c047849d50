// For tests that run the program itself.
#pragma once

#include <sys/wait.h>

#include <nlohmann/json.hpp>

#include "support/support.hpp"

namespace throng::test {

class Program : public testing::Test {
 protected:
  /// Returns the exit status. `$throng` is the program.
  int shell(const std::string& script) {
    const std::string command = fmt::format("cd '{}' && throng='{}' && {{ {}\n}} >out 2>err",
                                            (folder / "").string(), THRONG_PROGRAM, script);
    return WEXITSTATUS(std::system(command.c_str()));  // NOLINT(bugprone-command-processor)
  }
  int throng(const std::string& arguments, int ranks = 1) { return shell(command(arguments, ranks)); }

  /// Without MPI, all runs have one rank.
  static std::string command(const std::string& arguments, int ranks = 1) {
    const std::string launcher =
        fmt::format("'{}' --allow-run-as-root --oversubscribe -n {} ", THRONG_MPIRUN, ranks);
    return (ranks > 1 && has_mpi() ? launcher : "") + "\"$throng\" " + arguments;
  }
  static bool has_mpi() { return !std::string_view(THRONG_MPIRUN).empty(); }

  /// Sends a signal to the program once the shell's test `ready` holds, and returns its status.
  int signal_when(const std::string& ready, const std::string& signal, const std::string& arguments,
                  double delay = 0) {
    return shell(fmt::format(
        "{} & while kill -0 $! && ! {{ {}; }}; do sleep 0.005; done; sleep {}; kill -{} $!; wait $!",
        command(arguments), ready, delay, signal));
  }

  [[nodiscard]] nlohmann::json summary(const std::string& results) const {
    return nlohmann::json::parse(folder.read(results + "/summary.json"));
  }

  /// Byte for byte, but for `run` in the summary.
  void expect_same_files(const std::string& expected, const std::string& found) const {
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

  /// Has all that ranks must agree on, and a restart must keep.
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

}  // namespace throng::test
