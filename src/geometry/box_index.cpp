#include "geometry/box_index.hpp"

// Boost 1.74 includes its own deprecated headers.
#define BOOST_ALLOW_DEPRECATED_HEADERS
#include <boost/geometry/algorithms/disjoint.hpp>
#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>
#include <boost/iterator/function_output_iterator.hpp>

#include <atomic>
#include <mutex>

namespace throng {
namespace {

namespace bg = boost::geometry;

/// An inclusive range of grid cells. Its coordinates are whole numbers.
using CellRange = bg::model::box<bg::model::point<double, 2, bg::cs::cartesian>>;

CellRange cells_of(const Box& box, double cell_size) {
  return {{std::floor(box.low.x / cell_size), std::floor(box.low.y / cell_size)},
          {std::floor(box.high.x / cell_size), std::floor(box.high.y / cell_size)}};
}

}  // namespace

/// The first query bulk-loads the R-tree, which is quicker and gives a better tree than inserting one by one.
class BoxIndex::Tree {
 public:
  void add(const CellRange& cells, int number) {
    pending_.emplace_back(cells, number);
    loaded_.store(false, std::memory_order_relaxed);
  }

  std::vector<int> intersecting(const CellRange& cells) {
    if (!loaded_) load();
    std::vector<int> numbers;
    rtree_.query(bg::index::intersects(cells), boost::make_function_output_iterator([&](const Item& item) {
                   numbers.push_back(item.second);
                 }));
    return numbers;
  }

 private:
  using Item = std::pair<CellRange, int>;
  using RTree = bg::index::rtree<Item, bg::index::linear<16>>;

  void load() {
    const std::scoped_lock lock(mutex_);
    if (loaded_) return;
    pending_.insert(pending_.end(), rtree_.begin(), rtree_.end());
    rtree_ = RTree(std::exchange(pending_, {}));
    loaded_ = true;
  }

  RTree rtree_;
  std::vector<Item> pending_;
  std::atomic<bool> loaded_ = true;
  std::mutex mutex_;
};

BoxIndex::BoxIndex(double cell_size) : cell_size_(cell_size), tree_(std::make_unique<Tree>()) {}
BoxIndex::BoxIndex(BoxIndex&&) noexcept = default;
BoxIndex& BoxIndex::operator=(BoxIndex&&) noexcept = default;
BoxIndex::~BoxIndex() = default;

void BoxIndex::add(const Box& box, int number) {
  if (!box.empty()) tree_->add(cells_of(box, cell_size_), number);
}

void BoxIndex::add(const LineSegment& edge, double margin, int number) {
  const int parts = static_cast<int>(length(edge.along()) / cell_size_) + 1;
  for (int k = 0; k < parts; ++k)
    add(Box::around({edge.at(1.0 * k / parts), edge.at((k + 1.0) / parts)}).grown(margin), number);
}

std::vector<int> BoxIndex::near(const Box& box) const {
  std::vector<int> numbers = tree_->intersecting(cells_of(box, cell_size_));
  std::ranges::sort(numbers);
  numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
  return numbers;
}

}  // namespace throng
