#include "backend/cpu/incremental_sort.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <utility>

#include "backend/cpu/thread_pool.hpp"

namespace throng {
namespace {

constexpr int min_part_size = 4096;
/// Small parts fit in the cache and balance the load, but the merge is quadratic in their number.
constexpr int default_parts = 16;
constexpr int strip_size = 256;
constexpr std::uint64_t max_sort_key = std::numeric_limits<std::uint64_t>::max();

std::uint64_t sort_key(const SortJob& job, int index) {
  return static_cast<std::uint64_t>(job.keys[index]) << 32 | static_cast<std::uint32_t>(job.ids[index]);
}

/// An agent is a stayer if its key is unchanged, or still lies between the keys of the agents on either side.
void mark_stayers(const SortJob& job, int first, int size, int (&stays)[strip_size]) {
  const int* keys = job.keys + first;
  const int* old = job.old_keys + first;
  for (int k = 0; k < size; ++k) stays[k] = int{keys[k] == old[k]};
  for (int k = int{first == 0}, end = std::min(size, job.count - 1 - first); k < end; ++k)
    stays[k] |= int{keys[k] > keys[k - 1]} & int{keys[k] > old[k - 1]} & int{keys[k] < old[k + 1]};
}

/// A stable LSD radix sort by `key`, which skips digits that all items share. The result is in `items`.
template <class Item>
void radix_sort(Item* items, Item* buffer, int count) {
  constexpr int bits = 8;
  constexpr int digits = 4;
  constexpr int mask = (1 << bits) - 1;
  std::array<std::array<int, mask + 1>, digits> starts{};
  for (int k = 0; k < count; ++k) {
    for (int digit = 0; digit < digits; ++digit) ++starts[digit][items[k].key >> (digit * bits) & mask];
  }
  Item* from = items;
  for (int digit = 0; digit < digits; ++digit) {
    if (starts[digit][from[0].key >> (digit * bits) & mask] == count) continue;
    int total = 0;
    for (int& start : starts[digit]) total += std::exchange(start, total);
    for (int k = 0; k < count; ++k) buffer[starts[digit][from[k].key >> (digit * bits) & mask]++] = from[k];
    std::swap(from, buffer);
  }
  if (from != items) std::copy_n(from, count, items);
}

}  // namespace

void IncrementalSort::reserve(int capacity, int threads) {
  stayers_.resize(capacity);
  movers_.resize(capacity);
  buffer_.resize(capacity);
  threads_ = threads;
  parts_.resize(std::max(threads, default_parts));
}

void IncrementalSort::split(const SortJob& job, Part& range) {
  int* stayers = stayers_.data() + range.begin;
  Mover* movers = movers_.data() + range.begin;
  int stayed = 0;
  range.movers = 0;
  for (int first = range.begin; first < range.end; first += strip_size) {
    const int size = std::min(strip_size, range.end - first);
    int stays[strip_size];
    int others[strip_size];
    int moved = 0;
    mark_stayers(job, first, size, stays);
    for (int k = 0; k < size; ++k) {
      // Writing both and advancing one avoids a branch that cannot be predicted.
      stayers[stayed] = others[moved] = first + k;
      stayed += stays[k];
      moved += 1 - stays[k];
    }
    for (int k = 0; k < moved; ++k) movers[range.movers++] = {job.keys[others[k]], others[k]};
  }
  range.stayers = stayed;
}

void IncrementalSort::sort_movers(const SortJob& job, const Part& range) {
  Mover* movers = movers_.data() + range.begin;
  const auto by_sort_key = [&](Mover a, Mover b) { return sort_key(job, a.index) < sort_key(job, b.index); };
  if (range.movers < 64) {
    std::sort(movers, movers + range.movers, by_sort_key);
    return;
  }
  radix_sort(movers, buffer_.data() + range.begin, range.movers);
  for (int begin = 0, end = 1; begin < range.movers; begin = end++) {
    while (end < range.movers && movers[end].key == movers[begin].key) ++end;
    if (end - begin > 1) std::sort(movers + begin, movers + end, by_sort_key);
  }
}

/// Writes the part's stayers, and all movers that sort between its first stayer and the next part's.
void IncrementalSort::merge(const SortJob& job, int part, int parts) {
  const auto first_key = [&](int which) {
    if (which == 0) return std::uint64_t{0};
    while (which < parts && parts_[which].stayers == 0) ++which;
    return which < parts ? sort_key(job, stayers_[parts_[which].begin]) : max_sort_key;
  };
  const auto movers_below = [&](const Part& range, std::uint64_t key) {
    const Mover* movers = movers_.data() + range.begin;
    return std::partition_point(movers, movers + range.movers,
                                [&](Mover mover) { return sort_key(job, mover.index) < key; });
  };
  const std::uint64_t low = first_key(part);
  const std::uint64_t high = first_key(part + 1);
  int movers_before = 0;
  int stayers_before = 0;
  for (int other = 0; other < parts; ++other) {
    movers_before +=
        static_cast<int>(movers_below(parts_[other], low) - (movers_.data() + parts_[other].begin));
    if (other < part) stayers_before += parts_[other].stayers;
  }
  Mover* const incoming = buffer_.data() + movers_before;
  Mover* end = incoming;
  for (int other = 0; other < parts; ++other) {
    // This merges in place from the back. It is cheap, since few movers come from other parts.
    const Mover* from = movers_below(parts_[other], low);
    const Mover* next = movers_below(parts_[other], high);
    Mover* kept = end;
    end += next - from;
    for (Mover* out = end; next != from;) {
      const bool keep = kept != incoming && sort_key(job, kept[-1].index) > sort_key(job, next[-1].index);
      *--out = keep ? *--kept : *--next;
    }
  }
  int* out = job.order + stayers_before + movers_before;
  const int* stayer = stayers_.data() + parts_[part].begin;
  const int* const last_stayer = stayer + parts_[part].stayers;
  for (const Mover* mover = incoming; mover != end; ++mover) {
    const std::uint64_t key = sort_key(job, mover->index);
    while (stayer != last_stayer && sort_key(job, *stayer) < key) *out++ = *stayer++;
    *out++ = mover->index;
  }
  std::copy(stayer, last_stayer, out);
}

void IncrementalSort::sort(const SortJob& job) {
  sort_in_parts(job);
  if (parts_[0].stayers > 0) return;
  // Only the first sort of a crowd fills these arrays, so their pages go back to the system.
  for (auto* list : {&movers_, &buffer_}) discard_pages(list->data(), list->size() * sizeof(Mover));
}

void IncrementalSort::sort_in_parts(const SortJob& job) {
  // New agents are unsorted, so their movers go to every part. With many of them, fewer parts are faster.
  const bool few_are_new = job.old_keys[job.count - 1 - job.count / default_parts] >= 0;
  const int parts =
      std::clamp(job.count / min_part_size, 1, few_are_new ? static_cast<int>(parts_.size()) : threads_);
  const Wake wake = few_are_new ? Wake::when_worthwhile : Wake::at_once;
  const auto prepare = [&](int part) {
    Part& range = parts_[part];
    range.begin = static_cast<int>(std::int64_t{job.count} * part / parts);
    range.end = static_cast<int>(std::int64_t{job.count} * (part + 1) / parts);
    split(job, range);
    sort_movers(job, range);
  };
  for_each_chunk(parts, threads_, wake, prepare);
  for_each_chunk(parts, threads_, wake, [&](int part) { merge(job, part, parts); });
}

}  // namespace throng
