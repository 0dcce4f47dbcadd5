// k(x, x') = Σₜ σₜ² φₜ(|(x - x') / ℓₜ|), and its derivatives between derivative sites (Rasmussen
// and Williams, "Gaussian Processes for Machine Learning", sections 4.2 and 9.4).
#include "compute/pairs.hpp"
#include "compute/radial.hpp"
#include "models/covariance/radial_blocks.hpp"

namespace quince::detail {
namespace {

using compute::Tile;
using compute::tile;
using compute::tile_area;

/// One term of a covariance between two panels of sites.
class TermTile {
 public:
  /// `extra` is 1 if the slopes are wanted beside the values.
  TermTile(const Covariance& covariance, Index term, const PreparedSites& a, Index i,
           const PreparedSites& b, Index j, int extra)
      : lengths_(covariance.scales(term).length_scales),
        columns_(b.count_in(j)),
        a_(a.points[term].at(i, 0)),
        b_(b.points[term].at(j, 0)),
        a_derivatives_(a.derivatives.empty() ? nullptr : &a.derivatives[i * tile]),
        b_derivatives_(b.derivatives.empty() ? nullptr : &b.derivatives[j * tile]),
        kept_(a.kept(i, j, term)) {
    if (kept_ != nullptr && extra == 1) return;
    Tile squared;
    compute::squared_distances(squared.data(), a_, b_, lengths_.size(), columns_);
    if (kept_ != nullptr) {
      covariance.function(term).evaluate(squared.data(), columns_ * tile,
                                         std::array{kept_[0].data(), kept_[1].data()});
      return;
    }
    const int depth = (a_derivatives_ != nullptr ? 1 : 0) + (b_derivatives_ != nullptr ? 1 : 0);
    const std::array results{radial_[0].data(), radial_[1].data(), radial_[2].data(),
                             radial_[3].data()};
    covariance.function(term).evaluate(squared.data(), columns_ * tile,
                                       Derivatives(results).first(1 + depth + extra));
    if (depth > 0) differentiate(extra);
  }

  /// The entries at unit variance, and their derivatives with respect to r².
  const double* values() const { return (kept_ != nullptr ? kept_[0] : radial_[0]).data(); }
  const double* slopes() const { return (kept_ != nullptr ? kept_[1] : radial_[1]).data(); }

