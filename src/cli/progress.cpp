#include "cli/progress.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>

namespace throng::cli {

ProgressBar::ProgressBar(bool wanted) : visible_(wanted && isatty(STDERR_FILENO) != 0) {}

ProgressBar::~ProgressBar() {
  if (visible_) std::fputs("\r\033[K", stderr);
}

bool ProgressBar::due() const { return visible_ && Clock::now() >= next_; }

void ProgressBar::show(double done, const std::string& detail) {
  constexpr int width = 20;
  next_ = Clock::now() + std::chrono::milliseconds(200);
  done = std::clamp(done, 0.0, 1.0);
  const double spent = std::chrono::duration<double>(Clock::now() - start_).count();
  const auto left = static_cast<long>(done > 0 ? std::min(spent * (1 - done) / done, 359999.0) : 0);
  const std::string to_go = done > 0 ? fmt::format("{}:{:02}", left / 60, left % 60) : "-:--";
  fmt::print(stderr, "\r[{:<{}}] {}, {} to go\033[K",
             std::string(static_cast<std::size_t>(done * width), '#'), width, detail, to_go);
}

}  // namespace throng::cli
