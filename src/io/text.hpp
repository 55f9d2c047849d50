// Reads text files, and parses the words and numbers in them.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/encoding.hpp"
#include "io/origin.hpp"

namespace throng {

/// Returns the file as UTF-8 with \n line ends, whatever it was saved in. Errors point at `named_at`.
std::string read_text(const std::filesystem::path& path, const Origin& named_at);

std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);
/// Returns the value if the text is a finite number and nothing else.
std::optional<double> parse_number(std::string_view text);
/// Returns the numbers in a name, such as 3 and 12.5 in "run3_12.5s".
std::vector<double> numbers_in(std::string_view text);

/// Returns the Levenshtein distance, in which a swap of two neighbouring letters is one edit.
std::size_t edit_distance(std::string_view a, std::string_view b);
/// Returns the choice with the least edit distance to `word`, or "" if there are no choices.
std::string nearest_word(std::string_view word, const std::vector<std::string>& choices);

}  // namespace throng
