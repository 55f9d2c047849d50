#include "import/raster/named_times.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <set>

#include "io/text.hpp"
#include "io/units.hpp"

namespace throng {
namespace {

enum class NumberKind { plain, duration, date, unknown };

/// A number in a name, with what belongs to it.
struct NamedValue {
  NumberKind kind = NumberKind::plain;
  double value = 0;  ///< The seconds, for a duration or a date.
  std::string text{};
  /// Whether it may be a part of a clock time, a date or a decimal fraction, as in 05-46 or 1,5h.
  bool is_joined = false;
};

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }
/// All bytes beyond ASCII count as letters.
bool is_letter(char letter) { return (letter >= 'a' && letter <= 'z') || (letter & 0x80) != 0; }
bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::count(words, word) > 0;
}

/// Whether the word before a number says that it is no time, or leaves its unit in doubt.
bool introduces_no_time(std::string_view word) {
  return is_one_of(word, {"step", "timestep", "frame", "index", "idx", "iter", "no", "nr",  "tile", "band",
                          "part", "rp",       "hq",    "ari",   "aep", "year", "yr", "min", "week", "month"});
}

/// Whether a word that stands apart after a number is a unit, though none of time that can be read.
bool is_other_unit(std::string_view word) {
  return word.starts_with("year") || word.starts_with("jahr") || word.starts_with("week") ||
         word.starts_with("month") ||
         is_one_of(word, {"m", "cm", "mm", "ft", "y", "yr", "yrs", "ans", "anos", "años", "pct", "percent",
                          "am", "pm", "aep", "ari", "rp"});
}

/// Splits a lower-case name into its values and its other words.
class NameScanner {
 public:
  /// Without `with_clock`, the digits after a date are a value of their own, and not its time of day.
  NameScanner(const std::string& name, bool with_clock) : text_(lower_case(name)), with_clock_(with_clock) {
    while (at_ < text_.size()) {
      const std::size_t start = at_;
      if (is_digit(peek())) {
        std::optional<NamedValue> value = take_date();
        values.push_back(value ? *value : take_number());
        values.back().text = name.substr(start, at_ - start);
        last_word_.clear();
      } else if (is_letter(peek())) {
        words += last_word_ = take_word();
      } else {
        ++at_;
      }
    }
  }

  std::vector<NamedValue> values;
  std::string words;

 private:
  [[nodiscard]] char peek(std::size_t ahead = 0) const {
    return at_ + ahead < text_.size() ? text_[at_ + ahead] : '\0';
  }
  [[nodiscard]] std::size_t digits_from(std::size_t start) const {
    return std::min(text_.find_first_not_of("0123456789", start), text_.size()) -
           std::min(start, text_.size());
  }
  bool skip_one_of(std::string_view marks) {
    const bool found = marks.find(peek()) != std::string_view::npos;
    at_ += found ? 1 : 0;
    return found;
  }
  std::string take_word() {
    const std::size_t start = at_;
    while (is_letter(peek())) ++at_;
    return text_.substr(start, at_ - start);
  }
  /// Returns -1 if there are fewer digits.
  int take_digits(std::size_t count) {
    if (digits_from(at_) < count) return -1;
    at_ += count;
    return std::stoi(text_.substr(at_ - count, count));
  }
  double take_decimal() {
    const std::size_t start = at_;
    at_ += digits_from(at_);
    if (peek() == '.' && is_digit(peek(1))) at_ += 1 + digits_from(at_ + 1);
    return parse_number(text_.substr(start, at_ - start)).value_or(HUGE_VAL);
  }

