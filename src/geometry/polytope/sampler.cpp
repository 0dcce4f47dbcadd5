// Points are drawn from the smallest of a few parallelotopes and simplices that are built on the
// polytope's own facets, and rejected outside it. That is exact, and keeps an even sequence even.
// Where too few would be accepted, each point is the end of its own coordinate hit-and-run walk
// (Smith, "Efficient Monte Carlo procedures for generating points uniformly distributed over
// bounded regions"), in a frame in which the polytope's covariance is the identity.
#include "geometry/polytope/sampler.hpp"

#include <Eigen/Cholesky>
#include <Eigen/QR>
#include <bit>

#include "core/parallel.hpp"
#include "core/random.hpp"

namespace quince::detail {
namespace {

using FacetQr = Eigen::ColPivHouseholderQR<Eigen::MatrixXd>;

/// The frame in which the Dikin ellipsoid, Σ (normal · z / depth)² ≤ 1, is the unit ball.
Eigen::MatrixXd dikin_frame(const Polytope& polytope) {
  const Index k = polytope.dimension();
  const FacetQr qr(polytope.depths().cwiseInverse().asDiagonal() * polytope.normals());
  const Eigen::MatrixXd r = qr.matrixR().topRows(k);
  return qr.colsPermutation() *
         r.triangularView<Eigen::Upper>().solve(Eigen::MatrixXd::Identity(k, k));
}

/// The enclosure whose coordinates s are the slacks of some facets, each divided by its `reach`.
Enclosure enclosure_on(const Polytope& polytope, const std::vector<Index>& facets,
                       const Eigen::VectorXd& reach, bool is_simplex) {
  const Index k = polytope.dimension();
  Enclosure enclosure{.is_simplex = is_simplex};
  Eigen::VectorXd scale = reach(facets).cwiseInverse();
  const Eigen::MatrixXd normals = polytope.normals()(facets, Eigen::indexing::all);
  const Eigen::VectorXd depths = polytope.depths()(facets);
  if (is_simplex) scale /= polytope.support(scale.transpose() * normals)[0] + scale.dot(depths);
  enclosure.inverse_edges = scale.asDiagonal() * normals;
  const FacetQr qr(normals);
  if (qr.rank() < k) return enclosure;
  enclosure.edges = qr.solve(Eigen::MatrixXd(scale.cwiseInverse().asDiagonal()));
  enclosure.origin = -enclosure.edges * scale.cwiseProduct(depths);
  enclosure.log_volume = -qr.logAbsDeterminant();
  for (Index j = 0; j < k; ++j) {
    enclosure.log_volume -= std::log(scale[j] * (is_simplex ? static_cast<double>(j + 1) : 1));
  }
  return enclosure;
}

Enclosure smallest_enclosure(const Polytope& polytope, const Eigen::MatrixXd& frame) {
  const Eigen::VectorXd& depths = polytope.depths();
  const Eigen::VectorXd widths = depths + polytope.support(polytope.normals());
  Enclosure best;
  const auto consider = [&](Enclosure other) {
    if (other.log_volume < best.log_volume - 1e-9) best = std::move(other);
  };
  // Pivoting picks facets that are far from parallel: those across which it is thin, or near ones.
  for (const Eigen::VectorXd& lengths : {widths, depths}) {
    const FacetQr qr(
        (lengths.cwiseInverse().asDiagonal() * polytope.normals() * frame).transpose());
    const int* order = qr.colsPermutation().indices().data();
    std::vector<Index> facets(order, order + polytope.dimension());
    std::ranges::sort(facets);
    consider(enclosure_on(polytope, facets, widths, false));
    consider(enclosure_on(polytope, facets, widths, true));
    consider(enclosure_on(polytope, facets, depths, true));
  }
  return best;
}

/// Sweeps over the coordinates of y in {offsets + rates · y ≥ 0}, drawing each anew on its chord.
void hit_and_run(const Eigen::MatrixXd& rates, const Eigen::VectorXd& offsets, Eigen::VectorXd& y,
                 Index sweeps, Random& random) {
  constexpr double least_slack = 1e-300;
  Eigen::ArrayXd slacks = (offsets + rates * y).array().max(least_slack);
  Eigen::ArrayXd closing(slacks.size());
  for (Index sweep = 0; sweep < sweeps; ++sweep) {
    for (Index j = 0; j < y.size(); ++j) {
      closing = rates.col(j).array() / slacks;
      const double step = random.uniform(-1 / closing.maxCoeff(), -1 / closing.minCoeff());
      y[j] += step;
      slacks = (slacks + step * rates.col(j).array()).max(least_slack);
    }
  }
}

/// In a simplex, the worst case, a sweep leaves a correlation of about 1 - 2 / dimension.
Index sweeps_to_mix(Index dimension) { return std::clamp<Index>(2 * dimension, 30, 80); }

Vector random_unit_point(Index dimension, Random& random) {
  Vector unit(dimension);
  for (double& coordinate : unit) coordinate = random.uniform();
  return unit;
}

}  // namespace

Eigen::VectorXd Enclosure::at(const VectorView& unit) const {
  Eigen::VectorXd s = unit;
  double left = 1;
  for (Index j = 0; is_simplex && j < s.size(); ++j) {
    const double kept = left * std::pow(1 - unit[j], 1.0 / static_cast<double>(s.size() - j));
    s[j] = left - kept;
    left = kept;
  }
  return origin + edges * s;
}

PolytopeSampler::PolytopeSampler(const Polytope& polytope)
    : polytope_(polytope), frame_(dikin_frame(polytope)) {
  enclosure_ = smallest_enclosure(polytope, frame_);
  // Below this share, rejection costs more than a walk.
  if (share_of_enclosure(4096) < 1.0 / 256) prepare_walks();
}

double PolytopeSampler::share_of_enclosure(Index trials) const {
  Random random(0);
  double accepted = 0;
  for (Index trial = 0; trial < trials; ++trial) {
    accepted += at(random_unit_point(polytope_.dimension(), random)) ? 1 : 0;
  }
  return accepted / static_cast<double>(trials);
}

void PolytopeSampler::prepare_walks() {
  const Index k = polytope_.dimension();
  starts_.setZero(k, std::max<Index>(512, 8 * k));
  constexpr Index rounds = 4;
  for (Index round = 0; round < rounds; ++round) {
    if (round > 0) {
      const Eigen::MatrixXd centred = starts_.colwise() - starts_.rowwise().mean();
      const Eigen::LLT<Eigen::MatrixXd> shape(centred * centred.transpose() / starts_.cols());
      frame_ = frame_ * Eigen::MatrixXd(shape.matrixL());
      starts_ = shape.matrixL().solve(starts_);
    }
    rates_ = polytope_.normals() * frame_;
    parallel_for(starts_.cols(), [&](Index i) {
      Random random(round, i);
      Eigen::VectorXd y = starts_.col(i);
      hit_and_run(rates_, polytope_.depths(), y, sweeps_to_mix(k), random);
      starts_.col(i) = y;
    });
  }
}

std::optional<Eigen::VectorXd> PolytopeSampler::at(const VectorView& unit) const {
  if (!walks()) {
    Eigen::VectorXd z = enclosure_.at(unit);
    if ((polytope_.depths() + polytope_.normals() * z).minCoeff() < 0) return std::nullopt;
    return z;
  }
  Random random(0);
  for (const double coordinate : unit) {
    random = Random(random.bits(), std::bit_cast<std::uint64_t>(coordinate));
  }
  Eigen::VectorXd y = starts_.col(random.below(starts_.cols()));
  hit_and_run(rates_, polytope_.depths(), y, sweeps_to_mix(y.size()), random);
  return frame_ * y;
}

/// Subset simulation (Au and Beck): the polytope, blown up about its centre, shrinks back in steps
/// that each keep half of the points that it has in the enclosure.
double PolytopeSampler::log_share_by_splitting() const {
  constexpr Index count = 1024;
  const Index k = polytope_.dimension();
  const Index m = rates_.rows();
  const Eigen::MatrixXd own = enclosure_.inverse_edges * frame_;
  const Eigen::VectorXd at_centre = -enclosure_.inverse_edges * enclosure_.origin;
  Eigen::MatrixXd rates(m + 2 * k + 1, k);
  Eigen::VectorXd offsets(rates.rows());
  rates << rates_, own, -own, -own.colwise().sum();
  offsets << polytope_.depths(), at_centre, 1 - at_centre.array(),
      (enclosure_.is_simplex ? 1 : static_cast<double>(k)) - at_centre.sum();

  Random random(0);
  const FacetQr to_frame(frame_);
  std::vector<std::pair<double, Eigen::VectorXd>> points(count);
  for (auto& [size, y] : points) y = to_frame.solve(enclosure_.at(random_unit_point(k, random)));
  for (Index level = 0;; ++level) {
    for (auto& [size, y] : points)
      size = -(rates_ * y).cwiseQuotient(polytope_.depths()).minCoeff();
    std::ranges::stable_sort(points, {}, [](const auto& point) { return point.first; });
    if (points[count / 2].first <= 1) {
      const auto inside = std::ranges::count_if(points, [](const auto& p) { return p.first <= 1; });
      return std::log(static_cast<double>(inside) / count) - level * std::numbers::ln2;
    }
    offsets.head(m) = points[count / 2].first * polytope_.depths();
    std::copy_n(points.begin(), count / 2, points.begin() + count / 2);
    parallel_for(count, [&](Index i) {
      Random steps(level, i);
      hit_and_run(rates, offsets, points[i].second, sweeps_to_mix(k) / 3, steps);
    });
  }
}

double PolytopeSampler::volume() const {
  return std::exp(enclosure_.log_volume +
                  (walks() ? log_share_by_splitting() : std::log(share_of_enclosure(1 << 16))));
}

}  // namespace quince::detail
