#include "study/ensemble/ensemble.hpp"

#include "study/ensemble/ensemble_files.hpp"
#include "study/ensemble/statistics.hpp"
#include "study/runner/farm.hpp"
#include "study/runner/journal.hpp"

namespace throng {

static void archive_fields(Archive& archive, EnsemblePlan& plan) {
  archive(plan.source, plan.runs, plan.varied, plan.until, plan.result);
}

namespace {

constexpr int default_most_runs = 10'000;

/// Jobs are numbered by run, then variant, and may end in any order. Only the complete runs from the first on
/// decide when to stop, so that depends on nothing but their results.
class Ensemble {
 public:
  Ensemble(const EnsemblePlan& plan, const Variants& variants)
      : plan_(plan), variants_(variants), moments_(variants.size()) {}

  void take(RunResult tally) {
    tallies_.emplace(tally.number, std::move(tally));
    while (!done() && is_complete(runs_)) {
      for (std::int64_t variant = 0; variant < variants_.size(); ++variant) {
        const RunResult& one = tallies_.at(runs_ * variants_.size() + variant);
        if (one.error.empty()) moments_[variant].add(one[plan_.result]);
      }
      ++runs_;
      settled_ = plan_.until > 0 && runs_ >= Moments::least_runs &&
                 std::ranges::all_of(moments_, [&](const Moments& moments) {
                   return std::isnan(moments.mean().value) || moments.is_precise(plan_.until);
                 });
    }
  }

  /// Returns false if interrupted.
  bool run(Farm& farm, Journal& journal, const StudyProgress& progress) {
    const auto earlier = static_cast<double>(tallies_.size());
    for (std::int64_t next = 0, out = 0; !done();) {
      for (; out < farm.capacity() && next < plan_.runs * variants_.size(); ++next) {
        if (tallies_.contains(next)) continue;
        const ScenarioSpec& scenario = variants_.scenarios[next % variants_.size()];
        farm.submit({next, scenario.source, scenario.seed + next / variants_.size(), false});
        ++out;
      }
      for (RunResult& tally : farm.collect()) {
        journal.add(Archive()(tally).take());
        agent_steps_ += tally.agent_steps;
        take(std::move(tally));
        --out;
      }
      const double expected = expected_runs() * static_cast<double>(variants_.size());
      const double share =
          (static_cast<double>(tallies_.size()) - earlier) / std::max(expected - earlier, 1.0);
      if (!progress(share, fmt::format("{} of {}{:.0f} runs", tallies_.size(),
                                       plan_.until > 0 ? "about " : "", expected)))
        return done();
    }
    return true;
  }

  [[nodiscard]] EnsembleResults results(Summary::Run machine) const {
    machine.agent_steps = agent_steps_;
    return {plan_, variants_, tallies_, runs_, machine};
  }
  [[nodiscard]] bool all_failed() const {
    return std::ranges::all_of(moments_, [](const Moments& moments) { return moments.count() == 0; });
  }

 private:
  [[nodiscard]] bool done() const { return settled_ || runs_ == plan_.runs; }

  [[nodiscard]] bool is_complete(std::int64_t run) const {
    return std::distance(tallies_.lower_bound(run * variants_.size()),
                         tallies_.lower_bound((run + 1) * variants_.size())) == variants_.size();
  }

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
  std::map<std::int64_t, RunResult> tallies_;
  std::vector<Moments> moments_;
  std::int64_t runs_ = 0, agent_steps_ = 0;
  bool settled_ = false;
};

std::vector<Fingerprint> inputs_of(const Variants& variants) {
  std::vector<std::string> files;
  for (const ScenarioSpec& scenario : variants.scenarios)
    std::ranges::copy(input_files(scenario), std::back_inserter(files));
  return fingerprints_of(files);
}

StudyReport conduct(EnsemblePlan plan, bool resumed, const Options& options, Communicator& comm,
                    const StudyProgress& progress) {
  using Clock = std::chrono::steady_clock;
  const Clock::time_point created = Clock::now();
  const Variants variants(plan);
  if (variants.scenarios[0].seed > INT64_MAX - most_runs)
    throw InputError("the seed is too high to count on from. Lower it.");
  std::optional<OutputFolder> folder;
  if (comm.is_root() && !resumed) keep_clear_of(variants.scenarios[0].origin, options.output);
  if (comm.is_root()) folder.emplace(options.output, options.force || resumed);
  JobRunner runner(options, comm);
  for (const ScenarioSpec& scenario : variants.scenarios) runner.prepare(scenario);
  Farm farm(runner, comm);
  if (!folder) {
    farm.serve();
    return {};
  }

  std::vector<Fingerprint> inputs = inputs_of(variants);
  Journal journal(*folder, "ensemble", resumed ? "" : Archive()(plan, inputs).take());
  Ensemble ensemble(plan, variants);
  for (const std::string& bytes : journal.take_earlier()) {
    RunResult tally;
    Archive{bytes}(tally);
    if (tally.error.empty() || tally.bad_input)
      ensemble.take(std::move(tally));  // the machine gets another try
  }
  const Clock::time_point started = Clock::now();
  const bool finished = ensemble.run(farm, journal, progress);
  const std::chrono::duration<double> times[] = {started - created, Clock::now() - started};
  farm.close();
  if (!finished) return {true, false, {}, {}};
  const Backend& backend = runner.device().backend();
  const EnsembleResults results =
      ensemble.results({backend.name(), backend.hardware(), runner.device().threads(), comm.size(),
                        times[0].count(), times[1].count()});
  if (ensemble.all_failed()) {
    journal.discard();
    if (results.at(0, 0).bad_input) throw InputError(results.at(0, 0).error);
    throw std::runtime_error(results.at(0, 0).error);
  }
  return write_ensemble(results, *folder);
}

}  // namespace

StudyReport run_ensemble(const EnsemblePlan& plan, const Options& options, Communicator& comm,
                         const StudyProgress& progress) {
  if (plan.runs == 0 && plan.until == 0) throw InputError("how many runs? Give --runs, --until, or both.");
  EnsemblePlan whole = plan;
  if (whole.runs == 0) whole.runs = default_most_runs;
  return conduct(whole, false, options, comm, progress);
}

StudyReport resume_ensemble(const Options& options, Communicator& comm, const StudyProgress& progress) {
  return conduct(Journal::reopen<EnsemblePlan>(options.output, comm), true, options, comm, progress);
}

}  // namespace throng
