#include "backend/cpu/incremental_sort.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <utility>

namespace throng {
namespace {

constexpr int least_part = 4096;
/// Several parts to a thread stay in its cache and even out the work, but each must look at all the others.
constexpr int usual_parts = 16;
constexpr int slice = 256;
constexpr std::uint64_t last_rank = std::numeric_limits<std::uint64_t>::max();

std::uint64_t rank_of(const SortJob& job, int index) {
  return static_cast<std::uint64_t>(job.keys[index]) << 32 | static_cast<std::uint32_t>(job.ids[index]);
}

/// Those stay in order whose key is the same, or still lies between those of the agents on either side.
void mark_stayers(const SortJob& job, int first, int size, int (&stays)[slice]) {
  const int* keys = job.keys + first;
  const int* old = job.old_keys + first;
  for (int k = 0; k < size; ++k) stays[k] = int{keys[k] == old[k]};
  for (int k = int{first == 0}, end = std::min(size, job.count - 1 - first); k < end; ++k)
    stays[k] |= int{keys[k] > keys[k - 1]} & int{keys[k] > old[k - 1]} & int{keys[k] < old[k + 1]};
}

/// Stable, by `key`. The result is in `items`.
template <class Item>
void radix_sort(Item* items, Item* spare, int count) {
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
    for (int k = 0; k < count; ++k) spare[starts[digit][from[k].key >> (digit * bits) & mask]++] = from[k];
    std::swap(from, spare);
  }
  if (from != items) std::copy_n(from, count, items);
}

}  // namespace

void Resorter::reserve(int capacity, int threads) {
  stayers_.resize(capacity);
  movers_.resize(capacity);
  spare_.resize(capacity);
  threads_ = threads;
  shares_.resize(std::max(threads, usual_parts));
}

void Resorter::split(const SortJob& job, Share& share) {
  int* stayers = stayers_.data() + share.begin;
  Mover* movers = movers_.data() + share.begin;
  int stayed = 0;
  share.movers = 0;
  for (int first = share.begin; first < share.end; first += slice) {
    const int size = std::min(slice, share.end - first);
    int stays[slice];
    int others[slice];
    int moved = 0;
    mark_stayers(job, first, size, stays);
    for (int k = 0; k < size; ++k) {
      // Writing both and advancing one avoids a branch that cannot be predicted.
      stayers[stayed] = others[moved] = first + k;
      stayed += stays[k];
      moved += 1 - stays[k];
    }
    for (int k = 0; k < moved; ++k) movers[share.movers++] = {job.keys[others[k]], others[k]};
  }
  share.stayers = stayed;
}

void Resorter::sort_movers(const SortJob& job, const Share& share) {
  Mover* movers = movers_.data() + share.begin;
  const auto by_rank = [&](Mover a, Mover b) { return rank_of(job, a.index) < rank_of(job, b.index); };
  if (share.movers < 64) {
    std::sort(movers, movers + share.movers, by_rank);
    return;
  }
  radix_sort(movers, spare_.data() + share.begin, share.movers);
  for (int begin = 0, end = 1; begin < share.movers; begin = end++) {
    while (end < share.movers && movers[end].key == movers[begin].key) ++end;
    if (end - begin > 1) std::sort(movers + begin, movers + end, by_rank);
  }
}

/// A part writes its own stayers, and the movers of all parts that fall between them and the next part's.
void Resorter::merge(const SortJob& job, int part, int parts) {
  const auto first_rank = [&](int which) {
    if (which == 0) return std::uint64_t{0};
    while (which < parts && shares_[which].stayers == 0) ++which;
    return which < parts ? rank_of(job, stayers_[shares_[which].begin]) : last_rank;
  };
  const auto movers_below = [&](const Share& share, std::uint64_t rank) {
    const Mover* movers = movers_.data() + share.begin;
    return std::partition_point(movers, movers + share.movers,
                                [&](Mover mover) { return rank_of(job, mover.index) < rank; });
  };
  const std::uint64_t low = first_rank(part);
  const std::uint64_t high = first_rank(part + 1);
  int movers_before = 0;
  int place = 0;
  for (int other = 0; other < parts; ++other) {
    movers_before +=
        static_cast<int>(movers_below(shares_[other], low) - (movers_.data() + shares_[other].begin));
    if (other < part) place += shares_[other].stayers;
  }
  Mover* const incoming = spare_.data() + movers_before;
  Mover* end = incoming;
  for (int other = 0; other < parts; ++other) {
    // Merged in from the back. Few come from other parts, and those belong at one of the ends.
    const Mover* from = movers_below(shares_[other], low);
    const Mover* next = movers_below(shares_[other], high);
    Mover* kept = end;
    end += next - from;
    for (Mover* out = end; next != from;) {
      const bool keep = kept != incoming && rank_of(job, kept[-1].index) > rank_of(job, next[-1].index);
      *--out = keep ? *--kept : *--next;
    }
  }
  int* out = job.order + place + movers_before;
  const int* stayer = stayers_.data() + shares_[part].begin;
  const int* const last_stayer = stayer + shares_[part].stayers;
  for (const Mover* mover = incoming; mover != end; ++mover) {
    const std::uint64_t rank = rank_of(job, mover->index);
    while (stayer != last_stayer && rank_of(job, *stayer) < rank) *out++ = *stayer++;
    *out++ = mover->index;
  }
  std::copy(stayer, last_stayer, out);
}

void Resorter::sort(const SortJob& job) {
  sort_in_parts(job);
  if (shares_[0].stayers > 0) return;
  // Only a new crowd fills these.
  for (auto* list : {&movers_, &spare_}) forget_pages(list->data(), list->size() * sizeof(Mover));
}

void Resorter::sort_in_parts(const SortJob& job) {
  // Newcomers are in no order, so each part of them must be merged into all the others.
  const bool few_are_new = job.old_keys[job.count - 1 - job.count / usual_parts] >= 0;
  const int parts =
      std::clamp(job.count / least_part, 1, few_are_new ? static_cast<int>(shares_.size()) : threads_);
  const auto prepare = [&](int part) {
    Share& share = shares_[part];
    share.begin = static_cast<int>(std::int64_t{job.count} * part / parts);
    share.end = static_cast<int>(std::int64_t{job.count} * (part + 1) / parts);
    split(job, share);
    sort_movers(job, share);
  };
  if (parts == 1) {
    prepare(0);
    merge(job, 0, 1);
    return;
  }
#pragma omp parallel num_threads(threads_)
  {
#pragma omp for schedule(dynamic)
    for (int part = 0; part < parts; ++part) prepare(part);
#pragma omp for schedule(dynamic)
    for (int part = 0; part < parts; ++part) merge(job, part, parts);
  }
}

}  // namespace throng
