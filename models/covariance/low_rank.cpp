// k(x, x') = σ² φ(r), with r² = |(x - x') / ℓ|² + |Λᵀ(x - x')|²: the factor analysis distance
// (Rasmussen and Williams, "Gaussian Processes for Machine Learning", section 5.1). The shape holds
// the columns of Λ. One that spans all features is an active direction, along which the function
// changes most. Two that span the levels of a category place those in a plane, where alike levels
// lie close (Zhang, Tao, Chen and Apley, "A latent variable approach to Gaussian process modeling
// with qualitative and quantitative factors").
#include "compute/pairs.hpp"
#include "compute/radial.hpp"
#include "core/random.hpp"
#include "models/covariance/group_tile.hpp"

namespace quince::detail {
namespace {

/// The features that each column of Λ spans.
using Spans = std::vector<FeatureGroup>;
using SpansOf = Spans (*)(const std::vector<FeatureGroup>& groups);

template <Index count>
Spans active_directions(const std::vector<FeatureGroup>& groups) {
  Index end = 0;
  for (const FeatureGroup& group : groups) end = std::max(end, group.first + group.size);
  return Spans(count, {0, end});
}

Spans planes_of_levels(const std::vector<FeatureGroup>& groups) {
  Spans spans;
  for (const FeatureGroup& group : groups) {
    if (group.size > 2) spans.insert(spans.end(), 2, group);
  }
  return spans;
}

template <SpansOf spans_of>
class LowRank : public Covariance {
 public:
  LowRank(const CovarianceFamily& family, const Hyperparameters& parameters)
      : Covariance(family, parameters),
        spans_(spans_of(groups())),
        loadings_(Matrix::Zero(dimension(), std::ssize(spans_))) {
    for (Index c = 0, at = 0; c < loadings_.cols(); at += spans_[c++].size) {
      loadings_.col(c).segment(spans_[c].first, spans_[c].size) =
          shape().segment(at, spans_[c].size);
    }
  }

  /// The projections follow the scaled features, as further coordinates.
  PreparedSites prepare(const Sites& sites) const override {
    PreparedSites prepared = Covariance::prepare(sites);
    Points extended(sites.size(), width());
    extended << sites.points * scales(0).length_scales.cwiseInverse().asDiagonal(),
        sites.points.lazyProduct(loadings_);
    prepared.points[0] = compute::PanelMatrix::from(extended);
    return prepared;
  }

  Index pieces() const override { return 1; }

  void fill(double* values, const PreparedSites& a, Index i, const PreparedSites& b,
            Index j) const override {
    const PanelPair pair{a, i, b, j};
    GroupTile all;
    all.evaluate(*this, pair, {.group = {0, width()}});
    if (!pair.is_differentiated())
      return compute::set_scaled(values, scales(0).variance, all.values(), pair.entries());
    std::fill_n(values, pair.entries(), 0);
    all.add_derivatives(values, scales(0).variance, nullptr, *this, pair);
    for (Index c = 0; c < loadings_.cols(); ++c) {
      const Column along = Column::NullaryExpr([&](Index row) {
        const Index feature = a.derivatives[i * tile + row];
        return feature < 0 ? 0 : 2 * scales(0).variance * loadings_(feature, c);
      });
      for (Index k = 0; k < pair.columns(); ++k) {
        Eigen::Map<Column>(values + k * tile) +=
            column(all.slopes(), k) * separations(pair, c, k) * along;
      }
    }
  }

  void add_gradient(double* sums, const double* weights, const PreparedSites& sites, Index i,
                    Index j) const override {
    const PanelPair pair{sites, i, sites, j};
    const double factor = pair.copies() * scales(0).variance;
    GroupTile all;
    all.recall(*this, pair, {.group = {0, width()}});
    sums[0] += factor * compute::sum_of_products(weights, all.values(), pair.columns());
    compute::add_weighted_squares(sums + 1, -2 * factor, weights, all.slopes(),
                                  sites.points[0].at(i, 0), sites.points[0].at(j, 0), dimension(),
                                  pair.columns());

    double* by_loading = sums + 1 + dimension();
    for (Index c = 0; c < loadings_.cols(); ++c) {
      Column on_rows = Column::Zero();
      Column on_columns = Column::Zero();
      for (Index k = 0; k < pair.columns(); ++k) {
        const Column pull = column(weights, k) * column(all.slopes(), k) * separations(pair, c, k);
        on_rows += pull;
        on_columns[k] = pull.sum();
      }
      for (Index k = spans_[c].first; k < spans_[c].first + spans_[c].size; ++k) {
        *by_loading++ +=
            2 * factor * scales(0).length_scales[k] *
            (on_rows * coordinate(sites, i, k) - on_columns * coordinate(sites, j, k)).sum();
      }
    }
  }

  std::vector<CovarianceProduct> products() const override {
    return {{scales(0).variance, {{0, {0, width()}}}}};
  }
  Matrix projections() const override { return loadings_; }

 private:
  static constexpr Index tile = compute::tile;
  using Column = Eigen::Array<double, tile, 1>;

  Index width() const { return dimension() + loadings_.cols(); }

  static Eigen::Map<const Column> coordinate(const PreparedSites& sites, Index panel, Index k) {
    return Eigen::Map<const Column>(sites.points[0].at(panel, k));
  }

  static Eigen::Map<const Column> column(const double* entries, Index k) {
    return Eigen::Map<const Column>(entries + k * tile);
  }

  /// The differences of projection c, in column k of the tile.
  Column separations(const PanelPair& pair, Index c, Index k) const {
    return coordinate(pair.a, pair.i, dimension() + c) -
           coordinate(pair.b, pair.j, dimension() + c)[k];
  }

  Spans spans_;
  Matrix loadings_;
};

/// The first column over some features starts along their linear effect. Zero is a saddle, so any
/// other starts a little off it.
template <SpansOf spans_of>
std::vector<ParameterInfo> loadings(const CovarianceFamily& family) {
  std::vector<ParameterInfo> parameters;
  Random random(0);
  Index last_first = -1;
  for (const FeatureGroup& span : spans_of(family.groups)) {
    const double sd = spans_of == planes_of_levels ? 0.3 : 0.8 / std::sqrt(span.size);
    for (Index k = span.first; k < span.first + span.size; ++k) {
      parameters.push_back({.name = "loading",
                            .lower = -100,
                            .upper = 100,
                            .start = 0.1 * sd * random.normal(),
                            .prior = {{0, sd}}});
      if (span.first != last_first) parameters.back().starts_at_effect_of = k;
    }
    last_first = span.first;
  }
  return parameters;
}

template <SpansOf spans_of>
CovarianceForm low_rank_form(std::string_view name) {
  return {name, make_covariance<LowRank<spans_of>>, loadings<spans_of>, 1};
}

}  // namespace

CovarianceForm one_direction_form() { return low_rank_form<active_directions<1>>("one-direction"); }
CovarianceForm two_directions_form() {
  return low_rank_form<active_directions<2>>("two-directions");
}
CovarianceForm embedding_form() { return low_rank_form<planes_of_levels>("embedding"); }

}  // namespace quince::detail
