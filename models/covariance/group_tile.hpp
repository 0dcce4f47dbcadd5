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
  /// Which of a covariance's pieces it is, of which term, and along which features.
  struct Piece {
    Index number = 0;
    Index term = 0;
    FeatureGroup group;
  };

  /// For Covariance::fill(): the values, and the slopes if the rows are derivatives.
  void evaluate(const Covariance& covariance, const PanelPair& pair, Piece piece);
  /// For Covariance::add_gradient(): both, which evaluate() may have kept.
  void recall(const Covariance& covariance, const PanelPair& pair, Piece piece);

  const double* values() const { return tiles_[0].data(); }
  /// The derivatives of the values by the squared distance.
  const double* slopes() const { return tiles_[1].data(); }

  /// result += factor · envelope · each value's derivative along its row's feature. A null envelope
  /// is 1.
  void add_derivatives(double* result, double factor, const double* envelope,
                       const Covariance& covariance, const PanelPair& pair) const;

  /// Adds the derivatives of factor · Σ weights · values by the group's length scales and motions,
  /// to `sums` as Covariance::add_gradient has them.
  void add_gradient(double* sums, double factor, const double* weights,
                    const Covariance& covariance, const PanelPair& pair) const;

 private:
  /// Chooses the tiles, and says whether they are the sites' own.
  bool attach(const PanelPair& pair, Piece piece);
  void write(const Covariance& covariance, const PanelPair& pair, bool with_slopes);

  std::array<compute::Tile, 2> own_;
  compute::Tile* tiles_ = nullptr;
  Index term_ = 0;
  FeatureGroup group_;
};

}  // namespace quince::detail
