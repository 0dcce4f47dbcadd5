#pragma once

#include <quince/stencils/stencils.hpp>

#include "kernels/radial_function.hpp"

namespace quince::detail {

/// What all the stencils of one matrix share. The options are checked, and their defaults filled
/// in.
struct StencilPlan {
  StencilPlan(Index nodes, Index coordinates, StencilOperator wanted,
              const StencilOptions& options);

  /// A monomial, as an earlier one times a coordinate. The first is the constant.
  struct Term {
    Index parent = 0;
    Index coordinate = 0;
    int degree = 0;
    double image = 0;  ///< The operator applied to it, at the origin.
  };

  /// Whether each stencil differentiates along a direction of its own.
  bool is_directed() const {
    return approximated.order() == 1 && approximated.coordinates().empty();
  }

  Index dimension;
  StencilOperator approximated;
  RadialFunction function;
  int trend;
  Index neighbors = 0;
  std::optional<double> length_scale;
  std::vector<Term> terms;
};

}  // namespace quince::detail
