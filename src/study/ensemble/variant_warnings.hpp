// Warnings that come from comparing the variants of an ensemble with each other.
#pragma once

#include "study/ensemble/ensemble_files.hpp"
#include "world/key_review.hpp"

namespace throng {

/// Returns the warnings about keys, given one KeyFindings for each variant. A warning that holds for only
/// some variants names them.
std::vector<std::string> key_warnings(const Variants& variants, std::span<const KeyFindings> findings);

/// Returns for each variant the first one whose runs all ended with the same state hashes. That is the
/// variant itself if there is no earlier one.
std::vector<std::int64_t> first_identical_variants(const EnsembleResults& results);
/// Takes the result of that function. Returns nothing if all variants differ.
std::optional<std::string> identical_variants_warning(const Variants& variants,
                                                      std::span<const std::int64_t> first_identical);

}  // namespace throng
