#include "models/solvers/dense/system.hpp"

#include <algorithm>

#include "compute/cholesky.hpp"
#include "core/parallel.hpp"

namespace quince::detail {

using compute::PanelMatrix;
using compute::tile;

DenseSystem::DenseSystem(SharedProblem problem)
    : problem_(std::move(problem)),
      trend_(problem_->sites, problem_->trend),
      lower_(PanelMatrix::lower(problem_->sites.size())) {}

Matrix DenseSystem::definite_shift() const {
  const Matrix& basis = trend_.at_sites;
  const Index n = basis.rows();
  Matrix product = Matrix::Zero(lower_.columns(), basis.cols());
  Vector own(lower_.columns());
  parallel_for(lower_.panels(), [&](Index i) {
    compute::Tile entries;
    for (Index j = 0; j < lower_.panels(); ++j) {
      covariance_->fill(entries.data(), scaled_, i, scaled_, j);
      for (Index k = 0; i == j && k < lower_.rows_in(j); ++k) own[i * tile + k] = entries(k, k);
      for (Index c = 0; c < basis.cols(); ++c) {
        compute::add_strip_times(&product(i * tile, c), 1, entries.data(), &basis(j * tile, c),
                                 lower_.rows_in(j));
      }
    }
  });
  const Matrix along = product.topRows(n) + diagonal_.asDiagonal() * basis;
  Matrix within = basis.transpose() * along;
  const Index free = n - basis.cols();
  const double trace = own.head(n).sum() + diagonal_.sum() - within.trace();
  within.diagonal().array() += free > 0 ? trace / free : 1;
  return along - 0.5 * basis * within;
}

void DenseSystem::prepare(const Hyperparameters& parameters) {
  covariance_ = problem_->family.at(parameters);
  scaled_ = covariance_->prepare(problem_->sites);
  diagonal_ = problem_->diagonal(parameters);
  if (problem_->is_conditional()) shift_ = definite_shift();
}

bool DenseSystem::factor(const Hyperparameters& parameters, const DenseSystem* earlier) {
  prepare(parameters);
  return factor_prepared(earlier);
}

bool DenseSystem::factor_keeping(const Hyperparameters& parameters,
                                 std::vector<compute::Tile>& room) {
  // From beyond the caches, a tile takes longer to fetch than to compute again.
  constexpr Index most_bytes = 2 << 20;
  prepare(parameters);
  scaled_.pieces = covariance_->pieces();
  const Index tiles = scaled_.tiles_to_keep(lower_.panels());
  if (scaled_.derivatives.empty() && tiles > 0 && tiles * sizeof(compute::Tile) <= most_bytes) {
    if (std::ssize(room) < tiles) room.resize(tiles);
    scaled_.room = room.data();
  }
  return factor_prepared(nullptr);
}

bool DenseSystem::factor_prepared(const DenseSystem* earlier) {
  PanelMatrix left;
  PanelMatrix right;
  Index kept = 0;
  if (problem_->is_conditional()) {
    Matrix both(shift_.rows(), 2 * shift_.cols());
    left = PanelMatrix::from((both << trend_.at_sites, shift_).finished());
    right = PanelMatrix::from((both << shift_, trend_.at_sites).finished());
  } else if (earlier != nullptr) {
    kept = earlier->lower_.rows() / tile;
    for (Index p = 0; p < kept; ++p) lower_.strip(p) = earlier->lower_.strip(p);
  }

  const auto source = [&](Index i, Index j, double* entries) {
    covariance_->fill_lower(entries, scaled_, i, j);
    for (Index k = 0; i == j && k < lower_.rows_in(i); ++k) {
      entries[k * tile + k] += diagonal_[i * tile + k];
    }
    if (left.columns() > 0) {
      compute::subtract_product(entries, left.at(i, 0), right.at(j, 0), left.columns());
    }
  };
  if (!compute::cholesky(lower_, source, kept)) return false;

  q_ = compute::solve_lower(lower_, trend_.at_sites);
  const Matrix r = orthonormalise(q_);
  r_inverse_ = r.triangularView<Eigen::Upper>().solve(Matrix::Identity(r.rows(), r.cols()));
  return r_inverse_.allFinite();
}

DenseSystem::Fit DenseSystem::solve(const Vector& values) const {
  Vector residual = compute::solve_lower(lower_, values);
  const Vector along = q_.transpose() * residual;
  residual -= q_ * along;
  Vector weights = compute::solve_upper(lower_, residual);
  Vector coefficients = r_inverse_ * along;
  if (shift_.size() > 0) coefficients -= shift_.transpose() * weights;
  return {{std::move(weights), trend_.to_monomials * coefficients}, residual.squaredNorm()};
}

Matrix DenseSystem::trend_part_of_inverse() const { return compute::solve_upper(lower_, q_); }

double DenseSystem::trend_log_determinant() const {
  return -2 * r_inverse_.diagonal().array().log().sum();
}

DenseSystem::Whitened DenseSystem::whiten(PanelMatrix cross, const Sites& sites) const {
  const Index n = lower_.rows();
  Matrix basis = Matrix::Zero(compute::padded(sites.size()), trend_.size());
  basis.topRows(sites.size()) = trend_.evaluate(sites);
  for (Index p = 0; p < cross.panels(); ++p) {
    cross.strip(p).rightCols(cross.columns() - n).setZero();
    if (shift_.size() == 0) continue;
    cross.strip(p).leftCols(n) -= Matrix(basis.middleRows(p * tile, tile)) * shift_.transpose();
  }
  compute::whiten_rows(lower_, cross);

  Matrix trend = basis * r_inverse_;
  for (Index p = 0; p < cross.panels(); ++p) {
    for (Index c = 0; c < trend.cols(); ++c) {
      compute::add_strip_times(&trend(p * tile, c), -1, cross.at(p, 0), q_.col(c).data(), n);
    }
  }
  return {std::move(cross), trend.topRows(sites.size())};
}

Solution DenseSystem::correction(Vector cross, const Vector& basis) const {
  if (shift_.size() > 0) cross -= shift_ * basis;
  const Vector whitened = compute::solve_lower(lower_, cross);
  const Vector unexplained = r_inverse_.transpose() * basis - q_.transpose() * whitened;
  Vector weights = compute::solve_upper(lower_, Vector(-whitened - q_ * unexplained));
  Vector coefficients = r_inverse_ * unexplained;
  if (shift_.size() > 0) coefficients -= shift_.transpose() * weights;
  return {std::move(weights), trend_.to_monomials * coefficients};
}

double DenseSystem::explained_variance(Vector cross, const Sites& site) const {
  const Vector basis = trend_.evaluate(site).transpose();
  if (shift_.size() > 0) cross -= shift_ * basis;
  const Vector whitened = compute::solve_lower(lower_, cross);
  return whitened.squaredNorm() -
         (r_inverse_.transpose() * basis - q_.transpose() * whitened).squaredNorm();
}

}  // namespace quince::detail
