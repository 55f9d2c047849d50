// The container format of playback.gz. Inside the gzip stream are a line with the format's version, a line of
// JSON, and lists of integers as zigzag varints. The JSON key `lists` gives each list's name, length and size
// in bytes. page/data.js reads this format.
#pragma once
#include <deque>

#include "output/json.hpp"

namespace throng {

class VarintList {
 public:
  void add(std::int64_t value) {
    auto rest = static_cast<std::uint64_t>(value < 0 ? -2 * value - 1 : 2 * value);
    for (; rest > 127; rest >>= 7) bytes_ += static_cast<char>(rest | 128);
    bytes_ += static_cast<char>(rest);
    ++count_;
  }
  /// Adds a value by delta encoding, as its difference from the previous value passed to this function.
  void add_delta(std::int64_t value) { add(value - std::exchange(last_, value)); }
  /// Adds `count` values by run-length encoding, as pairs of a value and its number of repeats.
  template <class ValueAt>
  void add_runs(int count, ValueAt value_at) {
    for (int first = 0, end = 0; first < count; first = end) {
      const int value = value_at(first);
      while (end < count && value_at(end) == value) ++end;
      add(value);
      add(end - first);
    }
  }

 private:
  friend class PlaybackFile;
  std::string bytes_;
  std::int64_t count_ = 0, last_ = 0;
};

class PlaybackFile {
 public:
  VarintList& list(const std::string& name) { return lists_.emplace_back(name, VarintList()).second; }
  [[nodiscard]] std::string compressed();

  Json header;

 private:
  std::deque<std::pair<std::string, VarintList>> lists_;
};

std::string gzip(std::string_view bytes);

}  // namespace throng
