#pragma once

#include <quince/core/types.hpp>
#include <vector>

#include "kernels/radial_formula.hpp"

namespace quince::detail {

/// A covariance as plain data: k(u, u') = Σ over products of variance · Π over factors of
/// (constant + weight · φ(r)), where r² = Σⱼ (scalesⱼ (cⱼ - c'ⱼ))² over a factor's coordinates. The
/// coordinates c are the features u, and then uᵀ · projections.
struct CovarianceFormula {
  struct Factor {
    RadialFormula value;  ///< φ.
    RadialFormula slope;  ///< dφ / dr².
    Index first = 0;      ///< Its coordinates follow each other from here, one for each scale.
    Vector scales;
    double constant = 0;
    double weight = 1;
  };
  struct Product {
    double variance = 1;
    std::vector<Factor> factors;
  };

  std::vector<Product> products;
  Matrix projections;  ///< One row a feature. Mostly it has no columns.
};

}  // namespace quince::detail
