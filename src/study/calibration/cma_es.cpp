// The constants are those of Hansen (2016), table 1, with positive weights only. Samples come from the
// Cholesky factor of the covariance, which spares an eigendecomposition (Krause, Arbones and Igel 2016).
#include "study/calibration/cma_es.hpp"

#include <numbers>
#include <numeric>

#include "core/random.hpp"

namespace throng {
namespace {

using RealVector = std::vector<double>;
using RealMatrix = std::vector<RealVector>;

double sum_of_squares(const RealVector& values) {
  return std::inner_product(values.begin(), values.end(), values.begin(), 0.0);
}

/// Only the lower triangle is read. The floor on the pivots keeps a converged search from a singular matrix.
RealMatrix cholesky_factor(const RealMatrix& matrix) {
  RealMatrix factor(matrix.size(), RealVector(matrix.size()));
  for (std::size_t i = 0; i < matrix.size(); ++i) {
    for (std::size_t j = 0; j <= i; ++j) {
      double rest = matrix[i][j];
      for (std::size_t k = 0; k < j; ++k) rest -= factor[i][k] * factor[j][k];
      factor[i][j] = i == j ? std::sqrt(std::max({rest, 1e-12 * matrix[i][i], 1e-200})) : rest / factor[j][j];
    }
  }
  return factor;
}

/// The search is unbounded, and mirrors at the cube's faces fold its points inside.
UnitPoint folded(RealVector point) {
  for (double& value : point) value = std::abs(value - 2 * std::round(value / 2));
  return point;
}

/// The weights of the parents, and the learning rates.
struct CmaConstants {
  RealVector weights;
  double parents;  ///< The variance effective selection mass.
  double sigma_path, damping, covariance_path, rank_one, rank_mu;
  double normal_length;  ///< The expected length of a standard normal vector.
};

CmaConstants cma_constants(double size, std::int64_t generation) {
  RealVector weights;
  for (std::int64_t rank = 1; rank <= generation / 2; ++rank)
    weights.push_back(std::log(static_cast<double>(generation + 1) / static_cast<double>(2 * rank)));
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) weight /= total;
  const double parents = 1 / sum_of_squares(weights);
  const double sigma_path = (parents + 2) / (size + parents + 5);
  const double rank_one = 2 / ((size + 1.3) * (size + 1.3) + parents);
  return {.weights = weights,
          .parents = parents,
          .sigma_path = sigma_path,
          .damping = 1 + 2 * std::max(0.0, std::sqrt((parents - 1) / (size + 1)) - 1) + sigma_path,
          .covariance_path = (4 + parents / size) / (size + 4 + 2 * parents / size),
          .rank_one = rank_one,
          .rank_mu =
              std::min(1 - rank_one, 2 * (parents - 2 + 1 / parents) / ((size + 2) * (size + 2) + parents)),
          .normal_length = std::sqrt(size) * (1 - 1 / (4 * size) + 1 / (21 * size * size))};
}

class CmaEs final : public Search {
 public:
  CmaEs(const CalibrationSpec& spec, const UnitPoint& start)
      : seed_(spec.seed),
        size_(start.size()),
        offspring_(generation_size(spec)),
        generations_((spec.trials - 2) / offspring_),
        constants_(cma_constants(static_cast<double>(size_), offspring_)),
        mean_(start),
        sigma_(spec.sigma),
        sigma_path_(size_),
        covariance_path_(size_),
        covariance_(size_, RealVector(size_)) {
    for (std::size_t k = 0; k < size_; ++k) covariance_[k][k] = 1;
  }

  std::vector<UnitPoint> ask(double /*progress*/) override {
    if (generation() == 0)
      return round_ > generations_ + 1 ? std::vector<UnitPoint>{} : std::vector<UnitPoint>{folded(mean_)};
    const RealMatrix factor = cholesky_factor(covariance_);
    normals_.assign(offspring_, RealVector(size_));
    steps_ = normals_;
    std::vector<UnitPoint> points;
    for (int child = 0; child < offspring_; ++child) {
      RealVector point = mean_;
      for (std::size_t i = 0; i < size_; ++i) {
        normals_[child][i] = next_normal();
        for (std::size_t k = 0; k <= i; ++k) steps_[child][i] += factor[i][k] * normals_[child][k];
        point[i] += sigma_ * steps_[child][i];
      }
      points.push_back(folded(point));
    }
    return points;
  }

