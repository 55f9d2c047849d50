// The course of a calibration, and what it writes.
#include "study/calibration/calibration.hpp"

#include "output/json.hpp"
#include "output/report/report.hpp"
#include "study/calibration/objective.hpp"
#include "study/calibration/search.hpp"
#include "study/runner/farm.hpp"
#include "study/runner/journal.hpp"

namespace throng {
namespace {

constexpr int calibration_format = 1;

Shares start_of(const CalibrationSpec& spec) {
  Shares start;
  for (const ParameterSpec& one : spec.parameters)
    start.push_back(one.start ? (*one.start - one.min) / (one.max - one.min) : 0.5);
  return start;
}

std::vector<double> values_at(const CalibrationSpec& spec, Shares place) {
  for (std::size_t k = 0; k < place.size(); ++k) place[k] = spec.parameters[k].value_at(place[k]);
  return place;
}

class Calibration {
 public:
  Calibration(const CalibrationSpec& spec, const Objective& objective, Farm& farm, Journal& journal)
      : spec_(spec), objective_(objective), farm_(farm), journal_(journal) {
    for (const std::string& bytes : journal.take_earlier()) {
      Trial trial;
      Archive{bytes}(trial);
      known_[trial.values] = trial;
    }
    for (int front = 0; front < spec.fronts; ++front)
      fronts_.push_back(make_search(spec, front, start_of(spec)));
  }

  /// Returns false if interrupted.
  bool run(const StudyProgress& progress) {
    while (std::ssize(trials_) < spec_.trials) {
      std::vector<std::size_t> counts;
      std::vector<std::vector<double>> wanted;
      for (const auto& front : fronts_) {
        const std::vector<Shares> places = front->ask(share_done());
        counts.push_back(places.size());
        for (const Shares& place : places) wanted.push_back(values_at(spec_, place));
      }
      wanted.resize(std::min(wanted.size(), spec_.trials - trials_.size()));
      if (!try_out(wanted, progress)) return false;
      std::vector<double> errors;
      for (const std::vector<double>& values : wanted) errors.push_back(record(values));
      for (std::size_t k = 0, first = 0; k < fronts_.size() && first + counts[k] <= errors.size();
           first += counts[k++]) {
        fronts_[k]->tell({&errors[first], counts[k]});
      }
    }
    return true;
  }

  [[nodiscard]] const std::vector<Trial>& trials() const { return trials_; }
  [[nodiscard]] const Trial& best() const { return trials_[best_]; }

 private:
  struct Pending {
    std::vector<double> values;
    std::vector<RunResult> tallies;
    std::size_t missing;
  };

  [[nodiscard]] double share_done() const {
    return static_cast<double>(trials_.size()) / static_cast<double>(spec_.trials);
  }

  double record(const std::vector<double>& values) {
    Trial& trial = trials_.emplace_back(known_.at(values));
    trial.number = std::ssize(trials_) - 1;
    if (trial.error < best().error) best_ = trial.number;
    return trial.error;
  }

  /// Runs those that have not been run before, all at once.
  bool try_out(const std::vector<std::vector<double>>& wanted, const StudyProgress& progress) {
    std::vector<Pending> pending;
    std::int64_t submitted = 0;
    for (const std::vector<double>& values : wanted) {
      if (known_.contains(values) || std::ranges::count(pending, values, &Pending::values) > 0) continue;
      std::vector<Job> jobs = objective_.jobs(values);
      pending.push_back({values, std::vector<RunResult>(jobs.size()), jobs.size()});
      for (Job& job : jobs) {
        job.number = submitted++;
        farm_.submit(std::move(job));
      }
    }
    while (submitted > 0) {
      for (RunResult& tally : farm_.collect()) {
        const auto [which, run] = std::div(tally.number, std::ssize(pending[0].tallies));
        pending[which].tallies[run] = std::move(tally);
        if (--pending[which].missing == 0) judge(pending[which]);
        --submitted;
      }
      const std::string words =
          trials_.empty() ? "the first trial"
                          : fmt::format("{} trials, least error {:.4g}", trials_.size(), best().error);
      if (!progress(share_done(), words)) return false;
    }
    return true;
  }

  void judge(const Pending& finished) {
    Trial trial{0, finished.values, 0, {}, {}};
    objective_.judge(finished.tallies, trial);
    journal_.add(Archive()(trial).take());
    known_[trial.values] = trial;
  }

