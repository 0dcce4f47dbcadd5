#include "stencils/sphere.hpp"

#include <Eigen/QR>
#include <cmath>

namespace quince::detail {

double Sphere::misfit(const PointsView& points) const {
  double worst = 0;
  for (Index i = 0; i < points.rows(); ++i) {
    worst = std::max(worst, std::abs((points.row(i) - centre.transpose()).norm() / radius - 1));
  }
  return worst;
}

/// |x|² = 2 c · x + k is linear in the centre c.
std::optional<Sphere> fitted_sphere(const PointsView& points) {
  const Index d = points.cols();
  if (d < 2 || points.rows() < d + 2) return std::nullopt;
  const Index stride = 1 + points.rows() / 2000;
  Matrix some = points(Eigen::seq(0, points.rows() - 1, stride), Eigen::indexing::all);
  const Vector mean = some.colwise().mean();
  some.rowwise() -= mean.transpose();
  const Vector squares = some.rowwise().squaredNorm();
  const Eigen::ColPivHouseholderQR<Matrix> factors(some);
  if (factors.rank() < d) return std::nullopt;
  const Vector offset = factors.solve(Vector(squares.array() - squares.mean())) / 2;
  return Sphere{mean + offset, std::sqrt(squares.mean() + offset.squaredNorm())};
}

TangentMap::TangentMap(const Sphere& sphere, const VectorView& point)
    : sphere_(sphere),
      mirror_((point - sphere.centre).normalized()),
      side_(-std::copysign(1.0, mirror_[point.size() - 1])) {
  mirror_[point.size() - 1] -= side_;
  mirror_ *= std::sqrt(2 / mirror_.squaredNorm());
}

void TangentMap::map(const Points& nodes, std::span<const Neighbor> rows, Points& flat) const {
  const Index last = nodes.cols() - 1;
  flat.resize(std::ssize(rows), last);
  Vector unit(nodes.cols());
  for (Index i = 0; i < flat.rows(); ++i) {
    unit = nodes.row(rows[i].row).transpose() - sphere_.centre;
    unit.normalize();
    unit -= mirror_.dot(unit) * mirror_;
    flat.row(i) = 2 * sphere_.radius / (1 + side_ * unit[last]) * unit.head(last);
  }
}

Vector TangentMap::tangent_part(const VectorView& vector) const {
  return (vector - mirror_.dot(vector) * mirror_).head(vector.size() - 1);
}

}  // namespace quince::detail
