// The crowd field exists only round crowds. Its nodes lie 1 m apart whatever the map's cell is, in square
// pages. There is a page for each place and floor field that need one, and a hash table finds it.
#pragma once

#include "core/atomic.hpp"
#include "core/tiles.hpp"

namespace throng {

/// Node (i, j) stands at the centre of a square of 2^13 units of position.
constexpr int crowd_node_bits = 13;
constexpr float crowd_node_spacing = (1 << crowd_node_bits) * metres_per_unit;
constexpr int page_bits = 3;
constexpr int page_side = 1 << page_bits;
constexpr int page_nodes = page_side * page_side;

/// Directions are numbered east, north, west and south.
struct Page {
  int column, row;
  int field;
  int next[4];  ///< The adjacent pages of the same field. Page 0 has no ground, and stands for a missing one.
};

struct PageSlot {
  std::int64_t key;  ///< The place and the field, or 0 in an empty slot.
  int slowed[4];     ///< In each quarter of the page, the people who follow this field and are held up.
  int claimed;       ///< Whether a thread has taken on adding the page.
  int page;          ///< The page, or 0 if there is none.
};

/// A hash table with linear probing. Only the place is hashed, so all the fields of a place lie in one run of
/// slots. The numbers of the pages depend on the order of threads, and no result depends on them.
struct PageTable {
  /// The indices of `counts`.
  enum : int { slots_taken, last_page, counters };