  /// Reads 2026-03-11, 20260311 or 11mar2026, and returns the seconds since 1970.
  std::optional<double> take_day() {
    constexpr std::string_view months[] = {"jan", "feb", "mar", "apr", "may", "jun",
                                           "jul", "aug", "sep", "oct", "nov", "dec"};
    int year = 0;
    int month = 0;
    int day = 0;
    if (digits_from(at_) == 2) {
      day = take_digits(2);
      skip_one_of("-_ ");
      month = static_cast<int>(std::ranges::find(months, take_word()) - months) + 1;
      skip_one_of("-_ ");
      year = take_digits(4);
    } else {
      year = take_digits(4);
      const bool is_separated = skip_one_of("-_.");
      month = take_digits(2);
      if (skip_one_of("-_.") != is_separated) return std::nullopt;
      day = take_digits(2);
    }
    if (year < 1900 || year > 2199 || month < 1 || day < 1) return std::nullopt;
    const std::chrono::year_month_day date = std::chrono::year(year) / month / day;
    if (!date.ok()) return std::nullopt;
    return 86400.0 * static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count());
  }

  /// Reads t054600z, _05-46 or the like. Returns nothing if that is no time of day.
  std::optional<double> take_clock() {
    skip_one_of("t-_ .");
    const int hours = take_digits(2);
    if (hours < 0 || hours > 24) return std::nullopt;
    double seconds = hours * 3600.0;
    for (const auto& [marks, unit] : {std::pair{"-_ .:h", 60}, {"-_ .:m", 1}}) {
      const std::size_t before = at_;
      const bool is_separated = skip_one_of(marks);
      const int part = is_separated && digits_from(at_) > 2 ? -1 : take_digits(2);
      if (part > 59) return std::nullopt;
      if (part < 0) {
        at_ = before;
        break;
      }
      seconds += part * unit;
    }
    const std::size_t end = at_;
    if (is_digit(peek()) || !is_one_of(take_word(), {"", "z", "utc"})) return std::nullopt;
    at_ = end;
    return seconds;
  }

  std::optional<NamedValue> take_date() {
    const std::size_t start = at_;
    if (const std::optional<double> day = take_day()) {
      const std::size_t end = at_;
      const std::optional<double> clock = with_clock_ || is_digit(peek()) ? take_clock() : std::nullopt;
      if (!clock) at_ = end;
      if (!is_digit(peek())) return NamedValue{NumberKind::date, *day + clock.value_or(0)};
    }
    at_ = start;
    return std::nullopt;
  }

  /// Reads the smaller parts that follow a unit, as in 1h30, 1h_30min or 1h30m15s.
  double take_smaller_parts(double unit) {
    const std::size_t before = at_;
    const bool is_separated = skip_one_of("_- ");
    const std::size_t digits = digits_from(at_);
    if (digits > 0) {
      const double number = take_decimal();
      const std::string word = take_word();
      const bool is_minutes = word == "m" || (word.empty() && unit == 3600 && digits == 2 && !is_separated);
      const std::optional<double> smaller = is_minutes ? 60 : seconds_in_word(word);
      if (smaller && *smaller < unit) return number * *smaller + take_smaller_parts(*smaller);
    }
    at_ = before;
    return 0;
  }

  /// Whether digits and then a unit of time begin here, as after the comma of 2,5min.
  [[nodiscard]] bool is_duration_at(std::size_t start) const {
    const std::size_t first = start + digits_from(start);
    std::size_t end = first;
    while (end < text_.size() && is_letter(text_[end])) ++end;
    return first > start && end > first && seconds_in_word(text_.substr(first, end - first));
  }

  /// Whether another short number, which belongs to no word, stands right beside the digits at `start`.
  [[nodiscard]] bool has_short_neighbour(std::size_t start) const {
    const auto joins = [&](std::size_t at) {
      return at < text_.size() && std::string_view("-_:,p").find(text_[at]) != std::string_view::npos;
    };
    const std::size_t end = start + digits_from(start);
    if (joins(end) && is_duration_at(end + 1)) return true;
    if (end - start > 2) return false;
    if (joins(end) && digits_from(end + 1) == 2) return true;
    if (start < 2 || !joins(start - 1)) return false;
    std::size_t first = start - 1;
    while (first > 0 && is_digit(text_[first - 1])) --first;
    const bool ends_word = first > 1 && is_letter(text_[first - 1]) && is_letter(text_[first - 2]);
    return first < start - 1 && start - 1 - first <= 2 && (!ends_word || text_[start - 1] != '_');
  }

  NamedValue take_number() {
    const bool is_negative = at_ > 0 && text_[at_ - 1] == '-' && (at_ == 1 || text_[at_ - 2] == '_');
    const bool is_joined = has_short_neighbour(at_);
    const double number = take_decimal();
    const std::size_t end = at_;
    const bool is_apart = skip_one_of("_- ");
    const std::string word = take_word();
    const double sign = is_negative ? -1 : 1;
    // An "m" is as likely metres, unless seconds follow. A lone "h" or "d" is as likely a height or a depth.
    const bool is_minutes = word == "m" && !is_apart && is_digit(peek()) && peek(digits_from(at_)) == 's';
    const std::optional<double> unit = is_minutes ? 60 : seconds_in_word(word);
    if (is_apart && is_one_of(word, {"h", "d"})) return {.kind = NumberKind::unknown, .value = number};
    if (unit)
      return {.kind = NumberKind::duration,
              .value = sign * (number * *unit + take_smaller_parts(*unit)),
              .is_joined = is_joined};
    if (!word.empty() && (!is_apart || is_other_unit(word)))
      return {.kind = NumberKind::unknown, .value = number};
    at_ = end;
    if (introduces_no_time(last_word_)) return {.kind = NumberKind::unknown, .value = number};
    const std::optional<double> leading = last_word_.size() > 1 ? seconds_in_word(last_word_) : std::nullopt;
    return {.kind = leading ? NumberKind::duration : NumberKind::plain,
            .value = sign * number * leading.value_or(1),
            .is_joined = is_joined};
  }

  std::string text_;
  bool with_clock_;
  std::size_t at_ = 0;
  std::string last_word_;  ///< The word before the current value, if no other value lies between.
};

