// What Throng refuses before it allocates. docs/reference/limits.md lists these.
#pragma once

#include <filesystem>
#include <string_view>

#include "io/origin.hpp"

namespace throng {

constexpr double most_people = 1e9;
constexpr std::size_t most_exits = 100'000;
/// Of one source.
constexpr double most_vertices = 2e8;
constexpr double most_file_bytes = 4e9;
constexpr double most_cells = 5e8;
constexpr std::size_t deepest_key = 200;
/// The memory that a byte of text takes while it is decoded.
constexpr double text_growth = 6;

/// The least of the machine's memory with its swap, the control group's limit and the process's.
double memory_limit();
void expect_memory(double bytes, const Origin& origin, std::string_view what, std::string_view remedy);
/// For a file that is read whole, into so many times its size.
void expect_readable_size(const std::filesystem::path& path, double growth, const Origin& origin);

}  // namespace throng
