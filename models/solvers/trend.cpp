#include "models/solvers/trend.hpp"

#include <algorithm>
#include <map>

namespace quince::detail {

Matrix orthonormalise(Matrix& columns, double tolerance) {
  Matrix r = Matrix::Zero(columns.cols(), columns.cols());
  for (Index j = 0; j < columns.cols(); ++j) {
    const double length = columns.col(j).norm();
    // Gram-Schmidt is orthogonal to rounding when it is done twice.
    for (int pass = 0; pass < 2 && j > 0; ++pass) {
      const Vector along = columns.leftCols(j).transpose() * columns.col(j);
      columns.col(j) -= columns.leftCols(j) * along;
      r.col(j).head(j) += along;
    }
    const double rest = columns.col(j).norm();
    r(j, j) = rest > tolerance * length ? rest : 0;
    columns.col(j) *= r(j, j) > 0 ? 1 / rest : 0;
  }
  return r;
}

Monomials::Monomials(Index dimension, int degree) {
  if (degree < 0) return;
  factors_.emplace_back();
  for (std::size_t k = 0; k < factors_.size() && std::ssize(factors_[k]) < degree; ++k) {
    for (int input = k == 0 ? 0 : factors_[k].back(); input < dimension; ++input) {
      factors_.push_back(factors_[k]);
      factors_.back().push_back(input);
    }
  }
}

Matrix Monomials::evaluate(const Sites& sites) const {
  Matrix result(sites.size(), size());
  for (Index k = 0; k < size(); ++k) {
    for (Index i = 0; i < sites.size(); ++i) {
      const int by = sites.derivative(i);
      double value = 1;
      double slope = 0;
      for (const int input : factors_[k]) {
        slope = slope * sites.points(i, input) + (input == by ? value : 0);
        value *= sites.points(i, input);
      }
      result(i, k) = by == Sites::value ? value : slope;
    }
  }
  return result;
}

Vector Monomials::gradient(const VectorView& point, const Vector& coefficients) const {
  Vector sum = Vector::Zero(point.size());
  for (Index k = 0; k < size(); ++k) {
    for (const int& by : factors_[k]) {
      double rest = coefficients[k];
      for (const int& input : factors_[k]) rest *= &input == &by ? 1 : point[input];
      sum[by] += rest;
    }
  }
  return sum;
}

Vector Monomials::expand(const Vector& coefficients, const Vector& centre,
                         const Vector& factor) const {
  using Polynomial = std::map<std::vector<int>, double>;
  Polynomial total;
  for (Index k = 0; k < size(); ++k) {
    Polynomial product{{{}, coefficients[k]}};
    for (const int input : factors_[k]) {
      Polynomial next;
      for (const auto& [monomial, coefficient] : product) {
        std::vector<int> raised = monomial;
        raised.push_back(input);
        next[raised] += coefficient * factor[input];
        next[monomial] -= coefficient * factor[input] * centre[input];
      }
      product = std::move(next);
    }
    for (const auto& [monomial, coefficient] : product) total[monomial] += coefficient;
  }
  return Vector::NullaryExpr(size(), [&](Index k) { return total[factors_[k]]; });
}

TrendBasis::TrendBasis(const Sites& sites, int degree) : monomials(sites.points.cols(), degree) {
  // Loose enough for points on a line whose coordinates were rounded far from the origin.
  constexpr double rank_tolerance = 1e-7;
  Matrix columns = monomials.evaluate(sites);
  const Matrix r = orthonormalise(columns, rank_tolerance);
  std::vector<Index> kept;
  for (Index k = 0; k < monomials.size(); ++k) {
    if (r(k, k) > 0) kept.push_back(k);
  }
  at_sites = columns(Eigen::indexing::all, kept);
  const Matrix triangle = r(kept, kept);
  const Matrix inverse = triangle.triangularView<Eigen::Upper>().solve(
      Matrix::Identity(triangle.rows(), triangle.cols()));
  to_monomials = Matrix::Zero(monomials.size(), size());
  to_monomials(kept, Eigen::indexing::all) = inverse;
}

}  // namespace quince::detail
