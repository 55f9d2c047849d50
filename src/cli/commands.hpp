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

/// The settings of throng bench, which times every combination of the lists.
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
  bool quiet = false;  ///< It is always true on all ranks but rank 0.
  EnsemblePlan ensemble;
  BenchPlan bench;
  std::vector<std::string> folders;
  std::string compared_result;  ///< It is empty unless compare is given --result.

  /// Returns the options with their output folder set: that of -o, or else results/<the file's name>.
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
/// These print only on rank 0.
void warn(const std::vector<std::string>& warnings);
void note(const std::vector<std::string>& notes);
int report_interruption(const std::filesystem::path& folder);
void print_report_path(const std::filesystem::path& folder);

}  // namespace throng::cli
