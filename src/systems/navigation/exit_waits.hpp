// The time that people must wait at each exit with a flow limit, which the quickest choice counts.
#pragma once

#include "engine/run_state.hpp"
#include "navigation/quickest.hpp"

namespace throng {

class ExitWaits {
 public:
  ExitWaits() = default;
  /// `colours` has each exit's index among the quickest fields, which are numbered from `first_field`.
  ExitWaits(RunState& run, const std::vector<int>& colours, int first_field);

  /// Returns each exit's wait as the metres that could be walked in that time, or nothing if no exit has a
  /// flow limit. Collective.
  std::vector<float> measure(RunState& run);

 private:
  std::vector<double> metres_per_person_;
  int first_field_ = 0;
  Buffer<ExitOutline> outlines_;
  Buffer<int> queues_;
};

}  // namespace throng