  void tell(std::span<const double> errors) override {
    if (generation() > 0) {
      std::vector<std::size_t> order(errors.size());
      std::iota(order.begin(), order.end(), 0);
      std::ranges::stable_sort(order, {}, [&](std::size_t child) { return errors[child]; });
      adapt(order);
    }
    ++round_;
  }

  [[nodiscard]] std::int64_t generation() const override { return round_ <= generations_ ? round_ : 0; }
  [[nodiscard]] std::optional<SearchDistribution> distribution() const override {
    double trace = 0;
    for (std::size_t k = 0; k < size_; ++k) trace += covariance_[k][k];
    return SearchDistribution{.mean = folded(mean_),
                              .sigma = sigma_ * std::sqrt(trace / static_cast<double>(size_))};
  }

 private:
  /// The Box-Muller transform.
  double next_normal() {
    const Draw random = draw(seed_, 0, draws_++, Purpose::search);
    return std::sqrt(-2 * std::log(double{random.uniform(0)})) *
           std::cos(2 * std::numbers::pi * random.uniform(1));
  }

  [[nodiscard]] RealVector recombine(const RealMatrix& children,
                                     const std::vector<std::size_t>& order) const {
    RealVector sum(size_);
    for (std::size_t rank = 0; rank < constants_.weights.size(); ++rank) {
      for (std::size_t i = 0; i < size_; ++i) sum[i] += constants_.weights[rank] * children[order[rank]][i];
    }
    return sum;
  }

  void extend_path(RealVector& path, double rate, const RealVector& step) const {
    for (std::size_t i = 0; i < size_; ++i)
      path[i] = (1 - rate) * path[i] + std::sqrt(rate * (2 - rate) * constants_.parents) * step[i];
  }

  void adapt(const std::vector<std::size_t>& order) {
    const auto& [weights, parents, sigma_rate, damping, path_rate, rank_one, rank_mu, normal_length] =
        constants_;
    const RealVector step = recombine(steps_, order);
    for (std::size_t i = 0; i < size_; ++i) mean_[i] += sigma_ * step[i];
    extend_path(sigma_path_, sigma_rate, recombine(normals_, order));
    const double path_length = std::sqrt(sum_of_squares(sigma_path_)) / normal_length;
    // While the step size is still growing fast, the covariance's path pauses.
    const bool pauses = path_length / std::sqrt(1 - std::pow(1 - sigma_rate, 2 * round_)) >=
                        1.4 + 2 / static_cast<double>(size_ + 1);
    extend_path(covariance_path_, path_rate, pauses ? RealVector(size_) : step);
    const double kept = 1 - rank_one - rank_mu + (pauses ? rank_one * path_rate * (2 - path_rate) : 0);
    for (std::size_t i = 0; i < size_; ++i) {
      for (std::size_t j = 0; j <= i; ++j) {
        double& entry = covariance_[i][j];
        entry = kept * entry + rank_one * covariance_path_[i] * covariance_path_[j];
        for (std::size_t rank = 0; rank < weights.size(); ++rank)
          entry += rank_mu * weights[rank] * steps_[order[rank]][i] * steps_[order[rank]][j];
      }
    }
    sigma_ *= std::exp(sigma_rate / damping * (path_length - 1));
    // Steps wider than the cube only fold back into it.
    if (const double spread = distribution().value_or(SearchDistribution{}).sigma; spread > 0.5)
      sigma_ *= 0.5 / spread;
  }

  std::uint64_t seed_;
  std::size_t size_;
  std::int64_t offspring_, generations_;
  CmaConstants constants_;
  std::int64_t round_ = 0;  ///< Round 0 is the start, and the one after the last generation is the mean.
  int draws_ = 0;
  RealVector mean_;
  double sigma_;
  RealVector sigma_path_, covariance_path_;
  RealMatrix covariance_;       ///< The lower triangle.
  RealMatrix normals_, steps_;  ///< Each child's standard normal vector, and that times the Cholesky factor.
};

}  // namespace

std::int64_t generation_size(const CalibrationSpec& spec) {
  return spec.generation.value_or(
      4 + static_cast<std::int64_t>(3 * std::log(static_cast<double>(spec.parameters.size()))));
}

std::unique_ptr<Search> make_cma_es(const CalibrationSpec& spec, const UnitPoint& start) {
  return std::make_unique<CmaEs>(spec, start);
}

}  // namespace throng
