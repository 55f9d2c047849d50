#include "io/encoding.hpp"

#include <iconv.h>
#include <uchardet/uchardet.h>
#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <set>
#include <string_view>

namespace throng {
namespace {

bool is_high_byte(char byte) { return static_cast<unsigned char>(byte) > 0x7f; }

std::optional<std::string> converted(std::string bytes, const char* from, const char* to) {
  iconv_t converter = iconv_open(to, from);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text(bytes.size() * 3 + 4, '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left > 0) return std::nullopt;
  text.resize(text.size() - out_left);
  return text;
}

std::optional<std::string> to_utf8(const std::string& bytes, const char* encoding) {
  return converted(bytes, encoding, "UTF-8");
}

/// Whether a word has one of the letters of Windows-1250 that are signs or nothing in Windows-1252: ł and ą
/// would be superscripts there. A letter must follow, since "m³" ends in one.
bool looks_central_european(std::string_view bytes) {
  constexpr std::string_view telling = "\x8d\x8f\x9d\xa3\xa5\xaf\xb3\xb9\xbc\xbe";
  const auto is_lower_case = [](char letter) {
    return (letter >= 'a' && letter <= 'z') || static_cast<unsigned char>(letter) >= 0xe0;
  };
  for (std::size_t at = 0; at + 1 < bytes.size(); ++at) {
    const bool is_in_word = at > 0 && is_lower_case(static_cast<char>(bytes[at - 1] | 0x20));
    if (is_lower_case(bytes[at + 1]) &&
        (telling.find(bytes[at]) != std::string_view::npos || (bytes[at] == '\xbf' && is_in_word)))
      return true;
  }
  return false;
}

/// Recognises Shift-JIS, which uchardet misses in a name or two. Western text can be valid Shift-JIS too, but
/// there the lead bytes of kana and common kanji are quotation marks and dashes, which stand next to ASCII
/// letters.
bool looks_like_shift_jis(std::string_view bytes) {
  const auto byte = [&](std::size_t at) {
    return at < bytes.size() ? static_cast<unsigned char>(bytes[at]) : 0;
  };
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    if (byte(at) > 0x80 && byte(at) <= 0x98 && std::max(byte(at + 1), byte(at + 2)) > 0x7f) return true;
  }
  return false;
}

/// Returns each distinct field that is not ASCII, once. Repeated names and the numbers of a table would skew
/// uchardet's letter statistics.
std::string non_ascii_fields(std::string_view bytes) {
  constexpr std::size_t enough_bytes = 1 << 16;
  std::set<std::string_view> seen;
  std::string sample;
  for (std::size_t at = 0, end = 0; at < bytes.size() && sample.size() < enough_bytes; at = end + 1) {
    end = std::min(bytes.find_first_of(",;\t\r\n\"", at), bytes.size());
    const std::string_view field = bytes.substr(at, end - at);
    if (std::ranges::any_of(field, is_high_byte) && seen.insert(field).second) sample.append(field) += ' ';
  }
  return sample;
}

/// Latin alphabets scatter accented letters among ASCII ones, while other scripts make whole words of high
/// bytes.
bool has_non_latin_words(std::string_view bytes) {
  constexpr std::ptrdiff_t shortest_word = 4;
  constexpr std::size_t least_distinct_bytes = 8;
  std::set<char> distinct;
  std::ptrdiff_t in_words = 0;
  for (auto first = bytes.begin(); (first = std::find_if(first, bytes.end(), is_high_byte)) != bytes.end();) {
    const auto end = std::find_if_not(first, bytes.end(), is_high_byte);
    if (end - first >= shortest_word) {
      distinct.insert(first, end);
      in_words += end - first;
    }
    first = end;
  }
  return distinct.size() >= least_distinct_bytes && 2 * in_words > std::ranges::count_if(bytes, is_high_byte);
}

/// Returns uchardet's guess as iconv names it, or "". uchardet is asked only about other scripts than Latin,
/// because it takes short Western European tables for Maltese, Vietnamese or Greek.
std::string non_latin_code_page(std::string_view bytes) {
  const std::string sample = non_ascii_fields(bytes);
  if (!has_non_latin_words(sample)) return {};
  const std::unique_ptr<struct uchardet, void (*)(uchardet_t)> detector(uchardet_new(), uchardet_delete);
  if (uchardet_handle_data(detector.get(), sample.data(), sample.size()) != 0) return {};
  uchardet_data_end(detector.get());
  const std::string name = uchardet_get_charset(detector.get());
  // Each of these differs in only a few letters from the Windows code page that users' files are in.
  if (name == "MAC-CYRILLIC") return "WINDOWS-1251";
  return name == "SHIFT_JIS" ? "CP932" : name;
}

}  // namespace

std::optional<std::string> decode_text(const std::string& bytes) {
  if (bytes.starts_with("\xff\xfe") || bytes.starts_with("\xfe\xff")) return to_utf8(bytes, "UTF-16");
  if (bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0)) {
    return to_utf8(bytes, bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE");
  }
  if (auto text = to_utf8(bytes, "UTF-8")) return text;
  if (auto text = looks_like_shift_jis(bytes) ? to_utf8(bytes, "CP932") : std::nullopt) return text;
  const std::string code_page = non_latin_code_page(bytes);
  if (auto text = code_page.empty() ? std::nullopt : to_utf8(bytes, code_page.c_str())) return text;
  if (auto text = looks_central_european(bytes) ? to_utf8(bytes, "WINDOWS-1250") : std::nullopt) return text;
  if (auto text = to_utf8(bytes, "WINDOWS-1252")) return text;
  if (auto text = to_utf8(bytes, "CP932")) return text;
  return to_utf8(bytes, "WINDOWS-1250");
}

bool is_same_name(const std::string& read, const std::string& known) {
  const std::string wanted = decomposed(known);
  if (decomposed(read) == wanted) return true;
  if (std::ranges::none_of(read, is_high_byte) || std::ranges::none_of(known, is_high_byte)) return false;
  const std::string bytes = converted(read, "UTF-8", "WINDOWS-1252").value_or("");
  return std::ranges::any_of(
      std::array{"WINDOWS-1250", "WINDOWS-1254", "WINDOWS-1257"},
      [&](const char* page) { return decomposed(to_utf8(bytes, page).value_or("")) == wanted; });
}

std::string decomposed(const std::string& name) {
  const std::unique_ptr<utf8proc_uint8_t, void (*)(void*)> form(
      utf8proc_NFD(reinterpret_cast<const utf8proc_uint8_t*>(name.c_str())), std::free);
  return form ? std::string(reinterpret_cast<const char*>(form.get())) : name;
}

std::string as_utf8(const std::string& bytes) {
  return to_utf8(bytes, "UTF-8").value_or(to_utf8(bytes, "ISO-8859-1").value_or(""));
}

}  // namespace throng