  /// Adds the derivatives of Σ weights · values with respect to the log length scales.
  void add_length_gradient(double* sums, double variance, const double* weights) const {
    compute::add_weighted_squares(sums, -2 * variance, weights, slopes(), a_, b_, lengths_.size(),
                                  columns_);
    if (a_derivatives_ == nullptr) return;
    // A differentiated entry also holds its own inputs' length scales outside φ.
    for (Index at = 0; at < columns_ * tile; ++at) {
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
    for (Index at = 0; at < columns_ * tile; ++at) {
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
  Index columns_;
  const double* a_;
  const double* b_;
  const int* a_derivatives_;
  const int* b_derivatives_;
  Tile* kept_;
};

class RadialSum : public Covariance {
 public:
  using Covariance::Covariance;

  Index pieces() const override { return terms(); }
  void fill(double* values, const PreparedSites& a, Index i, const PreparedSites& b,
            Index j) const override;
  void add_gradient(double* sums, const double* weights, const PreparedSites& sites, Index i,
                    Index j) const override;
  Vector first_row(const PreparedSites& a, const PreparedSites& b) const override;
  Vector row(const Sites& sites, Index site, const Points& points,
             std::span<const Index> rows) const override;
  std::unique_ptr<BlockCovariance> blocks(Index size, bool with_derivatives) const override {
    return radial_blocks(*this, size, with_derivatives);
  }
  std::vector<CovarianceProduct> products() const override {
    std::vector<CovarianceProduct> sum(terms());
    for (Index term = 0; term < terms(); ++term)
      sum[term] = {scales(term).variance, {{term, {0, dimension()}}}};
    return sum;
  }
};

void RadialSum::fill(double* values, const PreparedSites& a, Index i, const PreparedSites& b,
                     Index j) const {
  for (Index term = 0; term < terms(); ++term) {
    const TermTile entries(*this, term, a, i, b, j, 0);
    const auto combine = term == 0 ? compute::set_scaled : compute::add_scaled;
    combine(values, scales(term).variance, entries.values(), b.count_in(j) * tile);
  }
}

Vector RadialSum::first_row(const PreparedSites& a, const PreparedSites& b) const {
  const Index panels = b.points[0].panels();
  Vector row = Vector::Zero(panels * tile);
  Tile squared;
  Tile values;
  for (Index term = 0; term < terms(); ++term) {
    for (Index p = 0; p < panels; p += tile) {
      const Index count = std::min(tile, panels - p);
      compute::squared_distances_to(squared.data(), b.points[term].at(p, 0), count,
                                    a.points[term].at(0, 0), dimension());
      function(term).evaluate(squared.data(), count * tile, std::array{values.data()});
      compute::add_scaled(&row[p * tile], scales(term).variance, values.data(), count * tile);
    }
  }
  return row.head(b.points[0].rows());
}

void RadialSum::add_gradient(double* sums, const double* weights, const PreparedSites& sites,
                             Index i, Index j) const {
  double* motions = sums + gradient_size();
  for (Index term = 0; term < terms(); ++term, sums += 1 + dimension()) {
    const TermTile entries(*this, term, sites, i, sites, j, 1);
    // A tile below the diagonal stands for its mirror image too.
    const double factor = (i == j ? 1 : 2) * scales(term).variance;
    sums[0] += factor * compute::sum_of_products(weights, entries.values(), sites.count_in(j));
    entries.add_length_gradient(sums + 1, factor, weights);
    if (sites.velocities.empty()) continue;
    compute::add_weighted_products(motions, 2 * factor, weights, entries.slopes(),
                                   sites.points[term].at(i, 0), sites.points[term].at(j, 0),
                                   sites.velocities[term].at(i, 0), sites.velocities[term].at(j, 0),
                                   dimension(), sites.count_in(j));
  }
}

Vector RadialSum::row(const Sites& sites, Index site, const Points& points,
                      std::span<const Index> rows) const {
  const int by = sites.derivative(site);
  const Index features = dimension();
  const double* query = &sites.points(site, 0);
  Vector result = Vector::Zero(std::ssize(rows));
  Tile squared;
  Tile values;
  Tile slopes;
  const std::array results{values.data(), slopes.data()};

  for (Index term = 0; term < terms(); ++term) {
    const Vector weights = scales(term).length_scales.cwiseAbs2().cwiseInverse();
    for (Index begin = 0; begin < result.size(); begin += tile_area) {
      const Index count = std::min(tile_area, result.size() - begin);
      const Index whole =
          (count + compute::radial_step - 1) / compute::radial_step * compute::radial_step;
      for (Index k = 0; k < count; ++k) {
        const double* point = &points(rows[begin + k], 0);
        double sum = 0;
        for (Index j = 0; j < features; ++j)
          sum += weights[j] * (query[j] - point[j]) * (query[j] - point[j]);
        squared[k] = sum;
      }
      std::fill(squared.begin() + count, squared.begin() + whole, 0);
      function(term).evaluate(squared.data(), whole,
                              Derivatives(results).first(by == Sites::value ? 1 : 2));
      for (Index k = 0; by != Sites::value && k < count; ++k) {
        values[k] = 2 * slopes[k] * weights[by] * (query[by] - points(rows[begin + k], by));
      }
      result.segment(begin, count) +=
          scales(term).variance * Eigen::Map<const Vector>(values.data(), count);
    }
  }
  return result;
}

}  // namespace

CovarianceForm radial_sum_form() { return {"radial", make_covariance<RadialSum>}; }

}  // namespace quince::detail
