// Limits on the size of inputs, which are checked before memory is allocated. docs/reference/limits.md lists
// them.
#pragma once

#include <filesystem>
#include <string_view>

#include "io/origin.hpp"

namespace throng {

constexpr double most_people = 1e9;
constexpr std::size_t most_exits = 100'000;
/// This limit and the next apply to each source by itself.
constexpr double most_vertices = 2e8;
constexpr double most_file_bytes = 4e9;
constexpr double most_cells = 5e8;
/// The most parts that a dotted TOML key may have.
constexpr std::size_t deepest_key = 200;
/// The bytes of memory that each byte of text takes while it is decoded.
constexpr double text_growth = 6;

/// Returns the least of the machine's memory with swap, the cgroup's limit and the process's rlimits, in
/// bytes.
double memory_limit();
/// Fails with an input error if `bytes` exceed `memory_limit`.
void expect_memory(double bytes, const Origin& origin, std::string_view what, std::string_view remedy);
/// Fails if a file is too large to be read whole. Reading takes `growth` times its size in memory.
void expect_readable_size(const std::filesystem::path& path, double growth, const Origin& origin);

}  // namespace throng
