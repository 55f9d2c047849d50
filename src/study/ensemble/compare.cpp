// Compares ensembles by the confidence intervals of their differences.
#include <algorithm>
#include <cmath>
#include <fstream>
#include <map>
#include <span>

#include "io/table.hpp"
#include "io/text.hpp"
#include "output/density_results.hpp"
#include "output/json.hpp"
#include "study/ensemble/statistics.hpp"
#include "study/ensemble/variants.hpp"

namespace throng {
namespace {

/// The successful runs of one variant. `runs` maps each seed to its values of `ensemble_results`,
/// followed by those of `density_result_names` if the ensemble has them.
struct RunSet {
  std::string name;
  std::map<std::string, std::vector<double>> runs;
  int failed = 0;
  bool has_densities = false;
  Moments score{}, body_cells{}, grid_cells{};  ///< Only the fine-grid model has these.
  std::map<std::string, std::string> hashes{};  ///< The state hash of each seed.
};

/// Returns the name of the variant in the table's current row. The varied keys come before the seed.
std::string set_name(const std::string& folder, const Table& table, int seed) {
  const std::vector<std::string> keys(table.header().begin(), table.header().begin() + seed);
  std::vector<std::string> values(seed);
  for (int k = 0; k < seed; ++k) values[k] = table.text(k);
  return keys.empty() ? folder : fmt::format("{} ({})", folder, label_of(keys, values));
}

/// Ensembles of earlier releases have no density.csv.
void read_densities(const std::string& folder, std::span<RunSet> sets) {
  const std::filesystem::path path = std::filesystem::path(folder) / "density.csv";
  if (!std::filesystem::exists(path)) return;
  Table table(read_text(path, {"compare"}), path, {});
  const auto refuse = [&] {
    table.origin().fail("this does not match runs.csv. Use both files as 'throng ensemble' wrote them.");
  };
  const int seed = table.column({"seed"});
  if (seed < 0) refuse();
  while (table.next()) {
    const auto set = std::ranges::find(sets, set_name(folder, table, seed), &RunSet::name);
    if (set == sets.end() || !set->runs.contains(table.text(seed))) continue;
    for (const char* name : density_result_names) {
      const std::optional<double> value = table.number(table.column({name}));
      if (!value) refuse();
      set->runs[table.text(seed)].push_back(value.value_or(NAN));
    }
  }
  const std::size_t count = ensemble_results().size() + density_result_names.size();
  for (RunSet& set : sets) {
    if (std::ranges::any_of(set.runs, [&](const auto& run) { return run.second.size() != count; })) refuse();
    set.has_densities = true;
  }
}

void read_runs(const std::string& folder, std::vector<RunSet>& sets) {
  const std::filesystem::path path = std::filesystem::path(folder) / "runs.csv";
  if (!std::filesystem::exists(path))
    throw InputError(
        fmt::format("'{}' holds no finished ensemble. Name a folder that 'throng ensemble' wrote.", folder));
  Table table(read_text(path, {"compare"}), path, {});
  const int seed = table.column({"seed"});
  std::vector<int> columns;
  for (const std::string& name : ensemble_results()) columns.push_back(table.column({name}));
  if (seed < 0 || std::ranges::min(columns) < 0)
    table.origin().fail("columns are missing. Use the file as 'throng ensemble' wrote it.");
  const auto first = std::ssize(sets);
  while (table.next()) {
    const std::string name = set_name(folder, table, seed);
    auto set = std::find_if(sets.begin() + first, sets.end(),
                            [&](const RunSet& other) { return other.name == name; });
    if (set == sets.end()) set = sets.insert(set, {name, {}});
    set->failed += static_cast<int>(table.text(columns[0]).empty());
    if (table.text(columns[0]).empty()) continue;
    if (set->runs.contains(table.text(seed)))
      table.origin().fail("this seed comes twice. Use the file as 'throng ensemble' wrote it.");
    for (const auto& [column_name, moments] : {std::pair{"score", &set->score},
                                               {"body_cells", &set->body_cells},
                                               {"grid_cells", &set->grid_cells}}) {
      if (const auto value = table.number(table.column({column_name}))) moments->add(*value);
    }
    set->hashes[table.text(seed)] = table.text(table.column({"state_hash"}));
    for (const int column : columns)
      set->runs[table.text(seed)].push_back(table.number(column).value_or(NAN));
  }
  read_densities(folder, std::span(sets).subspan(first));
}

/// Returns the --result that the ensemble in a folder was run with.
std::string result_of_ensemble(const std::string& folder) {
  const Json summary =
      Json::parse(std::ifstream(std::filesystem::path(folder) / "summary.json"), nullptr, false);
  for (const std::string& name : ensemble_results()) {
    if (summary.contains("result") && summary["result"] == name) return name;
  }
  return EnsemblePlan().result;
}

/// Ranks the sets by their Bayesian average, after Mirecki and Salvino (2022), section 5.1.4. Each score is
/// shrunk towards the overall mean, and more so for a smaller room and crowd.
std::string bayesian_ranking(const std::vector<RunSet>& sets) {
  if (std::ranges::any_of(sets, [](const RunSet& set) { return set.score.count() == 0; })) return {};
  const auto mean_of = [&](Moments RunSet::*which) {
    double sum = 0;
    for (const RunSet& set : sets) sum += (set.*which).mean().value;
    return sum / static_cast<double>(sets.size());
  };
  const auto weight = [&](const RunSet& set, Moments RunSet::*which) {
    return (set.*which).mean().value / ((set.*which).mean().value + mean_of(which));
  };
  std::multimap<double, const RunSet*> ranked;
  for (const RunSet& set : sets)
    ranked.emplace(std::lerp(mean_of(&RunSet::score), set.score.mean().value,
                             weight(set, &RunSet::body_cells) * weight(set, &RunSet::grid_cells)),
                   &set);
  std::string text = "\nBayesian ranking, the best first:\n";
  for (const auto& [score, set] : ranked)
    text += fmt::format("  {:8.2f} (mean score {:.2f})  {}\n", score, set->score.mean().value, set->name);
  return text;
}

class Comparison {
 public:
  /// Runs with the same seed start alike (common random numbers), so paired differences have less variance.
  /// Runs are paired if the smaller set shares at least half of its seeds.
  Comparison(const RunSet& first, const RunSet& second) : first_(first), second_(second) {
    const auto shared = static_cast<std::size_t>(
        std::ranges::count_if(first.runs, [&](const auto& run) { return second.runs.contains(run.first); }));
    pairs_ = shared >= 2 && 2 * shared >= std::min(first.runs.size(), second.runs.size()) ? shared : 0;
  }

