#include "models/covariance/covariance.hpp"

#include <gtest/gtest.h>

namespace quince::detail {
namespace {

TEST(Covariance, BetweenDerivativesMatchesFiniteDifferences) {
  const CovarianceFamily family{radial_functions(Kernel::matern52(), 2)};
  const auto covariance = family.at({{{1.5, Vector{{0.7, 2}}}}});
  const Points a{{0.1, 0.2}};
  const Points b{{0.5, 0.9}};
  for (int p = Sites::value; p < 2; ++p) {
    for (int q = 0; q < 2; ++q) {
      const Points step = 1e-6 * Eigen::RowVector2d::Unit(q);
      const Matrix difference =
          covariance->matrix({a, {p}}, {b + step}) - covariance->matrix({a, {p}}, {b - step});
      EXPECT_NEAR(covariance->matrix({a, {p}}, {b, {q}})(0, 0), difference(0, 0) / 2e-6, 1e-8);
    }
  }
}

}  // namespace
}  // namespace quince::detail
