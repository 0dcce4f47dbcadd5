// The mean is a sum of kernels and monomials, and so is the posterior covariance with any one site.
#include "models/solvers/dense/pointwise.hpp"

#include "core/parallel.hpp"
#include "core/stacked.hpp"
#include "models/covariance/expansion.hpp"

namespace quince::detail {
namespace {

class DensePointwise final : public PointwisePosterior {
 public:
  explicit DensePointwise(const DensePosterior& posterior)
      : posterior_(posterior), expansion_(posterior.prior(), posterior.problem().sites.points) {}

  Vector mean_gradient(const VectorView& point) const override {
    return gradient_of(posterior_.solution(), point);
  }

  // ∇ var(f(u) - Σ wᵢ f(oᵢ)) is twice the gradient of that difference's covariance with f.
  Vector variance_gradient(const VectorView& point, const PointsView& others,
                           const VectorView& weights) const override {
    const DenseSystem& system = posterior_.factor()->system;
    const Sites sites{stacked(Points(point.transpose()), Points(others))};
    Vector signs(sites.size());
    signs << 1, -weights;
    const Covariance& prior = system.covariance();
    const Vector cross = prior.between(system.scaled_sites(), prior.prepare(sites)) * signs;
    Vector half = gradient_of(
        system.correction(cross, system.trend().evaluate(sites).transpose() * signs), point);
    if (others.rows() > 0) half -= KernelExpansion(prior, others).gradient(point, weights);
    return 2 * half;
  }

  Matrix swapped_means(const PointsView& a, const PointsView& b,
                       const Swaps& swaps) const override {
    const Solution& solution = posterior_.solution();
    Matrix means(a.rows(), std::ssize(swaps) + 1);
    parallel_chunks(a.rows(), 64, [&](Index begin, Index end) {
      const auto own = a.middleRows(begin, end - begin);
      const auto other = b.middleRows(begin, end - begin);
      auto block = means.middleRows(begin, end - begin);
      block = expansion_.swapped(own, other, swaps, solution.weights);
      if (solution.trend.size() <= 1) {
        block.array() += solution.trend.sum();
        return;
      }
      const Vector trend =
          posterior_.monomials().evaluate({swapped_points(own, other, swaps)}) * solution.trend;
      block += trend.reshaped(block.rows(), block.cols());
    });
    return means;
  }

 private:
  Vector gradient_of(const Solution& sum, const VectorView& point) const {
    return expansion_.gradient(point, sum.weights) +
           posterior_.monomials().gradient(point, sum.trend);
  }

  const DensePosterior& posterior_;
  KernelExpansion expansion_;
};

}  // namespace

std::unique_ptr<const PointwisePosterior> dense_pointwise(const DensePosterior& posterior) {
  return std::make_unique<DensePointwise>(posterior);
}

}  // namespace quince::detail
