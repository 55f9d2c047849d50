// Timing of the stages of a step, for --profile.
#pragma once

#include <chrono>
#include <map>
#include <string_view>

namespace throng {

/// Wall seconds by stage: a kernel's name, or "sort".
using Profile = std::map<std::string_view, double>;

class Stopwatch {
 public:
  /// Returns the seconds since construction or the previous lap.
  double lap() {
    const Clock::time_point before = last_;
    last_ = Clock::now();
    return std::chrono::duration<double>(last_ - before).count();
  }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point last_ = Clock::now();
};

}  // namespace throng
