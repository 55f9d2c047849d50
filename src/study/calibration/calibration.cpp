// Runs a calibration, and writes its result files.
#include "study/calibration/calibration.hpp"

#include "output/json.hpp"
#include "output/report/report.hpp"
#include "study/calibration/objective.hpp"
#include "study/calibration/search.hpp"
#include "study/runner/job_scheduler.hpp"
#include "study/runner/study_warnings.hpp"

namespace throng {
namespace {

constexpr int calibration_format = 1;

UnitPoint start_of(const CalibrationSpec& spec) {
  UnitPoint start;
  for (const ParameterSpec& one : spec.parameters)
    start.push_back(one.start ? (*one.start - one.min) / (one.max - one.min) : 0.5);
  return start;
}

std::vector<double> values_at(const CalibrationSpec& spec, UnitPoint point) {
  for (std::size_t k = 0; k < point.size(); ++k) point[k] = spec.parameters[k].value_at(point[k]);
  return point;
}

std::string number_cell(double value) { return std::isfinite(value) ? fmt::format("{:.6g}", value) : ""; }

class Calibration {
 public:
  Calibration(const CalibrationSpec& spec, const Objective& objective, JobScheduler& scheduler,
              StudyCheckpoint& checkpoint, OutputFolder& folder)
      : spec_(spec), objective_(objective), scheduler_(scheduler), checkpoint_(checkpoint), folder_(folder) {
    for (const std::string& bytes : checkpoint.take_earlier_results()) {
      Trial trial;
      Archive{bytes}(trial);
      evaluated_[{trial.generation, trial.values}] = trial;
    }
    for (int index = 0; index < spec.fronts; ++index)
      searches_.push_back(make_search(spec, index, start_of(spec)));
  }

  /// Returns false if interrupted.
  bool run(const StudyProgress& progress) {
    while (std::ssize(trials_) < spec_.trials) {
      std::vector<std::size_t> counts;
      std::vector<std::vector<double>> wanted;
      for (const auto& search : searches_) {
        const std::vector<UnitPoint> points = search->ask(share_done());
        counts.push_back(points.size());
        for (const UnitPoint& point : points) wanted.push_back(values_at(spec_, point));
      }
      if (wanted.empty()) break;
      generation_ = searches_[0]->generation();
      wanted.resize(std::min(wanted.size(), spec_.trials - trials_.size()));
      if (!run_trials(wanted, progress)) return false;
      std::vector<double> errors;
      for (const std::vector<double>& values : wanted) errors.push_back(record(values));
      for (std::size_t k = 0, first = 0; k < searches_.size() && first + counts[k] <= errors.size();
           first += counts[k++]) {
        searches_[k]->tell({&errors[first], counts[k]});
      }
      if (generation_ > 0) log_generation(errors);
    }
    // The least of many noisy errors is mostly luck, and the mean is the better estimate.
    if (searches_[0]->distribution()) best_ = trials_.size() - 1;
    return true;
  }

  [[nodiscard]] const std::vector<Trial>& trials() const { return trials_; }
  [[nodiscard]] const Trial& best() const { return trials_[best_]; }

 private:
  struct Pending {
    std::vector<double> values;
    std::vector<RunResult> results;
    std::size_t missing;
  };

  [[nodiscard]] double share_done() const {
    return static_cast<double>(trials_.size()) / static_cast<double>(spec_.trials);
  }

  double record(const std::vector<double>& values) {
    Trial& trial = trials_.emplace_back(evaluated_.at({generation_, values}));
    trial.number = std::ssize(trials_) - 1;
    if (trial.error < best().error) best_ = trial.number;
    return trial.error;
  }

  /// Flushes each row, so that a long search can be followed in generations.csv.partial.
  void log_generation(std::vector<double> errors) {
    if (generations_ == nullptr) {
      generations_ = &folder_.add("generations.csv");
      generations_->write("generation,trials,least_error,median_error,sigma");
      for (const ParameterSpec& parameter : spec_.parameters)
        generations_->write("," + csv_field(parameter.key));
      generations_->write("\n");
    }
    std::ranges::sort(errors);
    const auto [mean, sigma] = searches_[0]->distribution().value_or(SearchDistribution{});
    generations_->print("{},{},{},{},{:.4g},{}\n", generation_, trials_.size(), number_cell(errors[0]),
                        number_cell(errors[errors.size() / 2]), sigma,
                        fmt::join(values_at(spec_, mean), ","));
    generations_->flush();
  }

