#include "study/ensemble/ensemble_files.hpp"

#include <numeric>
#include <set>

#include "io/text.hpp"
#include "output/density_results.hpp"
#include "output/report/report.hpp"
#include "output/run_json.hpp"
#include "study/ensemble/statistics.hpp"
#include "study/ensemble/variant_warnings.hpp"

namespace throng {
namespace {

constexpr int ensemble_format = 1;
constexpr const char* run_columns[] = {"people", "evacuated", "remaining", "trapped", "casualties",
                                       "p50",    "p80",       "p95",       "p100"};

std::string cell(double value) { return std::isnan(value) ? "" : fmt::format("{:.10g}", value); }

/// Formats the varied keys or values as the CSV cells that start each row.
std::string variant_cells(const std::vector<std::string>& texts) {
  std::string cells;
  for (const std::string& text : texts) cells += (parse_number(text) ? text : csv_field(text)) + ",";
  return cells;
}

constexpr const char* fine_grid_columns[] = {"mean_steps", "last_steps", "collisions", "occupancy",
                                             "score",      "deadlock",   "body_cells", "grid_cells"};

void write_runs(const EnsembleResults& results, AtomicFile& file) {
  const bool has_fine_grid =
      std::ranges::any_of(results.variants.scenarios,
                          [](const ScenarioSpec& scenario) { return fine_grid_of(scenario) != nullptr; });
  const std::span<const char* const> extra_columns(fine_grid_columns,
                                                   has_fine_grid ? std::size(fine_grid_columns) : 0);
  file.print("{}seed,{},state_hash{}{}\n", variant_cells(results.variants.keys), fmt::join(run_columns, ","),
             has_fine_grid ? "," : "", fmt::join(extra_columns, ","));
  for (std::int64_t variant = 0; variant < results.variants.size(); ++variant) {
    for (std::int64_t run = 0; run < results.runs; ++run) {
      const RunResult& run_result = results.at(variant, run);
      file.print("{}{},", variant_cells(results.variants.values[variant]), results.seed(run));
      for (const char* name : run_columns) file.write(cell(run_result[name]) + ",");
      file.write(run_result.state_hash);
      for (const char* name : extra_columns) file.write("," + cell(run_result[name]));
      file.write("\n");
    }
  }
}

/// These have a file of their own, because programs take the last column of runs.csv for the hash.
void write_densities(const EnsembleResults& results, AtomicFile& file) {
  file.print("{}seed,{}\n", variant_cells(results.variants.keys), fmt::join(density_result_names, ","));
  for (std::int64_t variant = 0; variant < results.variants.size(); ++variant) {
    for (std::int64_t run = 0; run < results.runs; ++run) {
      file.print("{}{}", variant_cells(results.variants.values[variant]), results.seed(run));
      for (const char* name : density_result_names) file.write("," + cell(results.at(variant, run)[name]));
      file.write("\n");
    }
  }
}

/// Returns the results that get statistics.
std::vector<std::string> summarised_results() {
  std::vector<std::string> names = ensemble_results();
  names.insert(names.end(), density_result_names.begin(), density_result_names.end());
  return names;
}

/// Writes the mean and the quantiles of the evacuation curve. A run that has ended keeps its last count.
void write_curve_statistics(const EnsembleResults& results, std::int64_t variant, AtomicFile& file) {
  std::vector<const std::vector<int>*> curves;
  std::size_t seconds = 0;
  for (std::int64_t run = 0; run < results.runs; ++run) {
    const std::vector<int>& curve = results.at(variant, run).curve;
    if (!curve.empty()) seconds = std::max(seconds, curves.emplace_back(&curve)->size());
  }
  for (std::size_t second = 0; second < seconds; ++second) {
    std::vector<double> counts(curves.size());
    std::ranges::transform(curves, counts.begin(),
                           [&](const auto* curve) { return (*curve)[std::min(second, curve->size() - 1)]; });
    const Estimate mean = Moments(counts).mean();
    counts = in_order(std::move(counts));
    file.print("{}{},{},{},{},{},{},{}\n", variant_cells(results.variants.values[variant]), second,
               cell(mean.value), cell(mean.low), cell(mean.high), cell(quantile_of(counts, 0.05)),
               cell(quantile_of(counts, 0.5)), cell(quantile_of(counts, 0.95)));
  }
}

void write_convergence(const EnsembleResults& results, std::int64_t variant, AtomicFile& file) {
  const std::vector<double> sample = results.sample(variant, results.plan.result);
  Moments moments;
  std::int64_t next = 1;
  for (const double value : sample) {
    moments.add(value);
    if (moments.count() < std::min(next, std::ssize(sample))) continue;
    next += next / 25 + 1;
    const Estimate mean = moments.mean();
    file.print("{}{},{},{},{}\n", variant_cells(results.variants.values[variant]), moments.count(),
               cell(mean.value), cell(mean.low), cell(mean.high));
  }
}

Json json_of(const Estimate& estimate) {
  return {{"value", estimate.value}, {"low", estimate.low}, {"high", estimate.high}};
}

std::int64_t count_missing(const std::vector<double>& sample) {
  return std::ranges::count_if(sample, [](double value) { return std::isnan(value); });
}

/// Returns a lower bound on the mean of a censored time, by taking the run's length where it was never
/// reached.
double mean_at_least(const EnsembleResults& results, std::int64_t variant, const std::string& name) {
  std::vector<double> sample = results.sample(variant, name);
  std::ranges::transform(sample, results.sample(variant, "simulated_s"), sample.begin(),
                         [](double time, double end) { return std::isnan(time) ? end : time; });
  return Moments(sample).mean().value;
}

Json statistics_of(const EnsembleResults& results, std::int64_t variant, const std::string& name) {
  const std::vector<double> sample = results.sample(variant, name);
  const std::vector<double> ordered = in_order(sample);
  const Moments moments(sample);
  Json json = {{"not_reached", count_missing(sample)},
               {"mean", json_of(moments.mean())},
               {"sd", json_of(moments.deviation())}};
  if (count_missing(sample) > 0) json["mean_at_least"] = mean_at_least(results, variant, name);
  for (const auto& [key, share] : {std::pair{"q05", 0.05}, {"q50", 0.5}, {"q95", 0.95}})
    json[key] = json_of(quantile_estimate(ordered, share));
  return json;
}

std::int64_t runs_at_limit(const EnsembleResults& results, std::int64_t variant) {
  return std::ranges::count(results.sample(variant, "hit_limit"), 1);
}

Json variant_json(const EnsembleResults& results, std::int64_t variant) {
  Json json = {{"values", Json::object()},
               {"hit_limit", runs_at_limit(results, variant)},
               {"stuck", std::ranges::count(results.sample(variant, "stuck"), 1)},
               {"failed", Json::array()}};
  for (std::size_t k = 0; k < results.variants.keys.size(); ++k)
    json["values"][results.variants.keys[k]] = results.variants.values[variant][k];
  for (std::int64_t run = 0; run < results.runs; ++run) {
    const std::string& error = results.at(variant, run).error;
    if (!error.empty()) json["failed"].push_back({{"seed", results.seed(run)}, {"error", error}});
  }
  for (const std::string& name : summarised_results())
    json["results"][name] = statistics_of(results, variant, name);
  for (const int folds : {3, 5, 10})
    json["k_fold"][std::to_string(folds)] = k_fold(results.sample(variant, results.plan.result), folds);
  return json;
}

std::string command_of(const EnsembleResults& results) {
  std::string command =
      command_to_repeat("ensemble", results.plan.source) + fmt::format(" --runs {}", results.runs);
  for (const std::string& varied : results.plan.varied) command += " --vary " + shell_quoted(varied);
  return command + " --result " + results.plan.result;
}

std::string findings(const EnsembleResults& results, std::int64_t variant) {
  const std::string label = label_of(results.variants.keys, results.variants.values[variant]);
  const std::size_t finished = results.sample(variant, "people").size();
  std::string text =
      fmt::format("{}{} runs, {} of which hit the time limit\n", label.empty() ? "" : label + ": ", finished,
                  runs_at_limit(results, variant));
  for (const std::string& name : summarised_results()) {
    const std::vector<double> sample = results.sample(variant, name);
    const Moments moments(sample);
    const Estimate mean = moments.mean();
    if (count_missing(sample) > 0) {
      text += fmt::format("  {:<11}over {:.2f} on average: {} run(s) never got there\n", name,
                          mean_at_least(results, variant, name), count_missing(sample));
    } else if (finished > 0 && (name[0] == 'p' || mean.value != 0)) {
      text += fmt::format("  {:<{}}{:.2f}", name, name_width(name), mean.value);
      text += finished > 1 ? fmt::format(" (95 % interval {:.2f} to {:.2f}), sd {:.2f}\n", mean.low,
                                         mean.high, moments.deviation().value)
                           : "\n";
    }
  }
  return text;
}

std::vector<std::int64_t> stuck_seeds(const EnsembleResults& results, std::int64_t variant) {
  std::vector<std::int64_t> seeds;
  for (std::int64_t run = 0; run < results.runs; ++run) {
    if (results.at(variant, run)["stuck"] == 1) seeds.push_back(results.seed(run));
  }
  return seeds;
}

/// Collects a variant's warnings, and adds those about the ensemble itself. Runs mostly repeat their
/// warnings, so a run contributes only if it has more than every run before it.
void collect_warnings(const EnsembleResults& results, std::int64_t variant, StudyReport& report) {
  const auto warn = [&](const std::string& text) {
    // A warning about a key is there already, perhaps followed by the variants for which it holds.
    const auto has_it = [&](const std::string& known) { return known.starts_with(text); };
    if (std::ranges::none_of(report.warnings, has_it)) report.warnings.push_back(text);
  };
  const std::string label = label_of(results.variants.keys, results.variants.values[variant]);
  const std::string which = label.empty() ? "" : " of " + label;
  const std::vector<double> sample = results.sample(variant, results.plan.result);
  std::size_t most_warnings = 0;
  bool failure_reported = false;
  for (std::int64_t run = 0; run < results.runs; ++run) {
    const RunResult& run_result = results.at(variant, run);
    if (run_result.warnings.size() > most_warnings) std::ranges::for_each(run_result.warnings, warn);
    most_warnings = std::max(most_warnings, run_result.warnings.size());
    if (run_result.error.empty() || std::exchange(failure_reported, true)) continue;
    warn(fmt::format("{} run(s){} failed and are in no statistic. The first, with seed {}: {}",
                     results.runs - std::ssize(sample), which, results.seed(run), run_result.error));
    report.failures = true;
  }
  if (const std::vector<std::int64_t> seeds = stuck_seeds(results, variant); !seeds.empty()) {
    warn(fmt::format(
        "people were stuck in {} of {} run(s){}, which may distort the statistics. Run seed {} to see where.",
        seeds.size(), sample.size(), which, seeds.front()));
  }
  if (results.plan.until > 0 && !Moments(sample).is_precise(results.plan.until)) {
    warn(fmt::format(
        "{}{} is not known to within {:g} %. {}", results.plan.result, which, 100 * results.plan.until,
        count_missing(sample) > 0 ? "Some runs never reach it: raise time.limit, or choose another --result."
                                  : "Raise --runs."));
  }
}

}  // namespace

std::vector<std::string> ensemble_results() { return {std::begin(run_columns) + 1, std::end(run_columns)}; }

std::vector<double> EnsembleResults::sample(std::int64_t variant, std::string_view result) const {
  std::vector<double> values;
  for (std::int64_t run = 0; run < runs; ++run) {
    if (at(variant, run).error.empty()) values.push_back(at(variant, run)[result]);
  }
  return values;
}

StudyReport write_ensemble(const EnsembleResults& results, StudyReport report, OutputFolder& folder) {
  write_runs(results, folder.add("runs.csv"));
  write_densities(results, folder.add("density.csv"));
  AtomicFile& curve = folder.add("curve.csv");
  AtomicFile& convergence = folder.add("convergence.csv");
  curve.write(variant_cells(results.variants.keys) + "time,mean,mean_low,mean_high,q05,q50,q95\n");
  convergence.write(variant_cells(results.variants.keys) + "runs,mean,mean_low,mean_high\n");
  const std::vector<std::int64_t> first_identical = first_identical_variants(results);
  if (const auto warning = identical_variants_warning(results.variants, first_identical))
    report.warnings.push_back(*warning);
  Json json = {
      {"format", ensemble_format},     {"kind", "ensemble"},
      {"version", version()},          {"seed", results.seed(0)},
      {"runs", results.runs},          {"command", command_of(results)},
      {"result", results.plan.result}, {"until", results.plan.until > 0 ? Json(results.plan.until) : Json()}};
  for (std::int64_t variant = 0; variant < results.variants.size(); ++variant) {
    write_curve_statistics(results, variant, curve);
    write_convergence(results, variant, convergence);
    json["variants"].push_back(variant_json(results, variant));
    json["variants"].back()["identical_to"] =
        first_identical[variant] == variant ? Json() : Json(first_identical[variant]);
    report.text += findings(results, variant);
    collect_warnings(results, variant, report);
  }
  json["warnings"] = report.warnings;
  json["notes"] = report.notes;
  json["run"] = run_json(results.performance);
  folder.add("scenario.toml").write(write_scenario(results.variants.scenarios[0]));
  commit_results(folder, json_text(json), results.variants.scenarios[0].output.report);
  return report;
}

}  // namespace throng
