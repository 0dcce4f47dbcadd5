#include "kernels/covariance.hpp"

#include <fmt/core.h>

#include <quince/core/error.hpp>

#include "compute/pairs.hpp"
#include "compute/radial.hpp"
#include "core/checks.hpp"
#include "core/memory.hpp"
#include "core/parallel.hpp"

namespace quince {
namespace detail {
namespace {

using compute::Tile;
using compute::tile;
using compute::tile_area;

/// One term of a covariance between two panels of sites.
class TermTile {
 public:
  /// `extra` is 1 if the slopes are wanted beside the values.
  TermTile(const Covariance& covariance, std::size_t term, const Covariance::Scaled& a, Index i,
           const Covariance::Scaled& b, Index j, int extra)
      : lengths_(covariance.scales()[term].length_scales),
        a_(a.points[term].at(i, 0)),
        b_(b.points[term].at(j, 0)),
        a_derivatives_(a.derivatives.empty() ? nullptr : &a.derivatives[i * tile]),
        b_derivatives_(b.derivatives.empty() ? nullptr : &b.derivatives[j * tile]) {
    Tile squared;
    compute::squared_distances(squared.data(), a_, b_, lengths_.size());
    const int depth = (a_derivatives_ != nullptr ? 1 : 0) + (b_derivatives_ != nullptr ? 1 : 0);
    const std::array results{radial_[0].data(), radial_[1].data(), radial_[2].data(),
                             radial_[3].data()};
    covariance.functions()[term].evaluate(squared.data(), tile_area,
                                          Derivatives(results).first(1 + depth + extra));
    if (depth > 0) differentiate(extra);
  }

  /// The entries at unit variance, and their derivatives with respect to r².
  const double* values() const { return radial_[0].data(); }
  const double* slopes() const { return radial_[1].data(); }

  /// Adds the derivatives of Σ weights · values with respect to the log length scales.
  void add_length_gradient(double* sums, double variance, const double* weights) const {
    compute::add_weighted_squares(sums, -2 * variance, weights, slopes(), a_, b_, lengths_.size());
    if (a_derivatives_ == nullptr) return;
    // A differentiated entry also holds its own inputs' length scales outside φ.
    for (Index at = 0; at < tile_area; ++at) {
      const int p = a_derivatives_[at % tile];
      const int q = b_derivatives_[at / tile];
      const double weight = -2 * variance * weights[at];
      if (p != Sites::value) sums[p] += weight * values()[at];
      if (q != Sites::value) sums[q] += weight * (values()[at] - same_input_part_[at]);
    }
  }

 private:
  /// Turns derivatives of φ in r² into entries between sites, by the chain rule.
  void differentiate(int extra) {
    for (Index at = 0; at < tile_area; ++at) {
      const Index row = at % tile;
      const Index column = at / tile;
      const int p = a_derivatives_ != nullptr ? a_derivatives_[row] : Sites::value;
      const int q = b_derivatives_ != nullptr ? b_derivatives_[column] : Sites::value;
      const auto inner = [&](int k) {
        return 2 * (a_[k * tile + row] - b_[k * tile + column]) / lengths_[k];
      };
      const double factor =
          (p == Sites::value ? 1 : inner(p)) * (q == Sites::value ? 1 : -inner(q));
      const int depth = (p == Sites::value ? 0 : 1) + (q == Sites::value ? 0 : 1);
      const bool same = depth == 2 && p == q;
      for (int order = 0; order <= extra; ++order) {
        const double part = same ? -2 * radial_[order + 1][at] / (lengths_[p] * lengths_[p]) : 0;
        if (order == 0) same_input_part_[at] = part;
        radial_[order][at] = factor * radial_[order + depth][at] + part;
      }
    }
  }

