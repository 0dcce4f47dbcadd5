#include <fmt/format.h>

#include <quince/core/error.hpp>

#include "geometry/domains/outlined.hpp"
#include "geometry/neighbors/neighbor_search.hpp"
#include "geometry/regions/overlap.hpp"
#include "io/shapes/mesh_file.hpp"

namespace quince::detail {
namespace {

struct MeshEdge {
  Index low;
  Index high;
  Index triangle;
  // NOLINTNEXTLINE(modernize-use-nullptr): it means the 0 that the compiler compares with.
  auto operator<=>(const MeshEdge&) const = default;
};

/// For each corner, the first corner within `radius` of it.
std::vector<Index> weld(const NeighborSearch& corners, double radius) {
  std::vector<Index> vertex_of(corners.points().rows(), -1);
  std::vector<Neighbor> near;
  for (Index corner = 0; corner < std::ssize(vertex_of); ++corner) {
    if (vertex_of[corner] >= 0) continue;
    corners.within(corners.points().row(corner), radius, near);
    for (const Neighbor& other : near) {
      if (vertex_of[other.row] < 0) vertex_of[other.row] = corner;
    }
  }
  return vertex_of;
}

bool is_collapsed(const std::vector<Index>& vertex_of, Index triangle) {
  const Index* v = &vertex_of[3 * triangle];
  return v[0] == v[1] || v[1] == v[2] || v[2] == v[0];
}

/// The edges that belong to an odd number of triangles, in the order of the file.
std::vector<MeshEdge> open_edges(const std::vector<Index>& vertex_of) {
  std::vector<MeshEdge> edges;
  for (Index corner = 0; corner < std::ssize(vertex_of); ++corner) {
    const Index triangle = corner / 3;
    if (is_collapsed(vertex_of, triangle)) continue;
    const auto [low, high] =
        std::minmax(vertex_of[corner], vertex_of[3 * triangle + (corner + 1) % 3]);
    edges.push_back({low, high, triangle});
  }
  std::ranges::sort(edges);
  std::vector<MeshEdge> open;
  for (const MeshEdge& edge : edges) {
    if (!open.empty() && open.back().low == edge.low && open.back().high == edge.high) {
      open.pop_back();
    } else {
      open.push_back(edge);
    }
  }
  std::ranges::stable_sort(open, {}, &MeshEdge::triangle);
  return open;
}

[[noreturn]] void refuse_open_surface(const std::vector<MeshEdge>& open, const Points& corners,
                                      const std::string& path) {
  const auto place = [&](Index row) {
    return fmt::format("({:.7g}, {:.7g}, {:.7g})", corners(row, 0), corners(row, 1),
                       corners(row, 2));
  };
  throw Error(
      fmt::format("The surface in {} is not closed: {} edges lack a face on one side, the "
                  "first from {} to {}, in triangle {}",
                  path, open.size(), place(open[0].low), place(open[0].high), open[0].triangle + 1),
      "Fill its holes and remove doubled faces in a mesh editor, or export it as a solid");
}

struct NamedFacets {
  std::vector<Facet> facets;
  std::map<Index, std::string> names;
};

NamedFacets welded_facets(const std::string& path, bool must_be_closed) {
  const Mesh mesh = read_mesh(path);
  const NeighborSearch search(mesh.corners);
  const Points& corners = search.points();
  std::vector<Index> vertex_of = weld(search, 0);
  if (!open_edges(vertex_of).empty()) {
    // Exporters often round the same vertex differently in neighbouring faces.
    const Bounds bounds = bounds_of(corners);
    vertex_of = weld(search, 1e-6 * distance_between(bounds.lower, bounds.upper));
    const std::vector<MeshEdge> open = open_edges(vertex_of);
    if (must_be_closed && !open.empty()) refuse_open_surface(open, corners, path);
  }
  std::vector<Facet> facets;
  std::map<Index, std::string> names;
  const auto vertex = [&](Index corner) {
    return Outline::spatial(corners.row(vertex_of[corner]));
  };
  for (Index t = 0; t < corners.rows() / 3; ++t) {
    if (mesh.names.contains(t)) names[std::ssize(facets)] = mesh.names.at(t);
    if (is_collapsed(vertex_of, t)) continue;
    facets.push_back({vertex(3 * t), vertex(3 * t + 1), vertex(3 * t + 2)});
  }
  if (facets.empty()) {
    throw Error(fmt::format("No face in {} has any area", path), "Export the surface again");
  }
  return {std::move(facets), std::move(names)};
}

}  // namespace

DomainPointer parse_mesh(std::string_view text, const DomainOptions& /*options*/) {
  const std::string path(text);
  NamedFacets read = welded_facets(path, true);
  if (const std::optional<Spatial> place = overlap_of_solids(read.facets)) {
    throw Error(fmt::format("Two solids in {} overlap at ({:.7g}, {:.7g}, {:.7g})", path,
                            place->x(), place->y(), place->z()),
                "Unite them in a mesh editor, or cut one from the other");
  }
  return inside_of(Outline(std::move(read.facets), 3, std::move(read.names)), path);
}

DomainPointer parse_surface(std::string_view text, const DomainOptions& /*options*/) {
  const std::string path(text);
  return surface_of(welded_facets(path, false).facets, path);
}

}  // namespace quince::detail