  [[nodiscard]] std::string text(const std::string& chosen) const {
    std::string text = fmt::format(
        "{} against {}, {}:\n", second_.name, first_.name,
        pairs_ > 0 ? fmt::format("paired by {} seeds", pairs_)
                   : fmt::format("unpaired, {} and {} runs", second_.runs.size(), first_.runs.size()));
    if (first_.failed + second_.failed > 0)
      text += fmt::format("  {} failed run(s) are left out.\n", first_.failed + second_.failed);
    std::vector<std::string> names = ensemble_results();
    if (first_.has_densities && second_.has_densities)
      names.insert(names.end(), density_result_names.begin(), density_result_names.end());
    std::string verdict;
    for (std::size_t result = 0; result < names.size(); ++result) {
      const Row row = row_of(result);
      if (names[result] == chosen) verdict = verdict_on(chosen, row);
      if (row.missing[0] + row.missing[1] > 0) {
        text += fmt::format("  {:<11}never reached in {} against {} run(s)\n", names[result], row.missing[1],
                            row.missing[0]);
      } else if (row.means[0] != 0 || row.means[1] != 0) {
        text += fmt::format("  {:<{}}{:9.2f} against {:9.2f}: {:+.2f} (95 % interval {:+.2f} to {:+.2f})\n",
                            names[result], name_width(names[result]), row.means[1], row.means[0],
                            row.difference.value, row.difference.low, row.difference.high);
      }
    }
    if (are_identical()) {
      verdict =
          "No verdict: these runs are identical, with equal state hashes for every seed that they share. "
          "What "
          "was changed reached nobody, so they do not show that it is without effect.\n";
    }
    return text + verdict;
  }