  std::array<Tile, max_radial_order + 1> radial_;
  Tile same_input_part_;
  const Vector& lengths_;
  const double* a_;
  const double* b_;
  const int* a_derivatives_;
  const int* b_derivatives_;
};

}  // namespace

Covariance::Covariance(std::vector<RadialFunction> functions, std::vector<TermScales> scales)
    : functions_(std::move(functions)), scales_(std::move(scales)) {
  for (std::size_t term = 0; term < functions_.size(); ++term) {
    const std::array<double, compute::radial_step> zeros{};
    std::array<double, compute::radial_step> values{};
    functions_[term].evaluate(zeros.data(), compute::radial_step, std::array{values.data()});
    prior_variance_ += scales_[term].variance * values[0];
  }
}

Covariance::Scaled Covariance::scale(const Sites& sites) const {
  Scaled scaled{.derivatives = sites.derivatives};
  if (!sites.derivatives.empty()) {
    scaled.derivatives.resize(compute::padded(sites.size()), Sites::value);
  }
  for (const TermScales& term : scales_) {
    scaled.points.push_back(compute::PanelMatrix::from(sites.points.array().rowwise() /
                                                       term.length_scales.array().transpose()));
  }
  return scaled;
}

void Covariance::fill(double* values, const Scaled& a, Index i, const Scaled& b, Index j) const {
  for (std::size_t term = 0; term < scales_.size(); ++term) {
    const TermTile entries(*this, term, a, i, b, j, 0);
    const auto combine = term == 0 ? compute::set_scaled : compute::add_scaled;
    combine(values, scales_[term].variance, entries.values(), tile_area);
  }
}

Vector Covariance::first_row(const Scaled& a, const Scaled& b) const {
  const Index panels = b.points[0].panels();
  Vector row = Vector::Zero(panels * tile);
  Tile squared;
  Tile values;
  for (std::size_t term = 0; term < scales_.size(); ++term) {
    for (Index p = 0; p < panels; p += tile) {
      const Index count = std::min(tile, panels - p);
      compute::squared_distances_to(squared.data(), b.points[term].at(p, 0), count,
                                    a.points[term].at(0, 0), dimension());
      functions_[term].evaluate(squared.data(), count * tile, std::array{values.data()});
      compute::add_scaled(&row[p * tile], scales_[term].variance, values.data(), count * tile);
    }
  }
  return row.head(b.points[0].rows());
}

Matrix Covariance::matrix(const Sites& a, const Sites& b) const {
  const Scaled rows = scale(a);
  const Scaled columns = scale(b);
  Matrix result(a.size(), b.size());
  parallel_for(columns.points[0].panels(), [&](Index j) {
    const Index width = columns.points[0].rows_in(j);
    Eigen::Matrix<double, tile, tile> entries;
    for (Index i = 0; i < rows.points[0].panels(); ++i) {
      const Index height = rows.points[0].rows_in(i);
      fill(entries.data(), rows, i, columns, j);
      result.block(i * tile, j * tile, height, width) = entries.topLeftCorner(height, width);
    }
  });
  return result;
}

void Covariance::add_gradient(double* sums, const double* weights, const Scaled& sites, Index i,
                              Index j) const {
  for (std::size_t term = 0; term < scales_.size(); ++term, sums += 1 + dimension()) {
    const TermTile entries(*this, term, sites, i, sites, j, 1);
    // A tile below the diagonal stands for its mirror image too.
    const double factor = (i == j ? 1 : 2) * scales_[term].variance;
    sums[0] += factor * compute::sum_of_products(weights, entries.values());
    entries.add_length_gradient(sums + 1, factor, weights);
  }
}

}  // namespace detail

Matrix Kernel::matrix(const PointsView& a, const PointsView& b) const {
  if (a.cols() != b.cols()) {
    throw Error(fmt::format("The two sets of points have {} and {} columns", a.cols(), b.cols()),
                "Give points of one dimension");
  }
  detail::require_finite(a, "the first points");
  detail::require_finite(b, "the second points");
  detail::require_memory(8.0 * a.rows() * b.rows(), "The kernel matrix", "Ask for it in blocks");
  auto functions = detail::radial_functions(*this, a.cols());
  std::vector scales(functions.size(), detail::TermScales{1, Vector::Ones(a.cols())});
  return detail::Covariance(std::move(functions), std::move(scales)).matrix({a}, {b});
}

}  // namespace quince
