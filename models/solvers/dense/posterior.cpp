#include "models/solvers/dense/posterior.hpp"

#include <fmt/format.h>

#include "compute/pairs.hpp"
#include "compute/products.hpp"
#include "core/memory.hpp"
#include "core/parallel.hpp"
#include "models/solvers/dense/dense.hpp"
#include "models/solvers/dense/pointwise.hpp"

namespace quince::detail {

using compute::PanelMatrix;
using compute::tile;

DensePosterior::DensePosterior(SharedProblem problem, Hyperparameters parameters, Solution solution,
                               std::shared_ptr<const DenseFactor> factor)
    : problem_(std::move(problem)),
      parameters_(std::move(parameters)),
      solution_(std::move(solution)),
      covariance_(problem_->family.at(parameters_)),
      scaled_(covariance_->prepare(problem_->sites)),
      monomials_(problem_->dimension(), problem_->trend),
      factor_(std::move(factor)) {}

const std::shared_ptr<const DenseFactor>& DensePosterior::factor() const {
  const std::lock_guard lock(factor_lock_);
  if (factor_) return factor_;
  require_memory(dense_bytes(*problem_, Criterion::likelihood) / 2,
                 fmt::format("The factor of a model of {} rows", problem_->runs()),
                 "Allow the process more memory");
  auto made = std::make_shared<DenseFactor>(problem_);
  if (!made->system.factor(parameters_)) refuse_saved_parameters();
  return factor_ = std::move(made);
}

Vector DensePosterior::mean_at(const Sites& sites, PanelMatrix* cross) const {
  const Posterior* self = this;
  return means_at({&self, 1}, sites, cross);
}

Matrix DensePosterior::means_at(std::span<const Posterior* const> all, const Sites& sites,
                                PanelMatrix* cross) const {
  const PreparedSites queries = covariance_->prepare(sites);
  const PanelMatrix& data = scaled_.points[0];
  Matrix means = Matrix::Zero(compute::padded(sites.size()), std::ssize(all));
  compute::Tile scratch;
  for (Index i = 0; i < compute::tiles_for(sites.size()); ++i) {
    for (Index j = 0; j < data.panels(); ++j) {
      double* entries = cross != nullptr ? cross->at(i, j * tile) : scratch.data();
      covariance_->fill(entries, queries, i, scaled_, j);
      for (Index k = 0; k < means.cols(); ++k) {
        compute::add_strip_times(&means(i * tile, k), 1, entries,
                                 &all[k]->solution().weights[j * tile], data.rows_in(j));
      }
    }
  }
  const Matrix monomials = monomials_.evaluate(sites);
  Matrix result = means.topRows(sites.size());
  for (Index k = 0; k < means.cols(); ++k)
    result.col(k) += Vector(monomials * all[k]->solution().trend);
  return result;
}

Matrix DensePosterior::means_beside(std::span<const Posterior* const> all,
                                    const Sites& sites) const {
  Matrix means(sites.size(), all.size());
  parallel_chunks(sites.size(), 4 * tile, [&](Index begin, Index end) {
    means.middleRows(begin, end - begin) = means_at(all, sites.slice(begin, end), nullptr);
  });
  return means;
}

Moments DensePosterior::predict_one(const Sites& site, const DenseSystem* system) const {
  Vector cross = covariance_->first_row(covariance_->prepare(site), scaled_);
  Moments moments{monomials_.evaluate(site) * solution_.trend, Vector(system != nullptr ? 1 : 0)};
  moments.mean[0] += compute::ordered_dot(cross.data(), solution_.weights.data(), cross.size());
  if (system == nullptr) return moments;
  const double explained = system->explained_variance(std::move(cross), site);
  moments.variance[0] = std::max(covariance_->prior_variance() - explained, 0.0);
  return moments;
}

Moments DensePosterior::predict(const Sites& sites, bool with_variance) const {
  const DenseSystem* system = with_variance ? &factor()->system : nullptr;
  if (sites.size() == 1 && sites.derivatives.empty() && scaled_.derivatives.empty()) {
    return predict_one(sites, system);
  }
  Moments moments{Vector(sites.size()), Vector(with_variance ? sites.size() : 0)};
  // Each block of queries reads the whole factor.
  const Index block_size = (sites.size() > 100 * tile ? 8 : 4) * tile;
  parallel_chunks(sites.size(), block_size, [&](Index begin, Index end) {
    const Sites block = sites.slice(begin, end);
    if (system == nullptr) {
      moments.mean.segment(begin, block.size()) = mean_at(block, nullptr);
      return;
    }
    PanelMatrix cross = PanelMatrix::full(block.size(), system->lower().columns());
    moments.mean.segment(begin, block.size()) = mean_at(block, &cross);
    const DenseSystem::Whitened rows = system->whiten(std::move(cross), block);
    moments.variance.segment(begin, block.size()) =
        (covariance_->prior_variance() - compute::squared_row_norms(rows.kernel).array() +
         rows.trend.rowwise().squaredNorm().array())
            .max(0);
  });
  return moments;
}

Matrix DensePosterior::covariance(const Sites& sites) const {
  const DenseSystem& system = factor()->system;
  PanelMatrix cross = PanelMatrix::full(sites.size(), system.lower().columns());
  mean_at(sites, &cross);
  const DenseSystem::Whitened rows = system.whiten(std::move(cross), sites);
  const PanelMatrix trend = PanelMatrix::from(rows.trend);

  const PreparedSites queries = covariance_->prepare(sites);
  Matrix joint(sites.size(), sites.size());
  compute::visit_product(
      rows.kernel, rows.kernel, 0, [&](Index i, Index j, double* known, double*) {
        compute::subtract_product(known, trend.at(i, 0), trend.at(j, 0), trend.columns());
        Eigen::Matrix<double, tile, tile> entries;
        covariance_->fill(entries.data(), queries, i, queries, j);
        auto block = entries.topLeftCorner(trend.rows_in(i), trend.rows_in(j));
        block -= Eigen::Map<Matrix>(known, tile, tile).topLeftCorner(block.rows(), block.cols());
        if (i == j) block.triangularView<Eigen::StrictlyUpper>() = block.transpose();
        joint.block(i * tile, j * tile, block.rows(), block.cols()) = block;
        joint.block(j * tile, i * tile, block.cols(), block.rows()) = block.transpose();
      });
  joint.diagonal() = joint.diagonal().cwiseMax(0);
  return joint;
}

const PointwisePosterior* DensePosterior::pointwise() const {
  if (!problem_->sites.derivatives.empty()) return nullptr;
  std::call_once(pointwise_made_, [&] { pointwise_ = dense_pointwise(*this); });
  return pointwise_.get();
}

std::shared_ptr<const Posterior> dense_restore(SharedProblem problem,
                                               const Hyperparameters& parameters,
                                               Solution solution) {
  require_sizes(solution, problem->sites.size(),
                static_cast<Index>(monomial_count(problem->dimension(), problem->trend)));
  return std::make_shared<DensePosterior>(std::move(problem), parameters, std::move(solution),
                                          nullptr);
}

}  // namespace quince::detail
