#include "study/calibration/search.hpp"

#include <nlopt.h>

#include <algorithm>
#include <cmath>
#include <semaphore>
#include <thread>

#include "core/math.hpp"
#include "core/random.hpp"

namespace throng {
namespace {

class Rng {
 public:
  Rng(std::uint64_t seed, int front) : seed_(seed), front_(front) {}

  double uniform() { return draw(seed_, front_, count_++, Purpose::search).uniform(0); }

  Shares anywhere(std::size_t size) {
    Shares place(size);
    std::ranges::generate(place, [&] { return uniform(); });
    return place;
  }

  /// Moves about three coordinates, since most moves of many at once are for the worse. The bounds reflect.
  Shares near(Shares place, double radius) {
    const auto size = static_cast<double>(place.size());
    const auto certain = static_cast<std::size_t>(uniform() * size);
    for (std::size_t k = 0; k < place.size(); ++k) {
      if (k != certain && uniform() * size > 2) continue;
      const double first = uniform();
      place[k] =
          std::clamp(1 - std::abs(1 - std::abs(place[k] + 2.45 * radius * (first - uniform()))), 0.0, 1.0);
    }
    return place;
  }

 private:
  std::uint64_t seed_;
  int front_, count_ = 0;
};

/// Both searches of Aguilar Melgar (2015), section 4.5.1, try a few neighbours of a parent at a time.
class NeighborSearch : public Search {
 public:
  NeighborSearch(const CalibrationSpec& spec, Rng dice, Shares start)
      : dice_(dice), parent_(std::move(start)), neighbors_(spec.neighbors) {}

  std::vector<Shares> ask(double progress) final {
    asked_ = {parent_};
    if (std::isnan(error_)) return asked_;
    asked_.resize(neighbors_);
    std::ranges::generate(asked_, [&] { return dice_.near(parent_, radius(progress)); });
    return asked_;
  }

  void tell(std::span<const double> errors) final {
    const auto best = std::ranges::min_element(errors);
    if (!std::isnan(error_) && !accepts(*best)) return;
    parent_ = asked_[best - errors.begin()];
    error_ = *best;
  }

 protected:
  virtual double radius(double progress) = 0;
  virtual bool accepts(double error) = 0;

  Rng dice_;
  Shares parent_;
  double error_ = NAN;  ///< The parent's; NaN until it is known.

 private:
  std::size_t neighbors_;
  std::vector<Shares> asked_;
};

/// Moves only downhill, in smaller steps after each failure. When they are tiny, or the ground is level, it
/// starts again, far off.
class LocalSearch final : public NeighborSearch {
 public:
  using NeighborSearch::NeighborSearch;

 private:
  static constexpr double first_radius = 0.15;

  double radius(double /*progress*/) override { return radius_; }

  bool accepts(double error) override {
    if (error < error_) {
      radius_ = std::min(radius_ * 1.25, first_radius);
      return true;
    }
    const bool level = error == error_ && radius_ == first_radius;
    radius_ *= 1 - 0.7 / static_cast<double>(parent_.size() + 1);
    if (radius_ > 0.004 && !level) return false;
    parent_ = dice_.near(parent_, 0.4);
    error_ = NAN;
    radius_ = first_radius;
    return false;
  }

  double radius_ = first_radius;
};

/// Takes large steps at first, also uphill, and settles as the trials run out.
class Annealing final : public NeighborSearch {
 public:
  using NeighborSearch::NeighborSearch;

 private:
  double radius(double progress) override {
    return radius_ = 0.25 * exp<float>(-3.5f * static_cast<float>(progress));
  }

  /// The temperature is a share of the parent's error, so it needs no unit.
  bool accepts(double error) override {
    return error <= error_ - radius_ * std::abs(error_) * log<float>(static_cast<float>(dice_.uniform())) ||
           std::isinf(error_);
  }

  double radius_ = 0;
};

/// NLopt calls its objective, so it runs in a thread that hands over each place and waits for the error.
/// Whenever it has converged, it starts again at random.
class NloptSearch final : public Search {
 public:
  NloptSearch(const CalibrationSpec& spec, Rng dice, const Shares& start)
      : optimiser_(nlopt_create(nlopt_algorithm_from_string(spec.algorithm.c_str()), start.size()),
                   nlopt_destroy),
        dice_(dice) {
    nlopt_opt optimiser = optimiser_.get();
    if (optimiser == nullptr) throw std::runtime_error("NLopt lacks the algorithm " + spec.algorithm);
    nlopt_set_lower_bounds1(optimiser, 0);
    nlopt_set_upper_bounds1(optimiser, 1);
    nlopt_set_initial_step1(optimiser, 0.2);
    if (spec.algorithm.starts_with("LN")) nlopt_set_xtol_abs1(optimiser, 0.002);
    nlopt_set_min_objective(optimiser, evaluate, this);
    thread_ = std::thread([this, start] { optimise(start); });
  }

  ~NloptSearch() override {
    stopping_ = true;
    told_.release();
    thread_.join();
  }

  std::vector<Shares> ask(double /*progress*/) override {
    asks_.acquire();
    return {place_};
  }
  void tell(std::span<const double> errors) override {
    error_ = std::min(errors[0], 1e12);
    told_.release();
  }

 private:
  void optimise(Shares start) {
    nlopt_srand(static_cast<unsigned long>(dice_.uniform() * 1e9));  // its generator belongs to the thread
    for (double error = 0; !stopping_; start = dice_.anywhere(start.size())) {
      evaluate(start.size(), start.data(), nullptr, this);  // the global algorithms pass it over
      nlopt_optimize(optimiser_.get(), start.data(), &error);
    }
  }

  static double evaluate(unsigned size, const double* place, double* /*gradient*/, void* self) {
    auto& search = *static_cast<NloptSearch*>(self);
    if (!search.stopping_ && !std::ranges::equal(search.place_, std::span(place, size))) {
      search.place_.assign(place, place + size);
      search.asks_.release();
      search.told_.acquire();
    }
    if (search.stopping_) nlopt_force_stop(search.optimiser_.get());
    return search.error_;
  }

  std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)> optimiser_;
  Rng dice_;
  Shares place_;
  double error_ = 0;
  std::atomic<bool> stopping_ = false;
  std::counting_semaphore<> asks_{0}, told_{0};
  std::thread thread_;
};

}  // namespace

std::unique_ptr<Search> make_search(const CalibrationSpec& spec, int front, const Shares& start) {
  Rng dice(spec.seed, front);
  const Shares first = front == 0 ? start : dice.anywhere(start.size());
  if (spec.search == "nlopt") return std::make_unique<NloptSearch>(spec, dice, first);
  if (spec.search == "annealing") return std::make_unique<Annealing>(spec, dice, first);
  return std::make_unique<LocalSearch>(spec, dice, first);
}

}  // namespace throng
