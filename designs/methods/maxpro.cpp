#include <fmt/core.h>

#include <quince/core/error.hpp>

#include "designs/latin_hypercube.hpp"
#include "designs/search/column_annealing.hpp"
#include "designs/search/descent.hpp"

namespace quince::detail {
namespace {

/// The sum of the costs of all pairs that are not both given.
double maxpro_energy(const PairCost& cost, const Box& cube, Index fixed, const Points& x,
                     Points& gradient) {
  double energy = 0;
  std::vector<double> slopes(x.cols());
  for (Index a = fixed; a < x.rows(); ++a) {
    for (Index b = 0; b < a; ++b) {
      double product = 1;
      for (Index j = 0; j < x.cols(); ++j) {
        double gap = x(a, j) - x(b, j);
        if (cube.ranges()[j].periodic) gap -= std::round(gap);
        const double inverse = 1 / (gap * gap + cost.softening[j]);
        product *= cost.scale * inverse;
        slopes[j] = -2 * gap * inverse;
      }
      energy += product;
      for (Index j = 0; j < x.cols(); ++j) {
        gradient(a, j) += product * slopes[j];
        gradient(b, j) -= product * slopes[j];
      }
    }
  }
  return energy;
}

/// Joseph, Gul and Ba's criterion, Σ over pairs of 1 / Π_j Δ_j².
Points place_maxpro(const Request& request) {
  constexpr Index sweeps = 60;
  constexpr Index most_dimensions = 200;  // Beyond it the products leave the range of a double.
  if (request.dimension() > most_dimensions) {
    throw Error(fmt::format("The method maxpro takes at most {} dimensions", most_dimensions),
                "Use the method auto or maximin-lhs");
  }
  const Box& box = *request.box();
  request.describe("A maximum projection design: an annealed Latin hypercube, then moved freely");
  const double step = 1 / static_cast<double>(request.n);
  // The geometric mean of Δ² between uniform points is e^-3.
  const PairCost cost{PairCost::Form::projection, 0.05, level_softening(box, 1e-6 * step * step)};
  Points unit = balanced_hypercube(request);
  anneal_columns(request, unit, cost, sweeps);
  if (!box.discrete()) {
    const Index fixed = request.given.rows();
    std::vector<Range> sides;
    sides.reserve(box.dimension());
    for (const Range& range : box.ranges())
      sides.push_back({.name = range.name, .periodic = range.periodic});
    const Box cube(std::move(sides));
    const auto energy = [&](const Points& x, Points& gradient) {
      return maxpro_energy(cost, cube, fixed, x, gradient);
    };
    const Index steps = std::min<Index>(100, 2'000'000'000 / (request.n * unit.size()));
    descend(energy, cube, unit, fixed, static_cast<int>(steps));
  }
  return box.from_unit(unit.bottomRows(request.wanted()));
}

}  // namespace

Method maxpro_method() {
  return {.name = "maxpro",
          .description = "Maximum projection: well spread in every subset of the inputs",
          .shapes = Shapes::box,
          .settings = {"extend"},
          .place = place_maxpro,
          .balance = Balance::all_levels};
}

}  // namespace quince::detail
