// Limits on the size of inputs, which are checked before memory is allocated. docs/reference/limits.md lists
// them.
#pragma once

#include <filesystem>
#include <string_view>

#include "io/origin.hpp"

namespace throng {

/// Ids and sort keys have 31 bits, and an int must be able to index four words for each agent.
constexpr double most_people = 5e8;
constexpr int most_populations = 30'000;
constexpr std::size_t most_exits = 100'000;
/// Fixed-point coordinates reach 262 km, and the rest is left for margins.
constexpr double widest_map = 260'000;
constexpr double most_cells = 5e8;
/// Node numbers, and indexes into a floor field's pages, must fit in 32 bits.
constexpr double most_tiles = 4e6;
/// The tiles of the map's bounding box, whether or not they have ground.
constexpr double most_directory_entries = 3e8;
/// These four limits apply to each source by itself.
constexpr double most_vertices = 2e8;
constexpr double most_file_bytes = 4e9;
constexpr double most_walkable_pixels = 2e9;
constexpr double most_pixels_read = 4e8;
constexpr double most_steps = 1e9;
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
