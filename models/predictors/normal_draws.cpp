#include "models/predictors/normal_draws.hpp"

#include <fmt/format.h>

#include <cmath>
#include <quince/core/error.hpp>

#include "compute/cholesky.hpp"
#include "core/parallel.hpp"
#include "core/random.hpp"

namespace quince::detail {
namespace {

/// Factors a covariance that is singular wherever queries meet the data or each other. Returns the
/// jitter that it took, which starts at the rounding of the `prior` variance.
double factor_semidefinite(compute::PanelMatrix& lower, const Matrix& covariance, double prior) {
  using compute::tile;
  double jitter = 1e-15 * prior;
  const auto source = [&](Index i, Index j, double* entries) {
    Eigen::Map<Matrix> block(entries, tile, tile);
    block.topLeftCorner(lower.rows_in(i), lower.rows_in(j)) =
        covariance.block(i * tile, j * tile, lower.rows_in(i), lower.rows_in(j));
    if (i == j) block.diagonal().head(lower.rows_in(i)).array() += jitter;
  };
  while (!compute::cholesky(lower, source)) {
    jitter *= 10;
    if (jitter > prior) {
      throw Error("The covariance of the queries is not positive definite",
                  "Check that they lie near the data, and that the kernel is positive definite");
    }
  }
  return jitter;
}

}  // namespace

Samples draw_normal(const NormalDraws& from, Index count, std::uint64_t seed, Index output,
                    Index outputs) {
  const Index size = from.mean.size();
  compute::PanelMatrix lower = compute::PanelMatrix::lower(size);
  const double jitter = factor_semidefinite(lower, from.covariance, from.prior_variance);

  Samples samples{Matrix(size, count)};
  parallel_for(count, [&](Index k) {
    // Streams counted from the top: a random design with the same seed counts from 0.
    Random random(seed, ~(k * outputs + output));
    Vector normal(lower.columns());
    for (double& value : normal) value = random.normal();
    Vector drawn = Vector::Zero(lower.columns());
    for (Index p = 0; p < lower.panels(); ++p) {
      compute::add_strip_times(&drawn[p * compute::tile], 1, lower.at(p, 0), normal.data(),
                               lower.end(p));
    }
    samples.values.col(k) = from.mean + drawn.head(size);
  });
  if (std::sqrt(jitter) > 1e-5) {
    samples.warnings.push_back(
        fmt::format("The samples hold independent jitter of sd {:.2g}, which their covariance "
                    "needed to factor. A rougher kernel would need less.",
                    std::sqrt(jitter) * from.unit));
  }
  return samples;
}

}  // namespace quince::detail
