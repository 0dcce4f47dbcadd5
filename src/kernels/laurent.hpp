#pragma once

#include <quince/core/types.hpp>
#include <vector>

#include "kernels/radial_formula.hpp"

namespace quince::detail {

/// Σ_k coefficients[k] r^(k + lowest). The kernels are such a sum times an envelope, and so are
/// their derivatives in r², which are therefore derived and not written out by hand.
struct Laurent {
  std::vector<double> coefficients;
  int lowest = 0;

  /// (weight · p + (1 + bend · r) · p′) / 2r, for this polynomial p. That is the derivative in r²
  /// of E(r) p(r), apart from a factor E / (1 + bend · r), when E′/E = weight / (1 + bend · r).
  Laurent derivative(double weight, double bend) const;

  /// result = envelope · p(radius).
  void evaluate(double* result, const double* envelope, const double* radius, Index count) const;

  RadialFormula times(RadialFormula::Envelope envelope, double parameter) const {
    return {envelope, parameter, coefficients, lowest};
  }
};

}  // namespace quince::detail
