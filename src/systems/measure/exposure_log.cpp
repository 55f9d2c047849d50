#include "systems/measure/exposure_log.hpp"

#include <map>

namespace throng {
namespace {

/// Squares are 2 m wide.
constexpr int exposure_square_shift = 14;

template <class Row>
std::vector<Row> rows_on_root(Communicator& comm, std::vector<Row> own) {
  std::vector<std::vector<Row>> lists(comm.size());
  lists[0] = std::move(own);
  return comm.all_to_all_joined(std::move(lists));
}

}  // namespace

std::array<int, 2>& ExposureLog::steps_of(int id) {
  people_.resize(population_.people.size());
  return people_[id - population_.first_id];
}

void ExposureLog::add(const std::vector<ExposedAgent>& agents, int highest, int now, int steps) {
  for (std::size_t k = 0; k < density_limits.size() && highest > density_limits[k]; ++k) {
    if (spans_[k].steps == 0) spans_[k].first_step = now;
    spans_[k].steps += steps;
  }
  std::vector<std::vector<ExposedAgent>> by_owner(comm_.size());
  for (const ExposedAgent& agent : agents) by_owner[population_.rank_of(agent.id)].push_back(agent);
  for (const ExposedAgent& agent : comm_.all_to_all_joined(std::move(by_owner))) {
    auto& square =
        squares_[std::int64_t{agent.y >> exposure_square_shift} << 32 | agent.x >> exposure_square_shift];
    for (std::size_t k = 0; k < density_limits.size() && agent.density > density_limits[k]; ++k) {
      steps_of(agent.id)[k] += steps;
      square[k].steps += steps;
      square[k].x += std::int64_t{agent.x} * steps;
      square[k].y += std::int64_t{agent.y} * steps;
    }
  }
}

std::vector<ExposureLog::Square> ExposureLog::merged_squares() const {
  std::vector<Square> squares;
  squares.reserve(squares_.size());
  for (const auto& [key, sums] : squares_) squares.push_back({key, sums});
  std::map<std::int64_t, std::array<Moments, 2>> merged;
  for (const Square& square : rows_on_root(comm_, std::exchange(squares, {}))) {
    for (std::size_t k = 0; k < square.sums.size(); ++k) {
      Moments& sum = merged[square.key][k];
      sum = {sum.steps + square.sums[k].steps, sum.x + square.sums[k].x, sum.y + square.sums[k].y};
    }
  }
  for (const auto& [key, sums] : merged) squares.push_back({key, sums});
  return squares;
}

std::array<Exposure, 2> ExposureLog::totals() const {
  std::array<Exposure, 2> totals;
  const std::vector<Square> squares = merged_squares();
  for (std::size_t k = 0; k < totals.size() && spans_[k].steps > 0; ++k) {
    Exposure& total = totals[k] = {.steps = spans_[k].steps, .first_step = spans_[k].first_step};
    for (const std::array<int, 2>& steps : people_) {
      total.people += int{steps[k] > 0};
      total.person_steps += steps[k];
      total.longest = std::max<std::int64_t>(total.longest, steps[k]);
    }
    total.people = comm_.all_reduced(total.people);
    total.person_steps = comm_.all_reduced(total.person_steps);
    total.longest = comm_.all_reduced(total.longest, Communicator::Op::max);
    Moments worst{};
    for (const Square& square : squares) {
      if (square.sums[k].steps > worst.steps) worst = square.sums[k];
    }
    comm_.broadcast(&worst, sizeof worst);
    if (worst.steps == 0) continue;
    total.worst = {to_metres(static_cast<int>(worst.x / worst.steps)),
                   to_metres(static_cast<int>(worst.y / worst.steps))};
  }
  return totals;
}

void ExposureLog::save(Archive& record) const {
  std::vector<PersonSteps> people;
  for (int k = 0; k < std::ssize(people_); ++k) {
    if (people_[k][0] > 0) people.push_back({population_.first_id + k, people_[k]});
  }
  people = rows_on_root(comm_, std::move(people));
  std::vector<Square> squares = merged_squares();
  std::array<Span, 2> spans = spans_;
  record(spans, people, squares);
}

void ExposureLog::restore(Archive& record) {
  std::vector<PersonSteps> people;
  std::vector<Square> squares;
  record(spans_, people, squares);
  for (const auto& [id, steps] : people) {
    if (id >= population_.first_id && id < population_.end_id()) steps_of(id) = steps;
  }
  if (!comm_.is_root()) return;
  for (const auto& [key, sums] : squares) squares_[key] = sums;
}

}  // namespace throng
