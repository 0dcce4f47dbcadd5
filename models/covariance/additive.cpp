// k(x, x') = σ₀² φ₀(|(x - x') / ℓ₀|) + σ₁² Σⱼ wⱼ φ₁(|(xⱼ - x'ⱼ) / ℓ₁ⱼ|): a function of all inputs,
// plus one of each input alone, which far fewer runs reveal (Durrande, Ginsbourger and Roustant,
// "Additive covariance kernels for high-dimensional Gaussian process modeling"). The weights are
// the softmax of the shape.
#include "compute/pairs.hpp"
#include "compute/radial.hpp"
#include "models/covariance/group_tile.hpp"

namespace quince::detail {
namespace {

class Additive : public Covariance {
 public:
  Additive(const CovarianceFamily& family, const Hyperparameters& parameters)
      : Covariance(family, parameters) {
    if (shape().size() == 0) return;
    weights_ = (shape().array() - shape().maxCoeff()).exp();
    weights_ /= weights_.sum();
  }

  Index pieces() const override { return 1 + weights_.size(); }

  void fill(double* values, const PreparedSites& a, Index i, const PreparedSites& b,
            Index j) const override {
    const PanelPair pair{a, i, b, j};
    std::fill_n(values, pair.entries(), 0);
    GroupTile part;
    const auto add = [&](GroupTile::Piece piece, double variance) {
      part.evaluate(*this, pair, piece);
      if (pair.is_differentiated())
        return part.add_derivatives(values, variance, nullptr, *this, pair);
      compute::add_scaled(values, variance, part.values(), pair.entries());
    };
    add(joint(), scales(0).variance);
    for (Index g = 0; g < weights_.size(); ++g) add(alone(g), scales(1).variance * weights_[g]);
  }

  void add_gradient(double* sums, const double* weights, const PreparedSites& sites, Index i,
                    Index j) const override {
    const PanelPair pair{sites, i, sites, j};
    GroupTile part;
    // Gives the part's own share of Σ weights · k.
    const auto add = [&](GroupTile::Piece piece, double variance) {
      part.recall(*this, pair, piece);
      part.add_gradient(sums, pair.copies() * variance, weights, *this, pair);
      return pair.copies() * variance *
             compute::sum_of_products(weights, part.values(), pair.columns());
    };
    sums[0] += add(joint(), scales(0).variance);
    Eigen::Map<Vector> by_shape(sums + 2 * (1 + dimension()), weights_.size());
    double total = 0;
    for (Index g = 0; g < weights_.size(); ++g) {
      const double share = add(alone(g), scales(1).variance * weights_[g]);
      by_shape[g] += share;
      total += share;
    }
    sums[1 + dimension()] += total;
    by_shape -= total * weights_;
  }

  std::vector<CovarianceProduct> products() const override {
    std::vector<CovarianceProduct> sum{{scales(0).variance, {{0, joint().group}}}};
    for (Index g = 0; g < weights_.size(); ++g)
      sum.push_back({scales(1).variance * weights_[g], {{1, groups()[g]}}});
    return sum;
  }

 private:
  GroupTile::Piece joint() const { return {0, 0, {0, dimension()}}; }
  GroupTile::Piece alone(Index g) const { return {1 + g, 1, groups()[g]}; }

  Vector weights_;
};

}  // namespace

CovarianceForm additive_form() {
  const auto shape = [](const CovarianceFamily& family) {
    return std::vector(family.groups.size(),
                       ParameterInfo{.name = "weight", .start = 0, .prior = {{0, 3}}});
  };
  return {"additive", make_covariance<Additive>, shape, 2};
}

}  // namespace quince::detail
