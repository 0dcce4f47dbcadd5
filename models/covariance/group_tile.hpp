#pragma once

#include "models/covariance/covariance.hpp"

namespace quince::detail {

/// Two panels of sites: panel i of a, and panel j of b.
struct PanelPair {
  const PreparedSites& a;
  Index i;
  const PreparedSites& b;
  Index j;

  /// Whether the rows are derivatives. The columns never are, in the forms that use this.
  bool is_differentiated() const { return !a.derivatives.empty(); }
  /// The tile's columns that are not padding, and their entries.
  Index columns() const { return b.count_in(j); }
  Index entries() const { return columns() * compute::tile; }
  /// A tile below the diagonal stands for its mirror image too.
  double copies() const { return i == j ? 1 : 2; }
};

/// One term's radial function of the distance along a group of features, between two panels: the
/// piece of which additive and product covariances are made.
class GroupTile {
 public:
  void evaluate(const Covariance& covariance, const PanelPair& pair, Index term, FeatureGroup group,
                bool with_slopes);

  const double* values() const { return values_.data(); }
  /// The derivatives of the values by the squared distance.
  const double* slopes() const { return slopes_.data(); }

  /// result += factor · envelope · each value's derivative along its row's feature. A null envelope
  /// is 1.
  void add_derivatives(double* result, double factor, const double* envelope,
                       const Covariance& covariance, const PanelPair& pair) const;

  /// Adds the derivatives of factor · Σ weights · values by the group's length scales and motions,
  /// to `sums` as Covariance::add_gradient has them.
  void add_gradient(double* sums, double factor, const double* weights,
                    const Covariance& covariance, const PanelPair& pair) const;

 private:
  compute::Tile values_;
  compute::Tile slopes_;
  Index term_ = 0;
  FeatureGroup group_;
};

}  // namespace quince::detail
