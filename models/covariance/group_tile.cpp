#include "models/covariance/group_tile.hpp"

#include "compute/pairs.hpp"

namespace quince::detail {

using compute::tile;

void GroupTile::evaluate(const Covariance& covariance, const PanelPair& pair, Piece piece) {
  const bool is_kept = attach(pair, piece);
  write(covariance, pair, is_kept || pair.is_differentiated());
}

void GroupTile::recall(const Covariance& covariance, const PanelPair& pair, Piece piece) {
  if (!attach(pair, piece)) write(covariance, pair, true);
}

bool GroupTile::attach(const PanelPair& pair, Piece piece) {
  term_ = piece.term;
  group_ = piece.group;
  compute::Tile* kept = pair.a.kept(pair.i, pair.j, piece.number);
  tiles_ = kept != nullptr ? kept : own_.data();
  return kept != nullptr;
}

void GroupTile::write(const Covariance& covariance, const PanelPair& pair, bool with_slopes) {
  compute::Tile squared;
  compute::squared_distances(squared.data(), pair.a.points[term_].at(pair.i, group_.first),
                             pair.b.points[term_].at(pair.j, group_.first), group_.size,
                             pair.columns());
  const std::array results{tiles_[0].data(), tiles_[1].data()};
  covariance.function(term_).evaluate(squared.data(), pair.entries(),
                                      Derivatives(results).first(with_slopes ? 2 : 1));
}

void GroupTile::add_derivatives(double* result, double factor, const double* envelope,
                                const Covariance& covariance, const PanelPair& pair) const {
  for (Index row = 0; row < tile; ++row) {
    const Index feature = pair.a.derivatives[pair.i * tile + row];
    if (feature < group_.first || feature >= group_.first + group_.size) continue;
    const double own = pair.a.points[term_].at(pair.i, feature)[row];
    const double* others = pair.b.points[term_].at(pair.j, feature);
    const double scaled = 2 * factor / covariance.scales(term_).length_scales[feature];
    for (Index column = 0; column < pair.columns(); ++column) {
      const Index at = column * tile + row;
      result[at] +=
          scaled * (own - others[column]) * slopes()[at] * (envelope != nullptr ? envelope[at] : 1);
    }
  }
}

void GroupTile::add_gradient(double* sums, double factor, const double* weights,
                             const Covariance& covariance, const PanelPair& pair) const {
  const double* a = pair.a.points[term_].at(pair.i, group_.first);
  const double* b = pair.b.points[term_].at(pair.j, group_.first);
  compute::add_weighted_squares(sums + term_ * (1 + covariance.dimension()) + 1 + group_.first,
                                -2 * factor, weights, slopes(), a, b, group_.size, pair.columns());
  if (pair.a.velocities.empty()) return;
  compute::add_weighted_products(
      sums + covariance.gradient_size() + group_.first, 2 * factor, weights, slopes(), a, b,
      pair.a.velocities[term_].at(pair.i, group_.first),
      pair.b.velocities[term_].at(pair.j, group_.first), group_.size, pair.columns());
}

}  // namespace quince::detail
