#include "engine/outcomes.hpp"

#include <algorithm>
#include <bit>

namespace throng {
namespace {

std::uint64_t hash_of(AgentRow row) {
  row.cell = 0;  // follows from the position, by a grid that is no part of the result
  std::uint64_t hash = 0;
  int column = 0;
  for_each_column(
      [&](auto value) {
        if (column++ >= first_plan_column && value == 0) return;
        hash = (hash + std::bit_cast<std::uint32_t>(value) + std::max(1, column - first_plan_column + 1)) *
               0x9e3779b97f4a7c15U;
        hash = (hash ^ hash >> 29) * 0xbf58476d1ce4e5b9U;
        hash ^= hash >> 32;
      },
      row);
  return hash;
}

}  // namespace

void Outcomes::record(const AgentRow& row) {
  const int phase = row.state & Phase::mask;
  Outcome& outcome = people[row.id - first_id];
  outcome = {row.x, row.y, row.start, -1, 0, Status::remaining, phase != Phase::waiting};
  if (phase == Phase::gone) {
    const bool drowned = row.state >> Phase::bits == no_way_out;
    outcome.exit = drowned ? -1 : row.state >> Phase::bits;
    outcome.since = row.ticket;
    outcome.status = drowned ? Status::casualty : Status::evacuated;
    last_departure = std::max(last_departure, row.ticket);
  }
  if (phase != Phase::gone && (row.part & Part::stranded) != 0) {
    outcome.status = Status::trapped;
    outcome.since = row.aim;
  }
  hash += hash_of(row);
}

}  // namespace throng
