#include "study/ensemble/ensemble.hpp"

#include "study/ensemble/ensemble_files.hpp"
#include "study/ensemble/statistics.hpp"
#include "study/ensemble/variant_warnings.hpp"
#include "study/runner/job_scheduler.hpp"
#include "study/runner/study_warnings.hpp"

namespace throng {

static void archive_fields(Archive& archive, EnsemblePlan& plan) {
  archive(plan.source, plan.runs, plan.varied, plan.until, plan.result);
}

namespace {

constexpr int default_most_runs = 10'000;

/// Jobs are numbered by run, then by variant, and may finish in any order. The stopping rule sees only the
/// unbroken sequence of complete runs from the first, so it does not depend on timing.
class Ensemble {
 public:
  Ensemble(const EnsemblePlan& plan, const Variants& variants)
      : plan_(plan), variants_(variants), moments_(variants.size()) {}

  void add_result(RunResult run_result) {
    run_results_.emplace(run_result.number, std::move(run_result));
    while (!done() && is_complete(runs_)) {
      for (std::int64_t variant = 0; variant < variants_.size(); ++variant) {
        const RunResult& one = run_results_.at(runs_ * variants_.size() + variant);
        if (one.error.empty()) moments_[variant].add(one[plan_.result]);
      }
      ++runs_;
      converged_ = plan_.until > 0 && runs_ >= Moments::least_runs &&
                   std::ranges::all_of(moments_, [&](const Moments& moments) {
                     return std::isnan(moments.mean().value) || moments.is_precise(plan_.until);
                   });
    }
  }

  /// Returns false if interrupted.
  bool run(JobScheduler& scheduler, StudyCheckpoint& checkpoint, const StudyProgress& progress) {
    const auto earlier = static_cast<double>(run_results_.size());
    for (std::int64_t next = 0, outstanding = 0; !done();) {
      for (; outstanding < scheduler.capacity() && next < plan_.runs * variants_.size(); ++next) {
        if (run_results_.contains(next)) continue;
        const ScenarioSpec& scenario = variants_.scenarios[next % variants_.size()];
        scheduler.submit(
            {.number = next, .source = scenario.source, .seed = scenario.seed + next / variants_.size()});
        ++outstanding;
      }
      for (RunResult& run_result : scheduler.collect()) {
        checkpoint.add(Archive()(run_result).take());
        agent_steps_ += run_result.agent_steps;
        add_result(std::move(run_result));
        --outstanding;
      }
      const double expected = expected_runs() * static_cast<double>(variants_.size());
      const double share =
          (static_cast<double>(run_results_.size()) - earlier) / std::max(expected - earlier, 1.0);
      if (!progress(share, fmt::format("{} of {}{:.0f} runs", run_results_.size(),
                                       plan_.until > 0 ? "about " : "", expected)))
        return done();
    }
    return true;
  }

  [[nodiscard]] EnsembleResults results(Summary::Run performance) const {
    performance.agent_steps = agent_steps_;
    return {.plan = plan_,
            .variants = variants_,
            .run_results = run_results_,
            .runs = runs_,
            .performance = performance};
  }
  [[nodiscard]] bool all_failed() const {
    return std::ranges::all_of(moments_, [](const Moments& moments) { return moments.count() == 0; });
  }

 private:
  [[nodiscard]] bool done() const { return converged_ || runs_ == plan_.runs; }

  [[nodiscard]] bool is_complete(std::int64_t run) const {
    return std::distance(run_results_.lower_bound(run * variants_.size()),
                         run_results_.lower_bound((run + 1) * variants_.size())) == variants_.size();
  }

  /// Estimates the runs that each variant needs, for the progress bar.
  [[nodiscard]] double expected_runs() const {
    if (plan_.until == 0) return plan_.runs;
    double runs = Moments::least_runs;
    for (const Moments& moments : moments_) {
      const double needed = moments.variance() * std::pow(2 / (plan_.until * moments.mean().value), 2);
      if (needed > runs) runs = needed;
    }
    return std::min<double>(runs, plan_.runs);
  }

