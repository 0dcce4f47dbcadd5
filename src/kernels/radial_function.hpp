#pragma once

#include <functional>
#include <memory>
#include <quince/kernels/kernel.hpp>
#include <span>
#include <string>
#include <vector>

#include "kernels/radial_formula.hpp"

namespace quince::detail {

/// Arrays that receive φ and its first few derivatives with respect to r², in that order.
using Derivatives = std::span<double* const>;
inline constexpr int max_radial_order = 3;

/// One radial function, fixed for a dimension.
struct RadialFunction {
  /// Evaluates at `count` squared distances: at most a tile, and a multiple of radial_step.
  /// A derivative that is infinite at 0 is given as 0 there, where it only ever multiplies zeros.
  std::function<void(const double* squared, Index count, Derivatives results)> evaluate;

  /// How many derivatives in r² are finite at 0: how often a model can be differentiated.
  int smoothness = max_radial_order;
  /// The highest derivative that `evaluate` gives.
  int highest_order = max_radial_order;
  /// The degree of the trend on whose null space it is positive definite; -1 if it needs none.
  int least_trend = -1;
  /// False for the polyharmonic kernels, whose interpolants do not depend on a scale.
  bool has_length_scale = true;
  /// True if it is 0 from r = 1 on.
  bool is_compact = false;
  /// φ and its slope in r², as plain data. A custom kernel has none.
  std::vector<RadialFormula> formulas;
};

/// One named term of a Kernel.
struct KernelTerm {
  std::string name;
  std::function<RadialFunction(Index dimension)> in_dimension;

  /// The terms of a kernel; none for "auto".
  static const std::vector<std::shared_ptr<const KernelTerm>>& of(const Kernel& kernel) {
    return kernel.terms_;
  }
};

/// Each term of a kernel, for points of this dimension. "auto" is refused.
std::vector<RadialFunction> radial_functions(const Kernel& kernel, Index dimension);

/// The number of monomials in a trend of some degree, which may be too large for an integer.
inline double monomial_count(Index dimension, int degree) {
  double count = degree < 0 ? 0 : 1;
  for (int k = 1; k <= degree; ++k) count = count * (dimension + k) / k;
  return count;
}

// The families, one file each.
RadialFunction matern_function(int smoothness);  ///< ν = smoothness + 1/2.
RadialFunction gaussian_function();
RadialFunction wendland_function(int smoothness, Index dimension);
RadialFunction quadric_function(int twice_exponent);  ///< ±(1 + r²)^(twice_exponent / 2).
RadialFunction polyharmonic_function(int power);
RadialFunction custom_function(const CustomKernel& custom);

}  // namespace quince::detail