using NamedValues = std::vector<NamedValue>;

/// Whether the name has a date like 11-03-2026, in which day and month cannot be told apart.
bool has_day_first_date(const NamedValues& values) {
  for (std::size_t k = 0; k + 2 < values.size(); ++k) {
    if (values[k].is_joined && values[k + 1].is_joined && values[k + 2].text.size() == 4 &&
        values[k + 2].value >= 1900 && values[k + 2].value < 2200)
      return true;
  }
  return false;
}

std::string problem_with(const NamedValues& series, const std::vector<std::string>& names) {
  std::set<double> seen;
  std::set<NumberKind> kinds;
  for (std::size_t k = 0; k < series.size(); ++k) {
    const NamedValue& time = series[k];
    if (time.kind == NumberKind::unknown || !std::isfinite(time.value))
      return fmt::format("'{}' in '{}' is no time that Throng can read", time.text, names[k]);
    if (!seen.insert(time.value).second) return fmt::format("'{}' has the time of another name", names[k]);
    // Zero is the same in every unit.
    if (time.kind != NumberKind::plain || time.value != 0) kinds.insert(time.kind);
    if (kinds.size() > 1)
      return fmt::format("'{}' gives its time in another way than '{}'", names[k], names[0]);
  }
  if (std::ranges::all_of(series, &NamedValue::is_joined))
    return fmt::format("'{}' in '{}' may be a part of a clock time, a date or a fraction", series[0].text,
                       names[0]);
  return {};
}

NamedTimes times_in_series(const NamedValues& series, const std::vector<std::string>& names) {
  NamedTimes times;
  times.problem = problem_with(series, names);
  if (!times.problem.empty()) return times;
  const auto [first, last] = std::ranges::minmax(series, {}, &NamedValue::value);
  times.are_dates = first.kind == NumberKind::date;
  times.have_units = std::ranges::count(series, NumberKind::duration, &NamedValue::kind) > 0;
  for (const NamedValue& time : series)
    times.seconds.push_back(time.value - (times.are_dates ? first.value : 0));
  const bool counts_up =
      first.value <= 1 && last.value - first.value + 1 == static_cast<double>(series.size());
  if (!times.are_dates && !times.have_units && series.size() > 1 && counts_up)
    times.doubt = fmt::format("the numbers {} to {} are taken as seconds, but may only count the rasters",
                              first.value, last.value);
  return times;
}

NamedTimes scan_names(const std::vector<std::string>& names, bool with_clock) {
  const auto refusal = [](std::string problem) {
    NamedTimes times;
    times.problem = std::move(problem);
    return times;
  };
  const NameScanner first(names[0], with_clock);
  std::vector<NamedValues> columns(first.values.size());
  std::string odd_name;
  for (const std::string& name : names) {
    const NameScanner scanned(name, with_clock);
    if (scanned.values.empty() || scanned.values.size() != columns.size())
      return refusal(fmt::format("'{}' gives no time{}", name, name == names[0] ? "" : " as the others do"));
    for (std::size_t k = 0; k < columns.size(); ++k) columns[k].push_back(scanned.values[k]);
    if (scanned.words != first.words) odd_name = name;
  }
  std::erase_if(columns, [&](const NamedValues& column) {
    return names.size() > 1 &&
           std::ranges::count(column, column[0].value, &NamedValue::value) == std::ssize(column);
  });
  if (columns.size() != 1)
    return refusal(fmt::format("names like '{}' do not give each raster one time of its own", names[0]));
  NamedTimes times = times_in_series(columns[0], names);
  if (!times.problem.empty()) return times;
  if (has_day_first_date(first.values) && !times.have_units)
    return refusal(fmt::format("the date in '{}' does not begin with its year", names[0]));
  if (odd_name.empty()) return times;
  const std::string unlike = fmt::format("'{}' and '{}' differ in more than their times", names[0], odd_name);
  // Between dates, the difference may be a time zone, or "am" and "pm".
  if (times.are_dates) return refusal(unlike);
  times.doubt = unlike + ", and may be of two series";
  return times;
}

}  // namespace

/// In 20260311_30 and 20260311_600, the date is the event's and the seconds follow it. That reading is tried
/// if not all of those are times of day.
NamedTimes times_in_names(const std::vector<std::string>& names) {
  NamedTimes times = scan_names(names, true);
  if (times.problem.empty()) return times;
  NamedTimes without_clock = scan_names(names, false);
  return without_clock.problem.empty() && !without_clock.are_dates ? without_clock : times;
}

}  // namespace throng
