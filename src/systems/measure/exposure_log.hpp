// Adds up who stood in a dense crowd, for how long, and where.
#pragma once

#include <array>
#include <unordered_map>

#include "io/archive.hpp"
#include "measure/density.hpp"
#include "parallel/communicator.hpp"
#include "population/population.hpp"

namespace throng {

constexpr std::array<int, 2> density_limits{lower_density_limit, upper_density_limit};

/// The time above one density limit, in steps.
struct Exposure {
  int steps = 0;  ///< For which anyone was above it.
  int first_step = 0;
  std::int64_t people = 0, person_steps = 0;
  std::int64_t longest = 0;  ///< The most steps of one person.
  Point worst{};             ///< The centre of the person-steps in the square that has the most.
};

/// All functions but `restore` are collective.
class ExposureLog {
 public:
  ExposureLog(Communicator& comm, const Population& population) : comm_(comm), population_(population) {}

  /// Adds a sample that stands for the `steps` up to `now`. `highest` is the highest density on any rank.
  void add(const std::vector<ExposedAgent>& agents, int highest, int now, int steps);
  [[nodiscard]] std::array<Exposure, 2> totals() const;
  void save(Archive& record) const;
  void restore(Archive& record);

 private:
  struct Span {
    int steps, first_step;
  };
  struct PersonSteps {
    int id;
    std::array<int, 2> steps;
  };
  /// Person-steps, and their moments in fixed point.
  struct Moments {
    std::int64_t steps, x, y;
  };
  struct Square {
    std::int64_t key;
    std::array<Moments, 2> sums;
  };

  std::array<int, 2>& steps_of(int id);
  /// Returns the sums of all ranks on rank 0, in the order of their keys.
  [[nodiscard]] std::vector<Square> merged_squares() const;

  Communicator& comm_;
  const Population& population_;
  std::array<Span, 2> spans_{};             ///< The same on all ranks.
  std::vector<std::array<int, 2>> people_;  ///< The steps of this rank's people. Empty until one has any.
  std::unordered_map<std::int64_t, std::array<Moments, 2>> squares_;  ///< This rank's share of the sums.
};

}  // namespace throng
