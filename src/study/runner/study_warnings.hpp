// What a study must say before it spends time on runs.
#pragma once

#include <span>

#include "study/runner/study_checkpoint.hpp"
#include "world/key_review.hpp"

namespace throng {

/// Returns the warnings of the checkpoint and of the scenarios, and one for each of the `varied` keys that is
/// retired, or that goes unread in all of the `findings`.
std::vector<std::string> study_warnings(const StudyCheckpoint& checkpoint,
                                        std::span<const ScenarioSpec> scenarios,
                                        std::span<const KeyFindings> findings,
                                        std::span<const std::string> varied);

}  // namespace throng
