// The container of playback.gz: gzip of a line with the format's version, a line of JSON, and lists of whole
// numbers as zigzag varints. `lists` in the JSON gives the length and the bytes of each. page/data.js reads
// it.
#pragma once
#include <deque>

#include "output/json.hpp"

namespace throng {

class NumberList {
 public:
  void add(std::int64_t value) {
    auto rest = static_cast<std::uint64_t>(value < 0 ? -2 * value - 1 : 2 * value);
    for (; rest > 127; rest >>= 7) bytes_ += static_cast<char>(rest | 128);
    bytes_ += static_cast<char>(rest);
    ++count_;
  }
  /// As the difference from the last that was added in this way.
  void add_step(std::int64_t value) { add(value - std::exchange(last_, value)); }
  /// As pairs of a value and how often it comes.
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
  NumberList& list(const std::string& name) { return lists_.emplace_back(name, NumberList()).second; }
  [[nodiscard]] std::string packed();

  Json head;

 private:
  std::deque<std::pair<std::string, NumberList>> lists_;
};

std::string gzip(std::string_view bytes);

}  // namespace throng
