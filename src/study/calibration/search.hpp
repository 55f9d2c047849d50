// Searches for the lowest error in the unit cube. What one asks depends only on its seed and on what it was
// told, so a calibration resumes by telling it the same again.
#pragma once

#include <memory>
#include <span>

#include "study/calibration/calibration.hpp"

namespace throng {

using Shares = std::vector<double>;

class Search {
 public:
  Search() = default;
  Search(const Search&) = delete;
  Search& operator=(const Search&) = delete;
  virtual ~Search() = default;

  /// The next places to try, which may run side by side. `progress` goes from 0 to 1.
  virtual std::vector<Shares> ask(double progress) = 0;
  virtual void tell(std::span<const double> errors) = 0;
};

/// The first front starts at `start`, and the others at random.
std::unique_ptr<Search> make_search(const CalibrationSpec& spec, int front, const Shares& start);

}  // namespace throng
