// Derivative-free minimisation in the unit cube, with an ask-and-tell interface. The points that a search
// asks for depend only on its seed and on the errors it was told, so a calibration resumes by replaying those
// errors.
#pragma once

#include <memory>
#include <span>

#include "study/calibration/calibration.hpp"

namespace throng {

/// A point of the unit cube, with one coordinate for each parameter.
using UnitPoint = std::vector<double>;

/// The normal distribution from which a search draws its points.
struct SearchDistribution {
  UnitPoint mean;
  double sigma = 0;  ///< The root mean square of the standard deviations along the axes.
};

class Search {
 public:
  Search() = default;
  Search(const Search&) = delete;
  Search& operator=(const Search&) = delete;
  virtual ~Search() = default;

  /// Returns the next points to evaluate, which may run in parallel. `progress` goes from 0 to 1. A search
  /// that has finished returns none.
  virtual std::vector<UnitPoint> ask(double progress) = 0;
  /// Reports the errors at the points of the last `ask`.
  virtual void tell(std::span<const double> errors) = 0;
  /// The generation of the points of the last `ask`, or 0. Each generation runs with seeds of its own, so
  /// that the search cannot fit the luck of a few.
  [[nodiscard]] virtual std::int64_t generation() const { return 0; }
  /// A search that has one asks for its mean last, and that is its result.
  [[nodiscard]] virtual std::optional<SearchDistribution> distribution() const { return std::nullopt; }
};

/// Creates one of the searches that run side by side. Search 0 begins at `start`, and the others at random.
std::unique_ptr<Search> make_search(const CalibrationSpec& spec, int search_index, const UnitPoint& start);

}  // namespace throng