 private:
  [[nodiscard]] bool are_identical() const {
    const auto same = [](double one, double other) {
      return one == other || (std::isnan(one) && std::isnan(other));
    };
    bool shares_seed = false;
    for (const auto& [seed, hash] : first_.hashes) {
      if (!second_.hashes.contains(seed)) continue;
      shares_seed = true;
      // People who never came onto the map are in no hash, so the counts must agree too.
      const auto counts = [&, key = seed](const RunSet& set) {
        return std::span(set.runs.at(key)).first(ensemble_results().size());
      };
      if (hash.empty() || hash != second_.hashes.at(seed) ||
          !std::ranges::equal(counts(first_), counts(second_), same))
        return false;
    }
    return shares_seed;
  }

  struct Row {
    double means[2];
    int missing[2];
    Estimate difference;
  };

  [[nodiscard]] Row row_of(std::size_t result) const {
    Row row{};
    Moments sides[2];
    Moments differences;
    for (const int side : {0, 1}) {
      const auto& others = (side == 0 ? second_ : first_).runs;
      for (const auto& [seed, values] : (side == 0 ? first_ : second_).runs) {
        row.missing[side] += static_cast<int>(std::isnan(values[result]));
        if (pairs_ > 0 && !others.contains(seed)) continue;
        sides[side].add(values[result]);
        if (pairs_ > 0 && side == 1) differences.add(values[result] - others.at(seed)[result]);
      }
      row.means[side] = sides[side].mean().value;
    }
    row.difference = pairs_ > 0 ? differences.mean() : unpaired_difference(sides[0], sides[1]);
    return row;
  }

  [[nodiscard]] std::string verdict_on(const std::string& name, const Row& row) const {
    const auto [value, low, high] = row.difference;
    const char* unit = name[0] == 'p' ? "s" : "people";
    if (row.missing[0] + row.missing[1] > 0)
      return fmt::format(
          "No verdict on {}: some runs never reach it. Raise time.limit, or choose another --result.\n",
          name);
    if (std::isnan(low))
      return fmt::format("No verdict on {}: that takes at least two runs of each.\n", name);
    if (low <= 0 && high >= 0)
      return fmt::format("No difference in {} is shown: any there is lies between {:+.2f} and {:+.2f} {}.\n",
                         name, low, high, unit);
    return fmt::format("They differ: {} is {:.2f} {} {} in {}.\n", name, std::abs(value), unit,
                       value < 0 ? "lower" : "higher", second_.name);
  }

  const RunSet& first_;
  const RunSet& second_;
  std::size_t pairs_;
};

}  // namespace

std::string compare_ensembles(const std::vector<std::string>& folders, const std::string& chosen) {
  std::vector<RunSet> sets;
  for (const std::string& folder : folders) read_runs(folder, sets);
  if (sets.size() < 2)
    throw InputError("there is nothing to compare with. Name two folders, or one with variants.");
  const std::string result = chosen.empty() ? result_of_ensemble(folders[0]) : chosen;
  std::string text;
  for (const std::string& folder : folders) {
    if (const std::string own = result_of_ensemble(folder); chosen.empty() && own != result)
      text += fmt::format("{} went by {}. The verdict is about {}, as in {}; --result chooses another.\n\n",
                          folder, own, result, folders[0]);
  }
  for (std::size_t k = 1; k < sets.size(); ++k)
    text += (k > 1 ? "\n" : "") + Comparison(sets[0], sets[k]).text(result);
  if (sets.size() > 2)
    text += "\nEach interval holds for its own comparison: among many, one in twenty misleads.\n";
  return text + bayesian_ranking(sets);
}

}  // namespace throng
