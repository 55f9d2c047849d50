#include "study/ensemble/variant_warnings.hpp"

#include <fmt/format.h>

namespace throng {
namespace {

std::string first_few(std::vector<std::string> items) {
  constexpr std::size_t most_listed = 4;
  const std::size_t count = items.size();
  items.resize(std::min(count, most_listed));
  return fmt::format("{}{}", fmt::join(items, "; "),
                     count > most_listed ? fmt::format("; and {} more", count - most_listed) : "");
}

}  // namespace

std::vector<std::string> key_warnings(const Variants& variants, std::span<const KeyFindings> findings) {
  std::vector<std::string> warnings;
  std::map<std::string, std::vector<std::string>> holds_for;
  for (std::size_t variant = 0; variant < findings.size(); ++variant) {
    for (const std::string& text : findings[variant].warnings) {
      if (!holds_for.contains(text)) warnings.push_back(text);
      holds_for[text].push_back(label_of(variants.keys, variants.values[variant]));
    }
  }
  for (std::string& text : warnings) {
    const std::vector<std::string>& labels = holds_for[text];
    if (labels.size() < findings.size()) text += fmt::format(" This holds with {}.", first_few(labels));
  }
  return warnings;
}

std::vector<std::int64_t> first_identical_variants(const EnsembleResults& results) {
  std::map<std::string, std::int64_t> first_with;
  std::vector<std::int64_t> first;
  for (std::int64_t variant = 0; variant < results.variants.size(); ++variant) {
    std::string hashes;
    for (std::int64_t run = 0; run < results.runs; ++run) {
      // People who never came onto the map are in no hash.
      const RunResult& result = results.at(variant, run);
      hashes += fmt::format("{} {} {}\n", result.state_hash, result["people"], result["trapped"]);
    }
    const bool all_failed = results.sample(variant, "people").empty();
    first.push_back(all_failed ? variant : first_with.try_emplace(hashes, variant).first->second);
  }
  return first;
}

std::optional<std::string> identical_variants_warning(const Variants& variants,
                                                      std::span<const std::int64_t> first_identical) {
  std::vector<std::string> pairs;
  for (std::int64_t variant = 0; variant < variants.size(); ++variant) {
    if (first_identical[variant] == variant) continue;
    pairs.push_back(fmt::format("({}) and ({})",
                                label_of(variants.keys, variants.values[first_identical[variant]]),
                                label_of(variants.keys, variants.values[variant])));
  }
  if (pairs.empty()) return std::nullopt;
  return fmt::format(
      "these variants are identical, with equal state hashes for every seed: {}. What was varied reached "
      "nobody in the runs, so they do not show that it is without effect.",
      first_few(pairs));
}

}  // namespace throng
