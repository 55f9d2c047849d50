#include "engine/packed_row.hpp"

#include <algorithm>
#include <numeric>

#include "core/shared_columns.hpp"

namespace throng {
namespace {

constexpr int phase_bits = 3;
constexpr int casualty_exit = (1 << 27) - 1;
/// The bits above these held a column that no run has any more.
constexpr int landmark_bits = 24;

/// The layout of `PackedRow::flags`.
struct Flags {
  enum : int {
    role_mask = Role::explorer - 1,
    car_state_shift = 5,
    car_state_mask = 63,
    explorer_shift = 11,
    climbs_shift = 12,
    informed_shift = 13,
    population_shift = 16,
  };
};
static_assert(Flags::role_mask == 31 && Phase::driving == 7, "these values are stored");

std::vector<int> system_columns_of(const ColumnSet& columns) {
  std::vector<int> indices(columns.size() - CoreColumn::count);
  std::iota(indices.begin(), indices.end(), int{CoreColumn::count});
  return indices;
}

/// One round of a multiply-xorshift mixer, with the constants of SplitMix64.
std::uint64_t mixed(std::uint64_t hash, int word, int salt) {
  hash = (hash + static_cast<std::uint32_t>(word) + salt) * 0x9e3779b97f4a7c15U;
  hash = (hash ^ hash >> 29) * 0xbf58476d1ce4e5b9U;
  return hash ^ hash >> 32;
}

}  // namespace

RowPacker::RowPacker(const ColumnSet& columns)
    : columns_(columns), unpacked_columns_(system_columns_of(columns)) {}

RowPacker::Slot RowPacker::claim(const char* name, int otherwise) {
  const int column = columns_.find(name);
  std::erase(unpacked_columns_, column);
  assert(column == ColumnSet::absent || columns_.initial_word(column) == otherwise);
  return {.word = column == ColumnSet::absent ? -1 : column - CoreColumn::count, .otherwise = otherwise};
}

int RowPacker::pack_by_phase(const AgentRow& row) const {
  switch (row.phase) {
    case Phase::walking:
      return landmark_.of(row) + 1;
    case Phase::queued:
      return queue_position_.of(row);
    case Phase::driving:
      return junction_entry_.of(row);
    case Phase::gone:
      return row.exit_step;
    default:
      return 0;
  }
}

void RowPacker::unpack_by_phase(int word, AgentRow& row) const {
  if (row.phase == Phase::walking) landmark_.set(row, (word & ((1 << landmark_bits) - 1)) - 1);
  if (row.phase == Phase::queued) queue_position_.set(row, word);
  if (row.phase == Phase::driving) junction_entry_.set(row, word);
  if (row.phase == Phase::gone) row.exit_step = word;
}

int RowPacker::pack_flags(const AgentRow& row) const {
  const int role = role_.of(row);
  return (role & Flags::role_mask) | int{(role & Role::explorer) != 0} << Flags::explorer_shift |
         car_state_.of(row) << Flags::car_state_shift | climbs_.of(row) << Flags::climbs_shift |
         informed_.of(row) << Flags::informed_shift | population_.of(row) << Flags::population_shift;
}

void RowPacker::unpack_flags(int flags, AgentRow& row) const {
  role_.set(row, (flags & Flags::role_mask) | (flags >> Flags::explorer_shift & 1) * Role::explorer);
  car_state_.set(row, flags >> Flags::car_state_shift & Flags::car_state_mask);
  climbs_.set(row, flags >> Flags::climbs_shift & 1);
  informed_.set(row, flags >> Flags::informed_shift & 1);
  population_.set(row, flags >> Flags::population_shift);
}

/// A word that is left over from an earlier role has no effect on the run, but it is part of the hash. It
/// goes to `trapped_since`, which counts only with Role::stranded and is packed in preference to the others.
void RowPacker::unpack_by_role(const PackedRow& packed, AgentRow& row) const {
  const auto has = [&](int role) { return (packed.flags & role) != 0; };
  const Slot& slot = has(Role::stranded)           ? trapped_since_
                     : row.phase == Phase::driving ? car_speed_
                     : has(Role::official)         ? patrol_goal_
                     : has(Role::visitor)          ? visitor_heading_
                     : follows_.exists()           ? follows_
                                                   : trapped_since_;
  if (packed.by_role != 0 || has(Role::stranded)) slot.set(row, packed.by_role);
}

PackedRow RowPacker::pack(const AgentRow& row) const {
  const int exit = row.exit != no_exit ? row.exit : row.phase == Phase::gone ? casualty_exit : 0;
  // Someone has at most one of these four roles.
  const int of_role = car_speed_.of(row) | patrol_goal_.of(row) | visitor_heading_.of(row) | follows_.of(row);
  const float waiting = move_credit_.exists()    ? as_float(move_credit_.of(row))
                        : waited_steps_.exists() ? to_float(waited_steps_.of(row))
                                                 : row.stuck_time;
  return {.x = row.x,
          .y = row.y,
          .vx = row.vx,
          .vy = row.vy,
          .radius = row.radius,
          .cell = 0,  // The cell follows from the position, on a grid that is no part of the result.
          .id = row.id,
          .speed = row.speed,
          .heading = row.heading,
          .waiting = waiting,
          .goal = row.goal,
          .state = exit << phase_bits | row.phase,
          .start = row.start,
          .by_phase = pack_by_phase(row),
          .group = group_.of(row),
          .flags = pack_flags(row),
          .leg = leg_.of(row),
          .memory = blocked_set_.of(row) + chosen_exit_.of(row) + 1,
          .by_role = trapped_since_.of(row) != -1 ? trapped_since_.of(row) : of_role,
          .trail = {trail_[0].of(row), trail_[1].of(row), trail_[2].of(row)}};
}

AgentRow RowPacker::unpack(const PackedRow& packed) const {
  const int phase = packed.state & ((1 << phase_bits) - 1);
  const int exit = packed.state >> phase_bits;
  const bool has_exit = phase == Phase::queued || (phase == Phase::gone && exit != casualty_exit);
  const bool on_lattice = move_credit_.exists() || waited_steps_.exists();
  AgentRow row = columns_.initial_row();
  static_cast<AgentState&>(row) = {.x = packed.x,
                                   .y = packed.y,
                                   .vx = packed.vx,
                                   .vy = packed.vy,
                                   .radius = packed.radius,
                                   .id = packed.id,
                                   .speed = packed.speed,
                                   .heading = packed.heading,
                                   .stuck_time = on_lattice ? 0 : packed.waiting,
                                   .goal = packed.goal,
                                   .phase = phase,
                                   .start = packed.start,
                                   .exit = has_exit ? exit : no_exit};
  move_credit_.set(row, as_int(packed.waiting));
  if (waited_steps_.exists()) waited_steps_.set(row, to_int(packed.waiting));
  unpack_by_phase(packed.by_phase, row);
  group_.set(row, packed.group);
  unpack_flags(packed.flags, row);
  leg_.set(row, packed.leg);
  blocked_set_.set(row, packed.memory);
  chosen_exit_.set(row, packed.memory - 1);
  unpack_by_role(packed, row);
  for (int k = 0; k < 3; ++k) trail_[k].set(row, packed.trail[k]);
  return row;
}

std::uint64_t RowPacker::hash(const AgentRow& row) const {
  // From `flags` on, a word counts only if it is not zero, and its position salts it.
  constexpr int first_optional = offsetof(PackedRow, flags) / sizeof(int);
  const auto words = std::bit_cast<std::array<int, sizeof(PackedRow) / sizeof(int)>>(pack(row));
  std::uint64_t hash = 0;
  for (int k = 0; k < std::ssize(words); ++k) {
    if (k < first_optional || words[k] != 0)
      hash = mixed(hash, words[k], std::max(1, k - first_optional + 2));
  }
  for (const int column : unpacked_columns_) {
    const int word = row.system_words[column - CoreColumn::count];
    if (word == columns_.initial_word(column)) continue;
    for (const char letter : columns_.names()[column]) hash = mixed(hash, letter, 1);
    hash = mixed(hash, word, 1);
  }
  return hash;
}

}  // namespace throng