  PageSlot* slots;
  int slot_bits;
  Page* pages;  ///< It has room for `most_slots` pages after page 0.
  int* counts;
};

/// Finds each page's adjacent pages.
struct LinkPages {
  static constexpr const char* name = "link_crowd_pages";
  static constexpr bool simd = false;
  PageTable table;
};

inline namespace THRONG_TARGET {

/// A table that is asked for more slots than this refuses, and must be filled again at a larger size.
THRONG_FN int most_slots(const PageTable& table) { return 1 << (table.slot_bits - 1); }

/// The place of a page, as one word.
THRONG_FN unsigned page_place(int column, int row) {
  return static_cast<unsigned>(row) << 16 | (static_cast<unsigned>(column) & 0xffff);
}
THRONG_FN std::int64_t page_key(unsigned place, int field) { return std::int64_t{field + 1} << 32 | place; }

/// Fibonacci hashing.
THRONG_FN int first_slot(const PageTable& table, unsigned place) {
  return static_cast<int>(place * 0x9e3779b1U >> (32 - table.slot_bits));
}
THRONG_FN int next_slot(const PageTable& table, int slot) {
  return (slot + 1) & ((1 << table.slot_bits) - 1);
}

/// Returns null if the table is full.
THRONG_FN PageSlot* find_or_add_slot(const PageTable& table, unsigned place, int field) {
  const std::int64_t key = page_key(place, field);
  for (int slot = first_slot(table, place);; slot = next_slot(table, slot)) {
    std::int64_t seen = atomic_load(&table.slots[slot].key);
    if (seen == 0) {
      if (atomic_add(table.counts + PageTable::slots_taken, 1) >= most_slots(table)) return nullptr;
      seen = atomic_set_if_zero(&table.slots[slot].key, key);
    }
    if (seen == key) return table.slots + slot;
  }
}

/// Adds a page unless it is there already.
THRONG_FN void add_page(const PageTable& table, int column, int row, int field) {
  if (min(column, row) < 0) return;
  PageSlot* const slot = find_or_add_slot(table, page_place(column, row), field);
  if (slot == nullptr || atomic_exchange(&slot->claimed, 1) != 0) return;
  slot->page = atomic_add(table.counts + PageTable::last_page, 1) + 1;
  table.pages[slot->page] = {column, row, field, {}};
}

/// Calls `visit` with the slot of each field at a place. The table must be complete.
template <class Visit>
THRONG_FN void for_slots_at(const PageTable& table, unsigned place, Visit visit) {
  for (int slot = first_slot(table, place); table.slots[slot].key != 0; slot = next_slot(table, slot)) {
    if (static_cast<unsigned>(table.slots[slot].key) == place)
      visit(table.slots[slot], static_cast<int>(table.slots[slot].key >> 32) - 1);
  }
}

THRONG_FN int find_page(const PageTable& table, unsigned place, int field) {
  int page = 0;
  for_slots_at(table, place, [&](const PageSlot& slot, int own) { page = own == field ? slot.page : page; });
  return page;
}

/// The square of four nodes that holds a position.
struct CrowdCell {
  int i, j;           ///< The south-west node, counted from the map's origin.
  Vec2<float> share;  ///< How far the position lies from there towards the north-east node, from 0 to 1.

  [[nodiscard]] THRONG_FN unsigned place() const { return page_place(i >> page_bits, j >> page_bits); }
};

THRONG_FN CrowdCell crowd_cell_at(Position<float> at) {
  constexpr int spacing = 1 << crowd_node_bits;
  const int x = max(at.x - spacing / 2, 0);
  const int y = max(at.y - spacing / 2, 0);
  return {x >> crowd_node_bits, y >> crowd_node_bits,
          Vec2<float>{to_float(x & (spacing - 1)), to_float(y & (spacing - 1))} * (1.0f / spacing)};
}

/// Returns a corner of a cell in a page. Corners are numbered south-west, south-east, north-west, north-east.
THRONG_FN int corner_node(const Page* pages, int page, const CrowdCell& cell, int corner) {
  const int i = (cell.i & (page_side - 1)) + corner % 2;
  const int j = (cell.j & (page_side - 1)) + corner / 2;
  if (i == page_side) page = pages[page].next[0];
  if (j == page_side) page = pages[page].next[1];
  return page * page_nodes + j % page_side * page_side + i % page_side;
}

/// Returns the positions of a batch of nodes. A batch never spans two pages.
template <class F>
THRONG_FN Position<F> crowd_node_positions(const Page& page, int first) {
  const Int<F> node = Lanes<F>::count_from(first % page_nodes);
  constexpr int half = 1 << (crowd_node_bits - 1);
  return {(((node & (page_side - 1)) + page.column * page_side) << crowd_node_bits) + half,
          (((node >> page_bits) + page.row * page_side) << crowd_node_bits) + half};
}

/// Reads the values at the four neighbours of a batch of nodes. Each is a blend of two shifted loads, from
/// this page and from the adjacent one, so an array needs a spare page at either end.
template <class F, class T, class Values>
THRONG_FN void load_adjacent(const T* values, const Page& page, int first, Values (&adjacent)[4]) {
  const int within = first % page_nodes;
  const Int<F> node = Lanes<F>::count_from(within);
  const auto blend = [&](Mask<F> at_edge, int direction, int step, int wrap) {
    if constexpr (Lanes<F>::width == 1) {
      return values[at_edge ? page.next[direction] * page_nodes + within + step - wrap : first + step];
    } else {
      return select(at_edge, load<F>(values + page.next[direction] * page_nodes + within + step - wrap),
                    load<F>(values + first + step));
    }
  };
  adjacent[0] = blend((node & (page_side - 1)) == page_side - 1, 0, 1, page_side);
  adjacent[1] = blend(node >= page_nodes - page_side, 1, page_side, page_nodes);
  adjacent[2] = blend((node & (page_side - 1)) == 0, 2, -1, -page_side);
  adjacent[3] = blend(node < page_side, 3, -page_side, -page_nodes);
}

template <class F>
THRONG_FN void apply(const LinkPages& kernel, int item) {
  Page& page = kernel.table.pages[item + 1];
  for (int k = 0; k < 4; ++k) {
    const int column = page.column + step_x(2 * k);
    const int row = page.row + step_y(2 * k);
    page.next[k] = min(column, row) < 0 ? 0 : find_page(kernel.table, page_place(column, row), page.field);
  }
}

}  // namespace THRONG_TARGET
}  // namespace throng
