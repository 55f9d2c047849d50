// The commands. Each returns the exit status.
#pragma once

#include <string_view>

#include "cli/workloads.hpp"
#include "output/bundled.hpp"
#include "parallel/communicator.hpp"
#include "study/ensemble/ensemble.hpp"
#include "throng/throng.hpp"

namespace throng::cli {

constexpr int status_failure = 1;
constexpr int status_bad_input = 2;
constexpr int status_interrupted = 130;

/// Every combination of these is timed.
struct BenchPlan {
  std::vector<std::string> workloads = workload_names(), models{"pedestrian"};
  std::vector<std::int64_t> counts{100'000};
  std::vector<double> densities{1};
  double seconds = 5;
  bool json = false;
};

struct Arguments {
  std::string subject;  ///< The scenario's path, the folder, or the example's name.
  std::vector<std::string> overrides;
  Options options;
  bool quiet = false;  ///< Always, on all ranks but the first.
  EnsemblePlan ensemble;
  BenchPlan bench;
  std::vector<std::string> folders;

  /// The options, with -o or else results/<the file's name> as their output.
  [[nodiscard]] Options with_output() const {
    Options all = options;
    if (all.output.empty()) all.output = "results" / std::filesystem::path(subject).stem();
    return all;
  }
};

int run(const Arguments& arguments);
int resume(const Arguments& arguments);
int ensemble(const Arguments& arguments);
int compare(const Arguments& arguments);
int calibrate(const Arguments& arguments);
int check(const Arguments& arguments);
int report(const Arguments& arguments);
int example(const Arguments& arguments);
int selftest(const Arguments& arguments);
int bench(const Arguments& arguments);

int resume_ensemble(const Arguments& arguments, const Options& options);
int resume_calibration(const Arguments& arguments, const Options& options);
void print_stages(const Summary::Run& run);
/// These print on the first rank only.
void warn(const std::vector<std::string>& warnings);
int report_interruption(const std::filesystem::path& folder);
void name_report(const std::filesystem::path& folder);

}  // namespace throng::cli
