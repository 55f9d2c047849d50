// Finds people their first positions.
#pragma once

#include <span>

#include "population/roster.hpp"

namespace throng {

/// A population that is given by a count.
struct Quota {
  const PopulationSpec* spec;
  Region area;             ///< Empty for anywhere.
  std::vector<int> nodes;  ///< Those whose surroundings may be in the area.
  int first_id = 0, count = 0;
};

/// Fails at once if the people cannot possibly fit.
Quota find_ground(const PopulationSpec& spec, const Home& home, const World& world);

/// Places everyone in the quotas. Those who are there at time 0 overlap nobody, the `settled` included.
void place(const std::vector<Quota>& quotas, const std::vector<int>& settled, const World& world,
           std::uint64_t seed, int threads, std::span<Person> people);

/// The nearest spot within `limit` with room for a body, from which an exit can be reached.
std::optional<Point> nearest_ground(const World& world, Point from, double radius, double limit);

}  // namespace throng
