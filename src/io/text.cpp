#include "io/text.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <fstream>
#include <iterator>
#include <numeric>

#include "io/limits.hpp"

namespace throng {
namespace {

std::string unify_line_ends(std::string_view text) {
  std::string result;
  result.reserve(text.size());
  for (std::size_t k = 0; k < text.size(); ++k) {
    if (text[k] != '\r') {
      result += text[k];
    } else if (k + 1 == text.size() || text[k + 1] != '\n') {
      result += '\n';
    }
  }
  return result;
}

}  // namespace

std::string read_text(const std::filesystem::path& path, const Origin& named_at) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored))
    named_at.fail("'{}' is a folder. Name a file.", path.string());
  std::ifstream file(path, std::ios::binary);
  if (!file) named_at.fail("cannot read '{}'. Check the path and the file's permissions.", path.string());
  if (!std::filesystem::is_regular_file(path, ignored) && !std::filesystem::is_fifo(path, ignored))
    named_at.fail("'{}' is a device. Name a file.", path.string());
  expect_readable_size(path, text_growth, named_at);
  const std::optional<std::string> text = decode_text({std::istreambuf_iterator<char>(file), {}});
  if (!text || text->find('\0') != std::string::npos) {
    named_at.fail("'{}' is not text. Save it as UTF-8.", path.string());
  }
  return unify_line_ends(std::string_view(*text).substr(text->starts_with("\xef\xbb\xbf") ? 3 : 0));
}

std::string_view trim(std::string_view text) {
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view space : {" ", "\t", "\n", "\u00a0", "\u3000"}) {
      while (text.starts_with(space)) text.remove_prefix(space.size());
      while (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& letter : result) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return result;
}

std::optional<double> parse_number(std::string_view text) {
  text = trim(text);
  const bool typeset_minus = text.starts_with("\u2212");
  if (typeset_minus || text.starts_with('+')) {
    text.remove_prefix(typeset_minus ? 3 : 1);
    if (text.starts_with('-')) return std::nullopt;
  }
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value)) return std::nullopt;
  return typeset_minus ? -value : value;
}

std::vector<double> numbers_in(std::string_view text) {
  std::vector<double> numbers;
  for (std::size_t at = 0; (at = text.find_first_of("0123456789", at)) != std::string_view::npos;) {
    const char* end = std::from_chars(text.data() + at, text.data() + text.size(), numbers.emplace_back(),
                                      std::chars_format::fixed)
                          .ptr;
    at = end - text.data();
  }
  return numbers;
}

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<std::size_t> above = row;
  std::vector<std::size_t> two_above = row;
  for (std::size_t i = 1; i <= a.size(); ++i) {
    std::swap(two_above, above);
    std::swap(above, row);
    row[0] = i;
    for (std::size_t k = 1; k <= b.size(); ++k) {
      row[k] = std::min({above[k] + 1, row[k - 1] + 1, above[k - 1] + (a[i - 1] == b[k - 1] ? 0 : 1)});
      if (i > 1 && k > 1 && a[i - 1] == b[k - 2] && a[i - 2] == b[k - 1])
        row[k] = std::min(row[k], two_above[k - 2] + 1);
    }
  }
  return row.back();
}

std::string nearest_word(std::string_view word, const std::vector<std::string>& choices) {
  const std::string start = lower_case(word.substr(0, 64));
  const auto best = std::ranges::min_element(
      choices, {}, [&](const std::string& choice) { return edit_distance(start, lower_case(choice)); });
  return best == choices.end() ? std::string() : *best;
}

}  // namespace throng
