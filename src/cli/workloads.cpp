#include "cli/workloads.hpp"

#include <fmt/format.h>

#include <cmath>

namespace throng::cli {
namespace {

std::string ring(double west, double south, double east, double north) {
  return fmt::format("({0:.2f} {1:.2f}, {2:.2f} {1:.2f}, {2:.2f} {3:.2f}, {0:.2f} {3:.2f}, {0:.2f} {1:.2f})",
                     west, south, east, north);
}

std::string exit_along(const char* name, double x, double south, double north) {
  return fmt::format("[[exit]]\nname = '{0}'\narea = 'LINESTRING ({1:.2f} {2:.2f}, {1:.2f} {3:.2f})'\n", name,
                     x, south, north);
}

std::string people_in(double side, std::int64_t count, const char* exit) {
  return fmt::format(
      "[[population]]\nname = 'to {0}'\nexit = '{0}'\ncount = {1}\narea = 'POLYGON ({2})'\nspeed = 1.34\n",
      exit, count, ring(0, 0, side, side));
}

/// Two streams that pass through each other, far from any wall.
std::string streams(std::int64_t count, double area) {
  const double side = std::sqrt(area);
  const double far = side + 30;
  return fmt::format("[map]\nwalkable = 'POLYGON ({})'\n", ring(-30, -30, far, far)) +
         exit_along("east", far, -30, far) + exit_along("west", -30, -30, far) +
         people_in(side, count - count / 2, "east") + people_in(side, count / 2, "west");
}

/// A square hall that drains through a passage a tenth as wide.
std::string bottleneck(std::int64_t count, double area) {
  const double side = std::sqrt(area);
  const double south = 0.45 * side - 0.5;
  const double north = 0.55 * side + 0.5;
  return fmt::format("[map]\nwalkable = 'GEOMETRYCOLLECTION (POLYGON ({}), POLYGON ({}))'\n",
                     ring(-1, -1, side + 1, side + 1), ring(side, south, side + 10, north)) +
         exit_along("east", side + 10, south, north) + people_in(side, count, "east");
}

/// A street grid, with blocks of 40 m between streets of 10 m.
std::string grid(std::int64_t count, double area) {
  constexpr double pitch = 50;
  constexpr double street = 10;
  const int across =
      std::max(1, static_cast<int>(std::lround(std::sqrt(area / (street * (2 * pitch - street))))));
  const double side = across * pitch + street;
  std::vector<std::string> blocks;
  for (int row = 0; row < across; ++row) {
    for (int column = 0; column < across; ++column)
      blocks.push_back(
          ring(column * pitch + street, row * pitch + street, (column + 1) * pitch, (row + 1) * pitch));
  }
  return fmt::format("[map]\nwalkable = 'POLYGON ({})'\nobstacles = 'MULTIPOLYGON (({}))'\n",
                     ring(0, 0, side, side), fmt::join(blocks, "), (")) +
         exit_along("east", side, 0, side) + people_in(side, count, "east");
}

}  // namespace

Scenario Workload::scenario(double seconds, std::vector<std::string> overrides) const {
  const auto layout = name == "streams" ? streams : name == "bottleneck" ? bottleneck : grid;
  const char* const rules =
      model == "plain" ? "rules = 'plain'\nneighbor_distance = 3\nmax_neighbors = 10\ntime_horizon = 2\n"
      : model == "social-force" ? "name = 'social-force'\n"
                                : "";
  overrides.insert(overrides.begin(), fmt::format("time.limit={}", seconds));
  return Scenario::parse(
      fmt::format("format = 1\n{}[model]\n{}", layout(count, static_cast<double>(count) / density), rules),
      name + ".toml", overrides);
}

}  // namespace throng::cli
