#include "study/calibration/search.hpp"

#include <nlopt.h>

#include <algorithm>
#include <cmath>
#include <semaphore>
#include <thread>

#include "core/math.hpp"
#include "core/random.hpp"
#include "study/calibration/cma_es.hpp"

namespace throng {
namespace {

class Rng {
 public:
  Rng(std::uint64_t seed, int search_index) : seed_(seed), search_index_(search_index) {}

  double uniform() { return draw(seed_, search_index_, count_++, Purpose::search).uniform(0); }

  UnitPoint random_point(std::size_t size) {
    UnitPoint point(size);
    std::ranges::generate(point, [&] { return uniform(); });
    return point;
  }

  /// Perturbs about three coordinates, because moving many at once mostly makes a point worse. Steps are
  /// reflected at the bounds.
  UnitPoint perturbed(UnitPoint point, double radius) {
    const auto size = static_cast<double>(point.size());
    const auto always_moved = static_cast<std::size_t>(uniform() * size);
    for (std::size_t k = 0; k < point.size(); ++k) {
      if (k != always_moved && uniform() * size > 2) continue;
      const double first = uniform();
      point[k] =
          std::clamp(1 - std::abs(1 - std::abs(point[k] + 2.45 * radius * (first - uniform()))), 0.0, 1.0);
    }
    return point;
  }

 private:
  std::uint64_t seed_;
  int search_index_, count_ = 0;
};

/// The base of the two searches of Aguilar Melgar (2015), section 4.5.1. Both evaluate a few neighbours of
/// the current point at a time.
class NeighborSearch : public Search {
 public:
  NeighborSearch(const CalibrationSpec& spec, Rng rng, UnitPoint start)
      : rng_(rng), current_(std::move(start)), neighbors_(spec.neighbors) {}

  std::vector<UnitPoint> ask(double progress) final {
    asked_ = {current_};
    if (std::isnan(error_)) return asked_;
    asked_.resize(neighbors_);
    std::ranges::generate(asked_, [&] { return rng_.perturbed(current_, radius(progress)); });
    return asked_;
  }

  void tell(std::span<const double> errors) final {
    const auto best = std::ranges::min_element(errors);
    if (!std::isnan(error_) && !accepts(*best)) return;
    current_ = asked_[best - errors.begin()];
    error_ = *best;
  }

 protected:
  virtual double radius(double progress) = 0;
  virtual bool accepts(double error) = 0;

  Rng rng_;
  UnitPoint current_;
  double error_ = NAN;  ///< The error at the current point, or NaN until it is known.

 private:
  std::size_t neighbors_;
  std::vector<UnitPoint> asked_;
};

/// Hill climbing with restarts. It accepts only improvements, and shortens its steps after each failure. When
/// they become tiny, or on a plateau, it restarts from a distant point.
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
    const bool is_plateau = error == error_ && radius_ == first_radius;
    radius_ *= 1 - 0.7 / static_cast<double>(current_.size() + 1);
    if (radius_ > 0.004 && !is_plateau) return false;
    current_ = rng_.perturbed(current_, 0.4);
    error_ = NAN;
    radius_ = first_radius;
    return false;
  }

  double radius_ = first_radius;
};

/// Simulated annealing. It takes large steps at first, uphill too, and cools as the trials run out.
class Annealing final : public NeighborSearch {
 public:
  using NeighborSearch::NeighborSearch;

 private:
  double radius(double progress) override {
    return radius_ = 0.25 * exp<float>(-3.5f * static_cast<float>(progress));
  }

  /// The Metropolis criterion. The temperature is a fraction of the current error, so it needs no unit.
  bool accepts(double error) override {
    return error <= error_ - radius_ * std::abs(error_) * log<float>(static_cast<float>(rng_.uniform())) ||
           std::isinf(error_);
  }

  double radius_ = 0;
};

/// Adapts NLopt to ask and tell. NLopt drives its objective function itself, so it runs in a thread that
/// hands over each point and waits for the error. After converging, it restarts from a random point.
class NloptSearch final : public Search {
 public:
  NloptSearch(const CalibrationSpec& spec, Rng rng, const UnitPoint& start)
      : optimiser_(nlopt_create(nlopt_algorithm_from_string(spec.algorithm.c_str()), start.size()),
                   nlopt_destroy),
        rng_(rng) {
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
    error_ready_.release();
    thread_.join();
  }

  std::vector<UnitPoint> ask(double /*progress*/) override {
    point_ready_.acquire();
    return {point_};
  }
  void tell(std::span<const double> errors) override {
    error_ = std::min(errors[0], 1e12);
    error_ready_.release();
  }

 private:
  void optimise(UnitPoint start) {
    // NLopt's random generator is thread-local, so it is seeded here.
    nlopt_srand(static_cast<unsigned long>(rng_.uniform() * 1e9));
    for (double error = 0; !stopping_; start = rng_.random_point(start.size())) {
      // The global algorithms would not evaluate the starting point.
      evaluate(start.size(), start.data(), nullptr, this);
      nlopt_optimize(optimiser_.get(), start.data(), &error);
    }
  }

  static double evaluate(unsigned size, const double* point, double* /*gradient*/, void* self) {
    auto& search = *static_cast<NloptSearch*>(self);
    if (!search.stopping_ && !std::ranges::equal(search.point_, std::span(point, size))) {
      search.point_.assign(point, point + size);
      search.point_ready_.release();
      search.error_ready_.acquire();
    }
    if (search.stopping_) nlopt_force_stop(search.optimiser_.get());
    return search.error_;
  }

  std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)> optimiser_;
  Rng rng_;
  UnitPoint point_;
  double error_ = 0;
  std::atomic<bool> stopping_ = false;
  std::counting_semaphore<> point_ready_{0}, error_ready_{0};
  std::thread thread_;
};

}  // namespace

std::unique_ptr<Search> make_search(const CalibrationSpec& spec, int search_index, const UnitPoint& start) {
  if (spec.search == SearchMethod::cma_es) return make_cma_es(spec, start);
  Rng rng(spec.seed, search_index);
  const UnitPoint first = search_index == 0 ? start : rng.random_point(start.size());
  if (spec.search == SearchMethod::nlopt) return std::make_unique<NloptSearch>(spec, rng, first);
  if (spec.search == SearchMethod::annealing) return std::make_unique<Annealing>(spec, rng, first);
  return std::make_unique<LocalSearch>(spec, rng, first);
}

}  // namespace throng
