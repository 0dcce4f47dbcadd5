#pragma once

#include <vector>

#include "models/covariance/covariance.hpp"

// The trend f(x)ᵀβ of universal kriging, whose f holds monomials (Cressie, "Statistics for Spatial
// Data", section 3.4).
namespace quince::detail {

/// Makes the columns orthonormal, in order, and returns the triangle R with (old) = (new) R.
/// A column of which less than `tolerance` lies outside the earlier ones becomes 0, as does R_jj.
Matrix orthonormalise(Matrix& columns, double tolerance = 0);

/// All the monomials up to a degree, in the order 1, x1, ..., xd, x1², x1·x2, ...
class Monomials {
 public:
  /// Degree -1 gives none.
  Monomials(Index dimension, int degree);

  Index size() const { return std::ssize(factors_); }

  /// One row a site, one column a monomial.
  Matrix evaluate(const Sites& sites) const;

  /// Of the polynomial with these coefficients, at a point.
  Vector gradient(const VectorView& point, const Vector& coefficients) const;

  /// The coefficients, as a polynomial in x, of a polynomial in (x - centre) · factor.
  Vector expand(const Vector& coefficients, const Vector& centre, const Vector& factor) const;

 private:
  std::vector<std::vector<int>> factors_;  ///< The inputs that each multiplies, in rising order.
};

/// The polynomials of a degree that the data can tell apart, in a basis orthonormal on its sites.
struct TrendBasis {
  TrendBasis(const Sites& sites, int degree);

  Index size() const { return at_sites.cols(); }
  Matrix evaluate(const Sites& sites) const { return monomials.evaluate(sites) * to_monomials; }

  Monomials monomials;
  Matrix at_sites;      ///< One column a basis function.
  Matrix to_monomials;  ///< Each column holds one basis function's coefficients.
};

}  // namespace quince::detail
