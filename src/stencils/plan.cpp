#include "stencils/plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <quince/core/error.hpp>

namespace quince::detail {
namespace {

RadialFunction stencil_function(const Kernel& kernel, Index dimension, int order) {
  const std::vector<RadialFunction> functions = radial_functions(kernel, dimension);
  if (functions.size() != 1) {
    throw Error(fmt::format("Stencils cannot use the sum {}", kernel.name()), "Give one kernel");
  }
  const RadialFunction& function = functions.front();
  // The thin-plate spline has a slope at its centre, though no curvature.
  const bool smooth = function.smoothness >= 1 || (order == 1 && function.least_trend >= 1);
  if (order > function.highest_order || (order > 0 && !smooth)) {
    throw Error(fmt::format("The kernel {} has no derivative of order {} at its centre",
                            kernel.name(), order),
                "Use a smoother one, like cubic or quintic");
  }
  return function;
}

void check_stencil_options(const StencilPlan& plan, const std::string& kernel) {
  for (const Index coordinate : plan.approximated.coordinates()) {
    if (coordinate < plan.dimension) continue;
    throw Error(fmt::format("The operator {} needs coordinate {}, and the nodes have {}",
                            plan.approximated.name(), coordinate + 1, plan.dimension),
                "Differentiate along a coordinate that they have");
  }
  if (plan.trend < plan.function.least_trend || plan.trend > 30) {
    throw Error(fmt::format("Stencils of the kernel {} cannot have a trend of degree {}", kernel,
                            plan.trend),
                fmt::format("Give a degree from {} to 30", std::max(0, plan.function.least_trend)));
  }
  if (!plan.length_scale) return;
  if (!plan.function.has_length_scale) {
    throw Error(fmt::format("The kernel {} has no length scale", kernel), "Leave it out");
  }
  if (!(*plan.length_scale > 0 && std::isfinite(*plan.length_scale))) {
    throw Error(fmt::format("The length scale is {}", *plan.length_scale),
                "Make it positive and finite");
  }
}

Index stencil_size(const StencilPlan& plan, Index nodes, std::optional<Index> given) {
  const double terms = monomial_count(plan.dimension, plan.trend);
  // Without a trend, or with a low one, the kernel needs as many nodes as a quadratic would.
  const double usual = 2 * monomial_count(plan.dimension, std::max(plan.trend, 2)) + plan.dimension;
  const Index size = given.value_or(static_cast<Index>(std::min<double>(usual, nodes)));
  if (size > nodes || size < 1) {
    throw Error(fmt::format("A stencil cannot have {} of the {} nodes", size, nodes),
                fmt::format("Give from 1 to {} neighbours", nodes));
  }
  if (size < terms) {
    throw Error(fmt::format("A trend of degree {} has {} terms, and a stencil only {} nodes",
                            plan.trend, terms, size),
                "Give about twice as many neighbours as terms, or lower the trend");
  }
  return size;
}

/// The operator at the origin, applied to the product of these coordinates, in rising order.
double image_of_monomial(const StencilOperator& approximated, const std::vector<Index>& factors) {
  if (std::ssize(factors) != approximated.order()) return 0;
  const bool is_square = factors.size() == 2 && factors[0] == factors[1];
  if (approximated.order() == 2 && approximated.coordinates().empty()) return is_square ? 2 : 0;
  if (!std::ranges::is_permutation(factors, approximated.coordinates())) return 0;
  return is_square ? 2 : 1;
}

}  // namespace

StencilPlan::StencilPlan(Index nodes, Index coordinates, StencilOperator wanted,
                         const StencilOptions& options)
    : dimension(coordinates),
      approximated(std::move(wanted)),
      function(stencil_function(options.kernel, dimension, approximated.order())),
      trend(options.trend.value_or(std::max(2, function.least_trend))),
      length_scale(options.length_scale) {
  check_stencil_options(*this, options.kernel.name());
  neighbors = stencil_size(*this, nodes, options.neighbors);
  if (trend == no_trend) return;
  terms.push_back({.image = image_of_monomial(approximated, {})});
  for (Index parent = 0; terms[parent].degree < trend; ++parent) {
    const Term lower = terms[parent];
    for (Index coordinate = lower.coordinate; coordinate < dimension; ++coordinate) {
      std::vector<Index> factors(lower.degree, lower.coordinate);  // Right up to the second degree.
      factors.push_back(coordinate);
      terms.push_back(
          {parent, coordinate, lower.degree + 1, image_of_monomial(approximated, factors)});
    }
  }
}

}  // namespace quince::detail
