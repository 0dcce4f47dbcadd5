#include "geometry/search_input.hpp"

#include <fmt/core.h>

#include <quince/core/error.hpp>
#include <quince/geometry/box.hpp>

#include "core/checks.hpp"

namespace quince::detail {

Points checked_metric_points(const PointsView& raw, const Domain& domain) {
  if (raw.rows() == 0) throw Error("There are no points", "Give at least one row");
  if (raw.cols() != domain.dimension()) {
    throw Error(fmt::format("The points have {} columns, and the {} has {} coordinates", raw.cols(),
                            domain.kind(), domain.dimension()),
                "Give one column for each coordinate");
  }
  require_finite(raw, "the points");
  Points metric = domain.to_metric(raw);
  for (Index i = 0; i < metric.rows(); ++i) {
    if ((metric.row(i).array().abs() < 1e120).all()) continue;
    throw Error(fmt::format("Row {} is too far from the domain to take its distance", i + 1),
                "Check its units, or leave it out");
  }
  return metric;
}

void require_norm_suits(const Domain& domain, Norm norm) {
  if (norm == Norm::two || dynamic_cast<const Box*>(&domain.unrestricted()) != nullptr) return;
  throw Error(fmt::format("The 1-norm and the max norm need a box, not a {}", domain.kind()),
              "Use the 2-norm");
}

}  // namespace quince::detail
