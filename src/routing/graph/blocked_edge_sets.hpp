// The sets of edges that agents know to be blocked. Sets are interned, so agents who know the same have the
// same number.
#pragma once
#include <algorithm>
#include <cassert>
#include <map>
#include <vector>

namespace throng {

class BlockedEdgeSets {
 public:
  /// Set 0 is empty.
  BlockedEdgeSets() { with(0, {}); }

  /// Returns a set's edges, ascending.
  [[nodiscard]] const std::vector<int>& operator[](int blocked_set) const {
    assert(blocked_set >= 0 && blocked_set < size());
    return *sets_[blocked_set];
  }
  [[nodiscard]] int size() const { return static_cast<int>(sets_.size()); }

  /// Returns the number of the union of a set and more edges.
  int with(int blocked_set, std::vector<int> edges) {
    if (blocked_set > 0) edges.insert(edges.end(), sets_[blocked_set]->begin(), sets_[blocked_set]->end());
    std::ranges::sort(edges);
    edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
    const auto [entry, is_new] = numbers_.try_emplace(std::move(edges), size());
    if (is_new) sets_.push_back(&entry->first);
    return entry->second;
  }

 private:
  std::map<std::vector<int>, int> numbers_;
  std::vector<const std::vector<int>*> sets_;
};

}  // namespace throng
