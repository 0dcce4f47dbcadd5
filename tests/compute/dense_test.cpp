#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <quince/compute/instruction_set.hpp>
#include <quince/core/runtime.hpp>
#include <set>

#include "compute/cholesky.hpp"
#include "compute/exponential.hpp"
#include "compute/pairs.hpp"
#include "compute/products.hpp"
#include "compute/radial.hpp"
#include "support/random_points.hpp"

namespace quince::compute {
namespace {

using testing::uniform_points;
using TileMap = Eigen::Map<Eigen::Matrix<double, tile, tile>>;

/// Runs a check once on each instruction set that this processor has.
void on_each_instruction_set(const std::function<void()>& check) {
  std::set<std::string> seen;
  for (int64_t left = hwy::SupportedTargets(); left != 0; left &= left - 1) {
    hwy::SetSupportedTargetsForTest(left);
    if (!seen.insert(instruction_set()).second) continue;
    SCOPED_TRACE(instruction_set());
    check();
  }
  hwy::SetSupportedTargetsForTest(0);
}

Matrix positive_definite(Index n) {
  const Matrix entries = uniform_points(n, n, n);
  return entries + entries.transpose() + (3 * std::sqrt(n) + 2) * Matrix::Identity(n, n);
}

bool factor(PanelMatrix& l, const Matrix& k, Index kept = 0) {
  Matrix source = Matrix::Constant(padded(k.rows()), padded(k.rows()), std::nan(""));
  source.topLeftCorner(k.rows(), k.rows()) = k;
  const auto copy = [&](Index i, Index j, double* entries) {
    TileMap{entries} = source.block<tile, tile>(i * tile, j * tile);
  };
  return cholesky(l, copy, kept);
}

Matrix lower_triangle(const PanelMatrix& l) {
  return Matrix::NullaryExpr(l.rows(), l.rows(),
                             [&](Index i, Index j) { return j <= i ? l(i, j) : 0.0; });
}

Matrix inverse_from(const PanelMatrix& l) {
  PanelMatrix u = PanelMatrix::upper(l.rows());
  invert_factor(l, u);
  Matrix inverse(l.columns(), l.columns());
  visit_product(u, u, 0, [&](Index i, Index j, double* entries, double*) {
    inverse.block<tile, tile>(i * tile, j * tile) = TileMap(entries);
    inverse.block<tile, tile>(j * tile, i * tile) = TileMap(entries).transpose();
  });
  EXPECT_TRUE(squared_row_norms(u).isApprox(inverse.diagonal().head(l.rows()), 1e-13));
  return inverse.topLeftCorner(l.rows(), l.rows());
}

TEST(Cholesky, FactorInverseAndSolvesMeetTheirEquations) {
  on_each_instruction_set([] {
    for (const Index n : {1, 23, 24, 25, 100, 700}) {
      const Matrix k = positive_definite(n);
      const Matrix b = uniform_points(n, 3);
      PanelMatrix l = PanelMatrix::lower(n);
      ASSERT_TRUE(factor(l, k));
      const Matrix dense = lower_triangle(l);
      EXPECT_TRUE((dense * (dense.transpose() * b)).isApprox(k * b, 1e-13)) << n;
      EXPECT_TRUE((k * (inverse_from(l) * b)).isApprox(b, 1e-12)) << n;
      EXPECT_TRUE(inverse_diagonal(l).isApprox(inverse_from(l).diagonal(), 1e-12)) << n;
      EXPECT_TRUE((k * solve_upper(l, solve_lower(l, b))).isApprox(b, 1e-12)) << n;
      EXPECT_TRUE(multiply_factored(l, b.col(0)).isApprox(k * b.col(0), 1e-13)) << n;

      Matrix wide = Matrix::Zero(3, padded(n));
      wide.leftCols(n) = b.transpose();
      PanelMatrix rows = PanelMatrix::from(wide);
      whiten_rows(l, rows);
      const Matrix whitened = rows.strip(0).topLeftCorner(3, n).transpose();
      EXPECT_TRUE((dense * whitened).isApprox(b, 1e-12)) << n;
    }
  });
}

TEST(Cholesky, GivesTheSameBitsOnAnyThreadsAndWhenExtended) {
  const Matrix k = positive_definite(750);
  PanelMatrix l = PanelMatrix::lower(750);
  set_threads(1);
  ASSERT_TRUE(factor(l, k));
  const Matrix expected = inverse_from(l);
  set_threads(3);
  for (const Index kept : {0, 7}) {
    ASSERT_TRUE(factor(l, k, kept));
    EXPECT_TRUE(inverse_from(l) == expected);
  }
  set_threads(0);
}

TEST(Cholesky, ReportsAMatrixThatIsNotPositiveDefinite) {
  Matrix k = positive_definite(200);
  PanelMatrix l = PanelMatrix::lower(200);
  for (const double entry : {-1.0, std::nan("")}) {
    k(60, 60) = entry;
    EXPECT_FALSE(factor(l, k));
  }
}

TEST(Pairs, MatchPlainLoops) {
  on_each_instruction_set([] {
    const Matrix a = uniform_points(tile, 5, 1);
    const Matrix b = uniform_points(tile, 5, 2);
    const Matrix weights = uniform_points(tile, tile, 3);
    for (const Index columns : {tile, Index{5}}) {
      Tile squared;
      squared.fill(std::nan(""));
      squared_distances(squared.data(), a.data(), b.data(), 5, columns);
      Vector sums = Vector::Zero(5);
      add_weighted_squares(sums.data(), 2, weights.data(), squared.data(), a.data(), b.data(), 5,
                           columns);
      for (Index i = 0; i < tile; ++i) {
        for (Index j = 0; j < columns; ++j) {
          const Vector squares = (a.row(i) - b.row(j)).array().square();
          EXPECT_NEAR(squared(i, j), squares.sum(), 1e-14);
          sums -= 2 * weights(i, j) * squared(i, j) * squares;
        }
      }
      EXPECT_LT(sums.norm(), 1e-11);
      EXPECT_NEAR(sum_of_products(weights.data(), weights.data(), columns),
                  weights.leftCols(columns).squaredNorm(), 1e-11);
    }
  });
}

TEST(Radial, DecaysWithinRoundingOverItsWholeRange) {
  on_each_instruction_set([] {
    constexpr Index count = 50'008;
    Vector x = 299 * uniform_points(count, 1).array().cube();
    x.head(4) << 0, 300, 1e300, HUGE_VAL;
    Vector found(count);
    decay(found.data(), 1, x.data(), count);
    EXPECT_TRUE(found.head(4) == Vector::Unit(4, 0));
    long double worst = 0;
    for (Index k = 4; k < count; ++k) {
      worst = std::max(worst, std::abs(found[k] / std::exp(-static_cast<long double>(x[k])) - 1));
    }
    EXPECT_LT(worst, std::numeric_limits<double>::epsilon());
  });
}

TEST(ExpMinusOne, KeepsItsDigitsNearZeroAndWritesOnlyItsValues) {
  on_each_instruction_set([] {
    const std::vector<double> x{1e-100, -1e-9, 0, 0.3, -0.4, 1, -2, 18, -18, 115, -115};
    for (std::size_t count = 0; count <= x.size(); ++count) {
      std::vector<double> found = x;
      exp_minus_one({found.data(), count});
      for (std::size_t k = 0; k < x.size(); ++k)
        EXPECT_DOUBLE_EQ(found[k], k < count ? std::expm1(x[k]) : x[k]);
    }
  });
}

TEST(Radial, MatchesTheStandardLibrary) {
  on_each_instruction_set([] {
    constexpr Index count = 40;
    const Vector x = Vector::LinSpaced(count, 0, 3);
    Vector radius(count);
    Vector decayed(count);
    Vector logarithms(count);
    Vector product(count);
    radial_decay(decayed.data(), radius.data(), 2, x.data(), count);
    logarithm(logarithms.data(), x.data(), count);
    truncated_power(product.data(), 2, -1, 5, x.data(), count);
    times_polynomial(product.data(), product.data(), std::array{1.0, 2.0}, -1, x.data(), count);
    for (Index i = 1; i < count; ++i) {
      EXPECT_NEAR(decayed[i], std::exp(-2 * std::sqrt(x[i])), 1e-15);
      EXPECT_NEAR(logarithms[i], std::log(x[i]), 1e-14);
      EXPECT_NEAR(product[i], std::pow(std::max(2 - x[i], 0.0), 5) * (1 / x[i] + 2), 1e-11);
    }
    EXPECT_EQ(logarithms[0], 0);
    EXPECT_EQ(product[0], 0);
  });
}

}  // namespace
}  // namespace quince::compute