  const EnsemblePlan& plan_;
  const Variants& variants_;
  std::map<std::int64_t, RunResult> run_results_;
  std::vector<Moments> moments_;
  std::int64_t runs_ = 0, agent_steps_ = 0;
  bool converged_ = false;
};

std::vector<std::string> input_files_of(const Variants& variants) {
  std::vector<std::string> files;
  for (const ScenarioSpec& scenario : variants.scenarios)
    std::ranges::copy(input_files(scenario), std::back_inserter(files));
  std::ranges::sort(files);
  files.erase(std::ranges::unique(files).begin(), files.end());
  return files;
}

void collect_notes(const ScenarioSpec& scenario, const World& world, std::vector<std::string>& notes) {
  std::vector<std::string> own = world.notes;
  if (scenario.output.trajectories != TrajectoryFormat::none)
    own.emplace_back(
        "output.trajectories has no effect on an ensemble. 'throng run --seed' repeats one of its runs.");
  std::ranges::copy_if(own, std::back_inserter(notes),
                       [&](const std::string& text) { return std::ranges::count(notes, text) == 0; });
}

StudyReport run_or_resume(EnsemblePlan plan, bool resumed, const Options& options, Communicator& comm,
                          const StudyProgress& progress) {
  using Clock = std::chrono::steady_clock;
  const Clock::time_point created = Clock::now();
  const Variants variants(plan);
  if (variants.scenarios[0].seed > INT64_MAX - most_runs)
    throw InputError("the seed is too high to count on from. Lower it.");
  std::optional<OutputFolder> folder;
  std::vector<std::string> read = input_files_of(variants);
  if (!resumed) read.push_back(variants.scenarios[0].origin.file);
  if (comm.is_root()) folder.emplace(options.output, options.force || resumed, read);
  JobRunner runner(options, comm);
  std::vector<KeyFindings> findings;
  std::vector<std::string> notes;
  for (const ScenarioSpec& scenario : variants.scenarios) {
    const World& world = runner.prepare(scenario);
    findings.push_back(review_keys(scenario, world));
    collect_notes(scenario, world, notes);
  }
  JobScheduler scheduler(runner, comm);
  if (!folder) {
    scheduler.serve();
    return {};
  }

  std::vector<Fingerprint> inputs = fingerprints_of(input_files_of(variants));
  StudyCheckpoint checkpoint(*folder, "ensemble", resumed ? "" : Archive()(plan, inputs).take(),
                             variants.scenarios);
  std::vector<std::string> warnings = study_warnings(checkpoint, variants.scenarios, findings, variants.keys);
  std::ranges::move(key_warnings(variants, findings), std::back_inserter(warnings));
  progress.warn(warnings);
  Ensemble ensemble(plan, variants);
  for (const std::string& bytes : checkpoint.take_earlier_results()) {
    RunResult run_result;
    Archive{bytes}(run_result);
    // Runs that failed through no fault of the input are tried again.
    if (run_result.error.empty() || run_result.bad_input) ensemble.add_result(std::move(run_result));
  }
  const Clock::time_point started = Clock::now();
  const bool finished = ensemble.run(scheduler, checkpoint, progress);
  const std::chrono::duration<double> setup = started - created;
  const std::chrono::duration<double> stepping = Clock::now() - started;
  scheduler.close();
  if (!finished) return {.interrupted = true};
  const Backend& backend = runner.device().backend();
  const EnsembleResults results = ensemble.results({.backend = backend.name(),
                                                    .isa = backend.hardware(),
                                                    .threads = runner.device().threads(),
                                                    .ranks = comm.size(),
                                                    .setup_s = setup.count(),
                                                    .stepping_s = stepping.count()});
  if (ensemble.all_failed()) {
    checkpoint.discard();
    if (results.at(0, 0).bad_input) throw InputError(results.at(0, 0).error);
    throw std::runtime_error(results.at(0, 0).error);
  }
  return write_ensemble(results, {.warnings = warnings, .notes = notes}, *folder);
}

}  // namespace

StudyReport run_ensemble(const EnsemblePlan& plan, const Options& options, Communicator& comm,
                         const StudyProgress& progress) {
  if (plan.runs == 0 && plan.until == 0) throw InputError("how many runs? Give --runs, --until, or both.");
  EnsemblePlan whole = plan;
  if (whole.runs == 0) whole.runs = default_most_runs;
  return run_or_resume(whole, false, options, comm, progress);
}

StudyReport resume_ensemble(const Options& options, Communicator& comm, const StudyProgress& progress) {
  return run_or_resume(StudyCheckpoint::read_plan<EnsemblePlan>(options.output, comm), true, options, comm,
                       progress);
}

}  // namespace throng
