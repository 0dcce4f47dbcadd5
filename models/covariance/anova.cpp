// k(x, x') = σ² Πⱼ (1 - wⱼ + wⱼ φ(|(xⱼ - x'ⱼ) / ℓⱼ|)), where wⱼ is the logistic function of the
// shape. It holds interactions of every order, each weaker than the last (Durrande, Ginsbourger,
// Roustant and Carraro, "ANOVA kernels and RKHS of zero mean functions for model-based sensitivity
// analysis").
#include "compute/pairs.hpp"
#include "compute/radial.hpp"
#include "models/covariance/group_tile.hpp"

namespace quince::detail {
namespace {

class Anova : public Covariance {
 public:
  Anova(const CovarianceFamily& family, const Hyperparameters& parameters)
      : Covariance(family, parameters), weights_((1 + (-shape().array()).exp()).inverse()) {}

  Index pieces() const override { return weights_.size(); }

  void fill(double* values, const PreparedSites& a, Index i, const PreparedSites& b,
            Index j) const override {
    const PanelPair pair{a, i, b, j};
    compute::Tile product;
    product.fill(scales(0).variance);
    std::fill_n(values, pair.entries(), 0);
    GroupTile part;
    for (Index g = 0; g < weights_.size(); ++g) {
      part.evaluate(*this, pair, {g, 0, groups()[g]});
      if (pair.is_differentiated()) {
        multiply(values, values, g, part, pair);
        part.add_derivatives(values, weights_[g], product.data(), *this, pair);
      }
      multiply(product.data(), product.data(), g, part, pair);
    }
    if (!pair.is_differentiated()) std::copy_n(product.begin(), pair.entries(), values);
  }

  // The product of all factors but one is that of those before it times that of those after it.
  void add_gradient(double* sums, const double* weights, const PreparedSites& sites, Index i,
                    Index j) const override {
    const PanelPair pair{sites, i, sites, j};
    const Index count = weights_.size();
    thread_local std::vector<GroupTile> parts;
    thread_local std::vector<compute::Tile> before;
    parts.resize(count);
    before.resize(count + 1);
    before[0].fill(pair.copies() * scales(0).variance);
    for (Index g = 0; g < count; ++g) {
      parts[g].recall(*this, pair, {g, 0, groups()[g]});
      multiply(before[g + 1].data(), before[g].data(), g, parts[g], pair);
    }
    const double total = compute::sum_of_products(weights, before[count].data(), pair.columns());
    sums[0] += total;

    compute::Tile after;
    compute::Tile others;
    std::copy_n(weights, pair.entries(), after.begin());
    for (Index g = count - 1; g >= 0; --g) {
      compute::times_polynomial(others.data(), after.data(), std::array{0.0, 1.0}, 0,
                                before[g].data(), pair.entries());
      parts[g].add_gradient(sums, weights_[g], others.data(), *this, pair);
      // w (φ - 1) is the factor less 1.
      sums[1 + dimension() + g] +=
          (1 - weights_[g]) *
          (total - compute::sum_of_products(after.data(), before[g].data(), pair.columns()));
      multiply(after.data(), after.data(), g, parts[g], pair);
    }
  }

  std::vector<CovarianceProduct> products() const override {
    CovarianceProduct product{scales(0).variance};
    for (Index g = 0; g < weights_.size(); ++g)
      product.factors.push_back({0, groups()[g], 1 - weights_[g], weights_[g]});
    return {product};
  }

 private:
  /// result = envelope · the factor of group g.
  void multiply(double* result, const double* envelope, Index g, const GroupTile& part,
                const PanelPair& pair) const {
    compute::times_polynomial(result, envelope, std::array{1 - weights_[g], weights_[g]}, 0,
                              part.values(), pair.entries());
  }

  Vector weights_;
};

}  // namespace

CovarianceForm anova_form() {
  const auto shape = [](const CovarianceFamily& family) {
    return std::vector(family.groups.size(),
                       ParameterInfo{.name = "weight", .start = 0, .prior = {{0, 3}}});
  };
  return {"anova", make_covariance<Anova>, shape, 1};
}

}  // namespace quince::detail
