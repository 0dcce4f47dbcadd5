#pragma once

#include <quince/core/progress.hpp>
#include <quince/geometry/domain.hpp>
#include <quince/geometry/norm.hpp>

#include "geometry/metric/distance.hpp"

namespace quince::detail {

struct PackingOptions {
  /// Points in raw units that come first, unchanged; they may lie anywhere. Without them, packing
  /// starts at the vertices of a triangle (unless beta is finite), and elsewhere at the point
  /// nearest the centroid.
  Points start;
  /// The factor a in (0, 1] of relaxed packing: a farthest point on the boundary is drawn inwards,
  /// but stays at least a·h from the others.
  double relax = 1;
  /// If finite, each point maximises min(distance to the others, beta · distance to the boundary).
  double beta = unbounded;
  /// Norms other than Norm::two need a box.
  Norm norm = Norm::two;
  Progress progress;
};

struct GreedyPacking {
  /// In raw units, the start included. Discrete ranges are not snapped.
  Points points;
  /// Every new point is proven to score at least this share of the best possible: 1 for exact
  /// packing, and less if relaxed or if a search ran out of steps. NaN where the domain allows no
  /// proof. For an infinite beta, the mesh ratio is at most 2 over this.
  double proven_share = 1;
};

/// Greedy packing up to `count` points in all, after Pronzato and Zhigljavsky, "Quasi-uniform
/// designs with optimal and near-optimal uniformity constant". docs/methods/designs.md has the tie
/// rule. The domain must have no categories.
GreedyPacking greedy_packing(const Domain& domain, Index count, const PackingOptions& options = {});

/// A bound on vol(domain ⊕ B(q)) / vol(B(q)), rounded down, for the separation radius q in metric
/// coordinates. Greedy packing from any start with that q has a mesh ratio of at most 2 after this
/// many more points. Infinite for q = 0.
double greedy_recovery_bound(const Domain& domain, double separation_radius, Norm norm = Norm::two);

}  // namespace quince::detail