  /// Runs, in parallel, the trials that have not been evaluated before. Returns false if interrupted.
  bool run_trials(const std::vector<std::vector<double>>& wanted, const StudyProgress& progress) {
    std::vector<Pending> pending;
    std::int64_t submitted = 0;
    for (const std::vector<double>& values : wanted) {
      if (evaluated_.contains({generation_, values}) ||
          std::ranges::count(pending, values, &Pending::values) > 0)
        continue;
      std::vector<Job> jobs = objective_.jobs(values, generation_);
      pending.push_back({values, std::vector<RunResult>(jobs.size()), jobs.size()});
      for (Job& job : jobs) {
        job.number = submitted++;
        scheduler_.submit(std::move(job));
      }
    }
    while (submitted > 0) {
      for (RunResult& result : scheduler_.collect()) {
        const auto [which, run] = std::div(result.number, std::ssize(pending[0].results));
        pending[which].results[run] = std::move(result);
        if (--pending[which].missing == 0) evaluate_trial(pending[which]);
        --submitted;
      }
      const std::string status =
          trials_.empty() ? "the first trial"
                          : fmt::format("{} trials, least error {:.4g}", trials_.size(), best().error);
      if (!progress(share_done(), status)) return false;
    }
    return true;
  }

  void evaluate_trial(const Pending& finished) {
    Trial trial{.generation = generation_, .values = finished.values};
    objective_.evaluate_trial(finished.results, trial);
    checkpoint_.add(Archive()(trial).take());
    evaluated_[{generation_, trial.values}] = trial;
  }

