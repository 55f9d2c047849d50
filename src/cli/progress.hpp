// A progress bar on standard error, if that is a terminal.
#pragma once

#include <chrono>
#include <string>

namespace throng::cli {

class ProgressBar {
 public:
  explicit ProgressBar(bool wanted);
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar();

  /// Whether it is time to call `show` again.
  [[nodiscard]] bool due() const;
  /// `done` runs from 0 to 1.
  void show(double done, const std::string& detail);

 private:
  using Clock = std::chrono::steady_clock;

  bool visible_;
  Clock::time_point start_ = Clock::now(), next_ = start_;
};

}  // namespace throng::cli
