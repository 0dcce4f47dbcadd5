#pragma once

#include "geometry/polytope/polytope.hpp"

namespace quince::detail {

/// A parallelotope or a simplex that holds a polytope: the points origin + edges · s, for s in the
/// unit cube, or in the unit simplex.
struct Enclosure {
  Eigen::VectorXd origin;
  Eigen::MatrixXd edges;
  Eigen::MatrixXd inverse_edges;
  bool is_simplex = false;
  double log_volume = HUGE_VAL;

  /// Maps the unit cube onto it, and keeps uniform points uniform.
  Eigen::VectorXd at(const VectorView& unit) const;
};

/// Uniform points of a polytope of at least one dimension, in its own coordinates.
class PolytopeSampler {
 public:
  explicit PolytopeSampler(const Polytope& polytope);

  /// Whether `unit` only seeds a random walk, so that even points of the cube do not stay even.
  bool walks() const { return starts_.cols() > 0; }

  /// The point for a point of the unit cube, unless that is rejected.
  std::optional<Eigen::VectorXd> at(const VectorView& unit) const;

  /// An estimate from seeded samples; exact if the polytope is a parallelotope or a simplex.
  double volume() const;

 private:
  double share_of_enclosure(Index trials) const;
  double log_share_by_splitting() const;
  void prepare_walks();

  const Polytope& polytope_;
  Enclosure enclosure_;
  Eigen::MatrixXd frame_;   ///< z = frame · y, where the polytope is round in y.
  Eigen::MatrixXd starts_;  ///< Well mixed points y, one a column.
  Eigen::MatrixXd rates_;   ///< normals · frame.
};

}  // namespace quince::detail