  const CalibrationSpec& spec_;
  const Objective& objective_;
  JobScheduler& scheduler_;
  StudyCheckpoint& checkpoint_;
  OutputFolder& folder_;
  AtomicFile* generations_ = nullptr;
  std::vector<std::unique_ptr<Search>> searches_;
  std::int64_t generation_ = 0;
  std::map<std::pair<std::int64_t, std::vector<double>>, Trial> evaluated_;  ///< By generation and values.
  std::vector<Trial> trials_;
  std::size_t best_ = 0;
};

void write_trials(const CalibrationSpec& spec, const Calibration& calibration, OutputFolder& folder) {
  AtomicFile& trials = folder.add("trials.csv");
  trials.write("trial,");
  for (const ParameterSpec& parameter : spec.parameters) trials.write(csv_field(parameter.key) + ",");
  trials.write("error,failure\n");
  for (const Trial& trial : calibration.trials())
    trials.print("{},{},{},{}\n", trial.number, fmt::join(trial.values, ","), number_cell(trial.error),
                 csv_field(trial.failure));
  AtomicFile& residuals = folder.add("fit.csv");
  residuals.write("trial,observation,density,observed,simulated,miss\n");
  for (const Trial& trial : calibration.trials()) {
    for (const Residual& residual : trial.residuals) {
      residuals.print("{},{},{},{},{},{}\n", trial.number, csv_field(residual.name),
                      number_cell(residual.density), number_cell(residual.observed),
                      number_cell(residual.simulated), number_cell(residual.scaled_error));
    }
  }
}

StudyReport write_calibration(const CalibrationSpec& spec, const Objective& objective,
                              const Calibration& calibration, const std::vector<std::string>& warnings,
                              OutputFolder& folder) {
  const Trial& best = calibration.best();
  const Trial& first = calibration.trials().front();
  const bool is_mean = spec.search == SearchMethod::cma_es && spec.trials > 1;
  StudyReport report{.warnings = warnings};
  report.text = fmt::format("Trial {} of {} is the {}, with an error of {:.4g}; the start had {:.4g}.\n",
                            best.number, calibration.trials().size(), is_mean ? "mean of the search" : "best",
                            best.error, first.error);
  Json values;
  for (std::size_t k = 0; k < best.values.size(); ++k) {
    const ParameterSpec& parameter = spec.parameters[k];
    values[parameter.key] = best.values[k];
    report.text += "  " + parameter.override_for(best.values[k]) + "\n";
    // A mean only comes near a bound.
    const double margin = is_mean ? 0.02 * (parameter.max - parameter.min) : 0;
    if (best.values[k] <= parameter.min + margin || best.values[k] >= parameter.max - margin)
      report.warnings.push_back(
          fmt::format("the best {} is at a bound, and a better one may lie beyond.", parameter.key));
  }
  const auto failed = std::ranges::count(calibration.trials(), HUGE_VAL, &Trial::error);
  if (failed > 0) report.warnings.push_back(fmt::format("{} trial(s) failed; trials.csv says why.", failed));
  write_trials(spec, calibration, folder);
  ScenarioSpec scenario = parse_scenario(objective.jobs(best.values, 0)[0].source);
  scenario.seed = spec.seed;
  folder.add("scenario.toml").write(write_scenario(scenario));
  commit_results(folder,
                 json_text({{"format", calibration_format},
                            {"kind", "calibration"},
                            {"version", version()},
                            {"seed", spec.seed},
                            {"trials", calibration.trials().size()},
                            {"command", command_to_repeat("calibrate", spec.source)},
                            {"start_error", first.error},
                            {"best", {{"trial", best.number}, {"error", best.error}, {"parameters", values}}},
                            {"warnings", report.warnings}}),
                 scenario.output.report);
  return report;
}

StudyReport calibrate(ScenarioSource source, bool resumed, const Options& options, Communicator& comm,
                      const StudyProgress& progress) {
  const CalibrationSpec spec = parse_calibration(source);
  std::optional<OutputFolder> folder;
  if (comm.is_root()) {
    std::vector<std::string> read{spec.origin.file};
    for (const ObservationSpec& observation : spec.observations) read.push_back(observation.scenario.file);
    folder.emplace(options.output, options.force || resumed, read);
  }
  JobRunner runner(options, comm);
  const Objective objective(spec, values_at(spec, start_of(spec)), runner);
  if (folder) folder->expect_to_spare(objective.files());
  JobScheduler scheduler(runner, comm);
  if (!folder) {
    scheduler.serve();
    return {};
  }
  std::vector<Fingerprint> inputs = fingerprints_of(objective.files());
  std::vector<ScenarioSpec> scenarios;
  for (const Job& job : objective.jobs(values_at(spec, start_of(spec)), 0)) {
    if (job.seed == spec.seed) scenarios.push_back(parse_scenario(job.source));
  }
  StudyCheckpoint checkpoint(*folder, "calibration", resumed ? "" : Archive()(source, inputs).take(),
                             scenarios);
  std::vector<std::string> varied;
  for (const ParameterSpec& parameter : spec.parameters) varied.push_back(parameter.key);
  std::vector<std::string> warnings = study_warnings(checkpoint, scenarios, objective.findings(), varied);
  for (const std::string& warning : objective.warnings()) warnings.push_back(warning);
  progress.warn(warnings);
  Calibration calibration(spec, objective, scheduler, checkpoint, *folder);
  const bool finished = calibration.run(progress);
  scheduler.close();
  if (!finished) return {.interrupted = true};
  if (calibration.best().failure.empty())
    return write_calibration(spec, objective, calibration, warnings, *folder);
  checkpoint.discard();
  throw InputError(calibration.best().failure);
}

}  // namespace

StudyReport run_calibration(const ScenarioSource& source, const Options& options, Communicator& comm,
                            const StudyProgress& progress) {
  return calibrate(source, false, options, comm, progress);
}

StudyReport resume_calibration(const Options& options, Communicator& comm, const StudyProgress& progress) {
  return calibrate(StudyCheckpoint::read_plan<ScenarioSource>(options.output, comm), true, options, comm,
                   progress);
}

}  // namespace throng
