#include "models/covariance/covariance.hpp"

#include <quince/core/error.hpp>

#include "compute/radial.hpp"
#include "core/checks.hpp"
#include "core/option_name.hpp"
#include "core/parallel.hpp"

namespace quince::detail {

using compute::tile;
using TileMatrix = Eigen::Matrix<double, tile, tile>;

// Each form is defined in a file of its own.
#define QUINCE_COVARIANCE_FORMS(FORM) \
  FORM(radial_sum_form)               \
  FORM(additive_form)                 \
  FORM(anova_form) FORM(one_direction_form) FORM(two_directions_form) FORM(embedding_form)

#define QUINCE_DECLARE(form) CovarianceForm form();
QUINCE_COVARIANCE_FORMS(QUINCE_DECLARE)
#undef QUINCE_DECLARE

const CovarianceForm& covariance_form(std::string_view name) {
#define QUINCE_CALL(form) form(),
  static const std::vector<CovarianceForm> table{QUINCE_COVARIANCE_FORMS(QUINCE_CALL)};
#undef QUINCE_CALL
  return find_named(table, "covariance", name);
}

Covariance::Covariance(const CovarianceFamily& family, Hyperparameters parameters)
    : functions_(family.functions), groups_(family.groups), parameters_(std::move(parameters)) {
  for (Index term = 0; term < terms(); ++term) {
    const std::array<double, compute::radial_step> zeros{};
    std::array<double, compute::radial_step> values{};
    functions_[term].evaluate(zeros.data(), compute::radial_step, std::array{values.data()});
    prior_variance_ += scales(term).variance * values[0];
  }
}

PreparedSites Covariance::prepare(const Sites& sites) const {
  PreparedSites prepared{.derivatives = sites.derivatives};
  if (!sites.derivatives.empty()) {
    prepared.derivatives.resize(compute::padded(sites.size()), Sites::value);
  }
  for (const TermScales& term : parameters_.terms) {
    prepared.points.push_back(compute::PanelMatrix::from(sites.points.array().rowwise() /
                                                         term.length_scales.array().transpose()));
    if (sites.velocities.size() == 0) continue;
    prepared.velocities.push_back(compute::PanelMatrix::from(
        sites.velocities.array().rowwise() / term.length_scales.array().transpose()));
  }
  return prepared;
}

void Covariance::fill_lower(double* values, const PreparedSites& sites, Index i, Index j) const {
  const Index rows = sites.count_in(i);
  if (i == j || rows == tile) return fill(values, sites, i, sites, j);
  TileMatrix mirrored;
  fill(mirrored.data(), sites, j, sites, i);
  Eigen::Map<TileMatrix>(values).topRows(rows) = mirrored.leftCols(rows).transpose();
}

void Covariance::add_lower_gradient(double* sums, const double* weights, const PreparedSites& sites,
                                    Index i, Index j) const {
  const Index rows = sites.count_in(i);
  if (i == j || rows == tile) return add_gradient(sums, weights, sites, i, j);
  TileMatrix mirrored;
  mirrored.leftCols(rows) = Eigen::Map<const TileMatrix>(weights).topRows(rows).transpose();
  add_gradient(sums, mirrored.data(), sites, j, i);
}

Vector Covariance::first_row(const PreparedSites& a, const PreparedSites& b) const {
  Vector result(b.points[0].rows());
  compute::Tile entries;
  for (Index j = 0; j < b.points[0].panels(); ++j) {
    fill(entries.data(), b, j, a, 0);
    std::copy_n(entries.begin(), b.count_in(j), &result[j * tile]);
  }
  return result;
}

Vector Covariance::row(const Sites& sites, Index site, const Points& points,
                       std::span<const Index> rows) const {
  return matrix(sites.slice(site, site + 1), {points(rows, Eigen::indexing::all)}).transpose();
}

std::unique_ptr<BlockCovariance> Covariance::blocks(Index /*size*/,
                                                    bool /*with_derivatives*/) const {
  throw Error("The local solver takes only radial kernels and their sums",
              "Use " + option_name("FitOptions::solver", "dense"));
}

Vector Covariance::coordinate_scales(Index term) const {
  Vector all = Vector::Ones(dimension() + projections().cols());
  all.head(dimension()) = scales(term).length_scales.cwiseInverse();
  return all;
}

CovarianceFormula Covariance::formula() const {
  CovarianceFormula sum{.projections = projections()};
  for (const auto& [variance, factors] : products()) {
    sum.products.push_back({variance});
    for (const auto& [term, along, constant, weight] : factors) {
      const std::vector<RadialFormula>& formulas = function(term).formulas;
      if (formulas.empty()) {
        throw Error(
            "A kernel of your own cannot be exported, since Quince does not know its formula",
            "Fit the model with a built-in kernel");
      }
      sum.products.back().factors.push_back(
          {formulas[0], formulas[1], along.first,
           coordinate_scales(term).segment(along.first, along.size), constant, weight});
    }
  }
  return sum;
}

Matrix Covariance::between(const PreparedSites& rows, const PreparedSites& columns) const {
  Matrix result(rows.points[0].rows(), columns.points[0].rows());
  parallel_for(columns.points[0].panels(), [&](Index j) {
    const Index width = columns.count_in(j);
    TileMatrix entries;
    for (Index i = 0; i < rows.points[0].panels(); ++i) {
      const Index height = rows.count_in(i);
      fill(entries.data(), rows, i, columns, j);
      result.block(i * tile, j * tile, height, width) = entries.topLeftCorner(height, width);
    }
  });
  return result;
}

}  // namespace quince::detail
