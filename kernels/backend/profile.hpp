// Where the time of a run goes.
#pragma once

#include <chrono>
#include <map>
#include <string_view>

namespace throng {

/// Wall seconds by stage: a kernel's name, or "sort".
using Profile = std::map<std::string_view, double>;

class Stopwatch {
 public:
  /// The seconds since it was made, or last asked.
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
