#include "geometry/regions/overlap.hpp"

#include <Eigen/Geometry>
#include <numeric>

namespace quince::detail {
namespace {

/// The sets of facets that shared corners join.
std::vector<std::vector<Facet>> joined_pieces(const std::vector<Facet>& facets) {
  std::vector<std::size_t> parent(facets.size());
  std::iota(parent.begin(), parent.end(), 0);
  const auto root = [&](std::size_t k) {
    while (parent[k] != k) k = parent[k] = parent[parent[k]];
    return k;
  };
  std::map<std::array<double, 3>, std::size_t> first_at;
  for (std::size_t k = 0; k < facets.size(); ++k) {
    for (const Spatial& corner : facets[k]) {
      const std::size_t other =
          first_at.try_emplace({corner[0], corner[1], corner[2]}, k).first->second;
      const std::size_t joined = root(other);
      parent[root(k)] = joined;
    }
  }
  std::vector<std::vector<Facet>> pieces(facets.size());
  for (std::size_t k = 0; k < facets.size(); ++k) pieces[root(k)].push_back(facets[k]);
  std::erase_if(pieces, [](const auto& piece) { return piece.empty(); });
  return pieces;
}

/// A point of `piece` that is deeper than `depth` in `solid`, if another is as far outside it.
std::optional<Spatial> passage_into(const Outline& piece, const Outline& solid, double depth) {
  std::optional<Spatial> inside;
  bool leaves = false;
  for (const auto& [a, b, c] : piece.facets()) {
    const std::array<Spatial, 7> probes{
        a, b, c, (a + b) / 2, (b + c) / 2, (c + a) / 2, (a + b + c) / 3};
    for (const Spatial& probe : probes) {
      const bool is_inside = solid.encloses(probe);
      if (is_inside ? inside.has_value() : leaves) continue;
      if ((solid.nearest(probe) - probe).norm() <= depth) continue;
      if (is_inside) inside = probe;
      leaves = leaves || !is_inside;
      if (inside && leaves) return inside;
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<Spatial> overlap_of_solids(const std::vector<Facet>& facets) {
  std::vector<std::vector<Facet>> pieces = joined_pieces(facets);
  if (pieces.size() < 2) return std::nullopt;
  std::vector<Outline> solids;
  std::vector<Eigen::AlignedBox3d> boxes;
  for (std::vector<Facet>& piece : pieces) {
    const Bounds bounds = solids.emplace_back(std::move(piece), 3).bounds();
    boxes.emplace_back(Outline::spatial(bounds.lower), Outline::spatial(bounds.upper));
  }
  for (std::size_t i = 0; i < solids.size(); ++i) {
    for (std::size_t j = 0; j < solids.size(); ++j) {
      // A piece that surrounds the other is tried the other way round, which is far quicker.
      const double size = boxes[i].diagonal().norm();
      const double other = boxes[j].diagonal().norm();
      if (i == j || !boxes[i].intersects(boxes[j]) || (size > other && boxes[i].contains(boxes[j])))
        continue;
      // Curved faces that touch cut into each other by the error of their triangles.
      const double depth = 0.01 * std::min(size, other);
      if (auto place = passage_into(solids[i], solids[j], depth)) return place;
    }
  }
  return std::nullopt;
}

}  // namespace quince::detail
