// The packed row: an agent in the 22 words by which format 1 of the checkpoint stores it, and over which
// `state_hash` is defined. Several columns share a word there, and the phase or the role says which it holds.
// Both uses are frozen, so this file names the columns by their stored names.
#pragma once

#include "runtime/column_set.hpp"

namespace throng {

struct PackedRow {
  int x, y;
  float vx, vy, radius;
  int cell, id;
  float speed;
  int heading;
  float waiting;  ///< `stuck_time`, `move_credit` or `waited_steps`.
  int goal;
  int state;  ///< The phase in three bits, and above them the exit.
  int start;
  int by_phase;  ///< `landmark`; `queue_position`; `junction_entry`; or `exit_step`.
  int group;
  int flags;  ///< `role`, `car_state`, `climbs`, `informed` and `population`.
  int leg;
  int memory;   ///< `blocked_set`, or `chosen_exit` plus one.
  int by_role;  ///< `trapped_since`, `car_speed`, `patrol_goal`, `visitor_heading` or `follows`.
  int trail[3];
};

class RowPacker {
 public:
  explicit RowPacker(const ColumnSet& columns);

  [[nodiscard]] PackedRow pack(const AgentRow& row) const;
  [[nodiscard]] AgentRow unpack(const PackedRow& packed) const;
  /// Hashes the packed row, and each column outside it that does not have its initial value.
  [[nodiscard]] std::uint64_t hash(const AgentRow& row) const;

 private:
  /// A system's column, which the run may lack.
  struct Slot {
    int word;  ///< The index among `system_words`, or -1.
    int otherwise;

    [[nodiscard]] bool exists() const { return word >= 0; }
    [[nodiscard]] int of(const AgentRow& row) const { return exists() ? row.system_words[word] : otherwise; }
    void set(AgentRow& row, int value) const {
      if (exists()) row.system_words[word] = value;
    }
  };

  Slot claim(const char* name, int otherwise = 0);
  [[nodiscard]] int pack_by_phase(const AgentRow& row) const;
  [[nodiscard]] int pack_flags(const AgentRow& row) const;
  void unpack_by_phase(int word, AgentRow& row) const;
  void unpack_flags(int flags, AgentRow& row) const;
  void unpack_by_role(const PackedRow& packed, AgentRow& row) const;

  ColumnSet columns_;
  std::vector<int> unpacked_columns_;  ///< Those that no Slot has claimed.
  Slot move_credit_ = claim("move_credit"), waited_steps_ = claim("waited_steps");
  Slot landmark_ = claim("landmark", -1);
  Slot queue_position_ = claim("queue_position"), junction_entry_ = claim("junction_entry");
  Slot group_ = claim("group", -1), leg_ = claim("leg");
  Slot role_ = claim("role"), car_state_ = claim("car_state"), climbs_ = claim("climbs");
  Slot informed_ = claim("informed"), population_ = claim("population");
  Slot blocked_set_ = claim("blocked_set"), chosen_exit_ = claim("chosen_exit", -1);
  Slot trapped_since_ = claim("trapped_since", -1), car_speed_ = claim("car_speed");
  Slot patrol_goal_ = claim("patrol_goal"), visitor_heading_ = claim("visitor_heading"),
       follows_ = claim("follows");
  std::array<Slot, 3> trail_{claim("trail_0"), claim("trail_1"), claim("trail_2")};
};

}  // namespace throng
