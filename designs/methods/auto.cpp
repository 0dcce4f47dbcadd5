#include "designs/latin_hypercube.hpp"
#include "designs/rows.hpp"
#include "designs/sampling.hpp"
#include "designs/search/column_annealing.hpp"
#include "geometry/farthest_point_order.hpp"

namespace quince::detail {
namespace {

std::vector<Index> pick_auto(const Request& request, const PointsView& candidates) {
  request.describe("Greedy packing: each row is the farthest from those before it");
  const OrderOptions order{.placed = request.given, .progress = request.options.progress};
  return farthest_point_order(candidates, request.wanted(), order).rows;
}

Points place_auto(const Request& request) {
  constexpr double beta = 30;
  const Domain& domain = request.domain;
  request.describe("Boundary-phobic greedy packing of scrambled Sobol points");
  const Points candidates = even_sample(domain, 4096 + 8 * request.n, request.options.seed);
  Vector caps(candidates.rows());
  for (Index i = 0; i < caps.size(); ++i) {
    caps[i] = beta * domain.boundary_distance(candidates.row(i).transpose());
  }
  const OrderOptions order{
      .placed = request.given, .caps = caps, .progress = request.options.progress};
  std::vector<Index> rows = farthest_point_order(candidates, request.wanted(), order).rows;
  rows.resize(request.wanted());  // Where levels left too few, the caller mends the repeats.
  return domain.to_raw(rows_at(candidates, rows));
}

}  // namespace

Method auto_method() {
  return {.name = "auto",
          .description = "The best all-round design for fitting a surrogate",
          .settings = {"extend"},
          .place = place_auto,
          .pick = pick_auto};
}

}  // namespace quince::detail