  const CalibrationSpec& spec_;
  const Objective& objective_;
  Farm& farm_;
  Journal& journal_;
  std::vector<std::unique_ptr<Search>> fronts_;
  std::map<std::vector<double>, Trial> known_;
  std::vector<Trial> trials_;
  std::size_t best_ = 0;
};

std::string number_cell(double value) { return std::isfinite(value) ? fmt::format("{:.6g}", value) : ""; }

void write_trials(const CalibrationSpec& spec, const Calibration& calibration, OutputFolder& folder) {
  DraftFile& trials = folder.add("trials.csv");
  trials.write("trial,");
  for (const ParameterSpec& parameter : spec.parameters) trials.write(csv_field(parameter.key) + ",");
  trials.write("error,failure\n");
  for (const Trial& trial : calibration.trials())
    trials.print("{},{},{},{}\n", trial.number, fmt::join(trial.values, ","), number_cell(trial.error),
                 csv_field(trial.failure));
  DraftFile& fits = folder.add("fit.csv");
  fits.write("trial,observation,density,observed,simulated,miss\n");
  for (const Trial& trial : calibration.trials()) {
    for (const Fit& fit : trial.fits) {
      fits.print("{},{},{},{},{},{}\n", trial.number, csv_field(fit.name), number_cell(fit.density),
                 number_cell(fit.observed), number_cell(fit.simulated), number_cell(fit.miss));
    }
  }
}

StudyReport write_calibration(const CalibrationSpec& spec, const Objective& objective,
                              const Calibration& calibration, OutputFolder& folder) {
  const Trial& best = calibration.best();
  const Trial& first = calibration.trials().front();
  StudyReport report;
  report.text = fmt::format("Trial {} of {} is the best, with an error of {:.4g}; the start had {:.4g}.\n",
                            best.number, spec.trials, best.error, first.error);
  Json values;
  for (std::size_t k = 0; k < best.values.size(); ++k) {
    const ParameterSpec& parameter = spec.parameters[k];
    values[parameter.key] = best.values[k];
    report.text += "  " + parameter.override_for(best.values[k]) + "\n";
    if (best.values[k] == parameter.min || best.values[k] == parameter.max)
      report.warnings.push_back(
          fmt::format("the best {} is at a bound, and a better one may lie beyond.", parameter.key));
  }
  const auto failed = std::ranges::count(calibration.trials(), HUGE_VAL, &Trial::error);
  if (failed > 0) report.warnings.push_back(fmt::format("{} trial(s) failed; trials.csv says why.", failed));
  write_trials(spec, calibration, folder);
  ScenarioSpec scenario = parse_scenario(objective.jobs(best.values)[0].source);
  scenario.seed = spec.seed;
  folder.add("scenario.toml").write(write_scenario(scenario));
  publish_results(
      folder,
      json_text({{"format", calibration_format},
                 {"kind", "calibration"},
                 {"version", version()},
                 {"seed", spec.seed},
                 {"trials", spec.trials},
                 {"command", repeating_command("calibrate", spec.source)},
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
    keep_clear_of(spec.origin, options.output);
    for (const ObservationSpec& seen : spec.observations) keep_clear_of({seen.scenario.file}, options.output);
    folder.emplace(options.output, options.force || resumed);
  }
  JobRunner runner(options, comm);
  const Objective objective(spec, values_at(spec, start_of(spec)), runner);
  Farm farm(runner, comm);
  if (!folder) {
    farm.serve();
    return {};
  }
  std::vector<Fingerprint> inputs = fingerprints_of(objective.files());
  Journal journal(*folder, "calibration", resumed ? "" : Archive()(source, inputs).take());
  Calibration calibration(spec, objective, farm, journal);
  const bool finished = calibration.run(progress);
  farm.close();
  if (!finished) return {true, false, {}, {}};
  if (calibration.best().failure.empty()) return write_calibration(spec, objective, calibration, *folder);
  journal.discard();
  throw InputError(calibration.best().failure);
}

}  // namespace

StudyReport run_calibration(const ScenarioSource& source, const Options& options, Communicator& comm,
                            const StudyProgress& progress) {
  return calibrate(source, false, options, comm, progress);
}

StudyReport resume_calibration(const Options& options, Communicator& comm, const StudyProgress& progress) {
  return calibrate(Journal::reopen<ScenarioSource>(options.output, comm), true, options, comm, progress);
}

}  // namespace throng
