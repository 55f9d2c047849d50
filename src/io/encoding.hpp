// Converts users' text to UTF-8 from whatever character encoding it was saved in.
#pragma once

#include <optional>
#include <string>

namespace throng {

/// Detects the encoding, and returns nothing if none fits. Text in a Latin code page is read as Windows-1252,
/// unless it shows letters that only Windows-1250 has.
std::optional<std::string> decode_text(const std::string& bytes);

/// Returns the name in Unicode normalisation form D, or unchanged if it is not UTF-8. Two names that differ
/// only in how their accents are encoded have the same such form.
std::string decomposed(const std::string& name);

/// Whether a name from a table is the `known` one, but for the form of its accents, or for a Central
/// European, Turkish or Baltic code page that was read as Windows-1252.
bool is_same_name(const std::string& read, const std::string& known);

/// Makes valid UTF-8 of a name that may be any bytes, such as a file's.
std::string as_utf8(const std::string& bytes);

}  // namespace throng
