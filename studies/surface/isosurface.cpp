#include "studies/surface/isosurface.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <quince/core/error.hpp>
#include <unordered_map>

#include "core/memory.hpp"
#include "core/option_name.hpp"
#include "core/reporter.hpp"

namespace quince::detail {
namespace {

/// A node of the lattice, or the cube that starts at it, with 20 bits for each axis.
using NodeKey = std::int64_t;
constexpr int bits_per_axis = 20;

constexpr NodeKey axis_step(int axis) { return NodeKey{1} << (bits_per_axis * axis); }
NodeKey corner_key(NodeKey cube, int corner) {
  return cube + (corner & 1) + (corner >> 1 & 1) * axis_step(1) + (corner >> 2) * axis_step(2);
}

/// The corners of each face, anticlockwise from outside. Face 2a + s is side s across axis a.
constexpr std::array<std::array<int, 4>, 6> face_corners{
    {{0, 4, 6, 2}, {1, 3, 7, 5}, {0, 1, 5, 4}, {2, 6, 7, 3}, {0, 2, 3, 1}, {4, 5, 7, 6}}};

/// An edge of a cube: three times its lower corner, plus its axis.
int cube_edge(int a, int b) { return 3 * std::min(a, b) + (a ^ b) / 2; }

/// A vertex of the mesh, on an edge of the lattice between values of opposite sign.
struct Crossing {
  NodeKey from;
  int axis;
  double first;
  double second;
  double share;  ///< How far along it lies.
};

class SurfaceFollower {
 public:
  explicit SurfaceFollower(const IsosurfaceRequest& request)
      : request_(request), reporter_(request.progress, "following the surface", 1) {
    const Vector sides = request.bounds.upper - request.bounds.lower;
    const Vector counts = sides.cwiseQuotient(request.cell).array().ceil().max(1);
    if (!(counts.maxCoeff() < axis_step(1) - 4)) {
      throw Error(fmt::format("The cell is {:.3g}, and the surface is {:.3g} across",
                              request.cell.minCoeff(), sides.maxCoeff()),
                  "Give a larger " + option_name("SurfaceOptions::cell"));
    }
    step_ = sides.cwiseQuotient(counts);
    for (int k = 0; k < 3; ++k) last_[k] = static_cast<NodeKey>(counts[k]) + 1;
  }

  std::pair<Surface, bool> run() {
    std::vector<NodeKey> seeds(request_.seeds.rows());
    std::vector<NodeKey> front;
    for (Index i = 0; i < request_.seeds.rows(); ++i)
      visit(seeds[i] = cube_at(request_.seeds.row(i)), front);
    while (!front.empty()) {
      reporter_.advance(0);
      if (cubes_.size() > next_check_) check_memory();
      evaluate_corners(front);
      for (const NodeKey cube : std::exchange(front, {})) cut_cube(cube, front);
    }
    refine_crossings();
    return assemble(seeds);
  }

 private:
  /// Nodes 1 to last_ span the bounds, and those around them are outside.
  static NodeKey along(NodeKey node, int axis) {
    return node >> (bits_per_axis * axis) & (axis_step(1) - 1);
  }
  bool is_beyond(NodeKey node) const {
    for (int k = 0; k < 3; ++k) {
      if (along(node, k) == 0 || along(node, k) > last_[k]) return true;
    }
    return false;
  }
  Eigen::Vector3d place(NodeKey node) const {
    return Eigen::Vector3d::NullaryExpr([&](Index k) {
      return request_.bounds.lower[k] + (along(node, static_cast<int>(k)) - 1) * step_[k];
    });
  }
  Eigen::Vector3d place(const Crossing& crossing) const {
    Eigen::Vector3d point = place(crossing.from);
    point[crossing.axis] += crossing.share * step_[crossing.axis];
    return point;
  }
  NodeKey cube_at(const VectorView& point) const {
    NodeKey cube = 0;
    for (int k = 0; k < 3; ++k) {
      const double steps = std::floor((point[k] - request_.bounds.lower[k]) / step_[k]) + 1;
      cube += static_cast<NodeKey>(std::clamp<double>(steps, 0, last_[k])) * axis_step(k);
    }
    return cube;
  }

  void check_memory() {
    require_memory(600.0 * cubes_.size(), fmt::format("A mesh of over {} cubes", cubes_.size()),
                   "Give a larger " + option_name("SurfaceOptions::cell"));
    next_check_ = 2 * cubes_.size();
  }

  void visit(NodeKey cube, std::vector<NodeKey>& front) {
    if (cubes_.try_emplace(cube, -1).second) front.push_back(cube);
  }

  void evaluate_corners(const std::vector<NodeKey>& cubes) {
    std::vector<std::pair<NodeKey, double*>> missing;
    for (const NodeKey cube : cubes) {
      for (int corner = 0; corner < 8; ++corner) {
        const NodeKey node = corner_key(cube, corner);
        const auto [entry, is_new] = values_.try_emplace(node, HUGE_VAL);
        if (is_new && !is_beyond(node)) missing.emplace_back(node, &entry->second);
      }
    }
    Points points(missing.size(), 3);
    for (Index i = 0; i < points.rows(); ++i) points.row(i) = place(missing[i].first);
    const Vector values = request_.function(points);
    for (Index i = 0; i < points.rows(); ++i) *missing[i].second = values[i];
  }

  /// No two vertices coincide, even where the surface passes through a node.
  static double kept_off_nodes(double share) { return std::clamp(share, 0.005, 0.995); }

  std::int32_t vertex_on(NodeKey cube, int edge, const std::array<double, 8>& values) {
    const int axis = edge % 3;
    const NodeKey from = corner_key(cube, edge / 3);
    const auto [entry, is_new] = vertices_.try_emplace(4 * from + axis, crossings_.size());
    if (!is_new) return entry->second;
    const double first = values[edge / 3];
    const double second = values[edge / 3 + (1 << axis)];
    const double share = std::isinf(first) ? 1 : first / (first - second);
    crossings_.push_back({from, axis, first, second, kept_off_nodes(share)});
    return entry->second;
  }

  /// For each edge that the surface crosses, the next one round its piece of the cube. A face with
  /// two inside corners across from each other is decided by its bilinear saddle, so both of its
  /// cubes agree (Nielson and Hamann, "The asymptotic decider").
  std::array<int, 24> link_edges(NodeKey cube, const std::array<double, 8>& values,
                                 std::vector<NodeKey>& front, bool& has_saddle) {
    std::array<int, 24> next{};
    next.fill(-1);
    for (int face = 0; face < 6; ++face) {
      const auto corner = [&](int k) { return face_corners[face][k % 4]; };
      const auto is_inside = [&](int k) { return values[corner(k)] < 0; };
      for (int k = 0; k < 4; ++k) {
        if (is_inside(k) || !is_inside(k + 1)) continue;
        visit(cube + (face % 2 == 0 ? -1 : 1) * axis_step(face / 2), front);
        int out = k + 1;
        while (is_inside(out + 1)) ++out;
        if (!is_inside(k + 2) && is_inside(k + 3)) {
          has_saddle = true;
          const auto across = [&](int c) { return values[corner(c)] * values[corner(c + 2)]; };
          if (across(k + 1) > across(k)) out = k + 3;
        }
        next[cube_edge(corner(k), corner(k + 1))] = cube_edge(corner(out), corner(out + 1));
      }
    }
    return next;
  }

  void cut_cube(NodeKey cube, std::vector<NodeKey>& front) {
    std::array<double, 8> values{};
    for (int corner = 0; corner < 8; ++corner) values[corner] = values_[corner_key(cube, corner)];
    bool has_saddle = false;
    std::array<int, 24> next = link_edges(cube, values, front, has_saddle);
    for (int start = 0; start < 24; ++start) {
      if (next[start] < 0) continue;
      Loop loop{std::ssize(loop_vertices_), 0, has_saddle};
      for (int edge = start; next[edge] >= 0; edge = std::exchange(next[edge], -1), ++loop.size)
        loop_vertices_.push_back(vertex_on(cube, edge, values));
      cubes_[cube] = loop_vertices_.back();
      loops_.push_back(loop);
    }
  }

  /// One step of false position along each edge.
  void refine_crossings() {
    std::vector<Crossing*> open;
    for (Crossing& crossing : crossings_) {
      if (std::isfinite(crossing.first - crossing.second)) open.push_back(&crossing);
    }
    Points points(open.size(), 3);
    for (Index i = 0; i < points.rows(); ++i) points.row(i) = place(*open[i]);
    const Vector values = request_.function(points);
    for (Index i = 0; i < points.rows(); ++i) {
      Crossing& c = *open[i];
      const bool goes_on = (values[i] < 0) == (c.first < 0);
      const double gain = values[i] / (values[i] - (goes_on ? c.second : c.first));
      c.share = kept_off_nodes(c.share + gain * ((goes_on ? 1 : 0) - c.share));
    }
  }

  /// For each vertex, the number of its piece, or -1 if that has too few seeds.
  std::vector<Index> kept_pieces(const std::vector<NodeKey>& seeds, Index& count) const {
    std::vector<Index> parent(crossings_.size());
    std::iota(parent.begin(), parent.end(), 0);
    const auto root = [&](Index v) {
      while (parent[v] != v) v = parent[v] = parent[parent[v]];
      return v;
    };
    for (const Loop& loop : loops_) {
      for (Index k = 1; k < loop.size; ++k)
        parent[root(loop_vertices_[loop.first + k])] = root(loop_vertices_[loop.first]);
    }
    std::vector<Index> support(parent.size());
    for (const NodeKey seed : seeds) {
      if (cubes_.at(seed) >= 0) ++support[root(cubes_.at(seed))];
    }
    for (Index& own : support) own = own >= request_.least_seeds ? count++ : -1;
    std::vector<Index> pieces(parent.size());
    for (Index v = 0; v < std::ssize(pieces); ++v) pieces[v] = support[root(v)];
    return pieces;
  }

  std::pair<Surface, bool> assemble(const std::vector<NodeKey>& seeds) const {
    Surface surface{.cell = step_.maxCoeff()};
    const std::vector<Index> pieces = kept_pieces(seeds, surface.pieces);
    std::vector<Eigen::Vector3d> points;
    std::vector<std::int32_t> numbers(pieces.size());
    bool is_cut = false;
    for (std::size_t v = 0; v < pieces.size(); ++v) {
      if (pieces[v] < 0) continue;
      numbers[v] = static_cast<std::int32_t>(points.size());
      points.push_back(place(crossings_[v]));
      is_cut = is_cut || !std::isfinite(crossings_[v].first - crossings_[v].second);
    }
    std::vector<std::int32_t> corners;
    std::vector<std::int32_t> ring;
    for (const Loop& loop : loops_) {
      if (pieces[loop_vertices_[loop.first]] < 0) continue;
      ring.clear();
      for (Index k = 0; k < loop.size; ++k) ring.push_back(numbers[loop_vertices_[loop.first + k]]);
      triangulate(ring, loop.has_saddle, points, corners);
    }
    surface.mesh.vertices.resize(std::ssize(points), 3);
    for (Index v = 0; v < std::ssize(points); ++v) surface.mesh.vertices.row(v) = points[v];
    surface.mesh.triangles =
        Eigen::Map<const Triangles>(corners.data(), std::ssize(corners) / 3, 3);
    return {std::move(surface), is_cut};
  }

  /// By the shortest diagonals. At a saddle one could lie in a face, where the next cube might draw
  /// it too, so there the loop gets a vertex in its middle.
  static void triangulate(std::vector<std::int32_t>& ring, bool has_saddle,
                          std::vector<Eigen::Vector3d>& points,
                          std::vector<std::int32_t>& corners) {
    const auto at = [&](std::size_t k) { return ring[k % ring.size()]; };
    if (has_saddle && ring.size() > 3) {
      Eigen::Vector3d middle = Eigen::Vector3d::Zero();
      for (std::size_t k = 0; k < ring.size(); ++k) {
        middle += points[ring[k]] / ring.size();
        corners.insert(corners.end(), {at(k), at(k + 1), static_cast<std::int32_t>(points.size())});
      }
      return points.push_back(middle);
    }
    while (ring.size() >= 3) {
      const auto diagonal = [&](std::size_t k) {
        return (points[at(k)] - points[at(k + 2)]).norm();
      };
      std::size_t best = 0;
      for (std::size_t k = 1; k < ring.size(); ++k) best = diagonal(k) < diagonal(best) ? k : best;
      corners.insert(corners.end(), {at(best), at(best + 1), at(best + 2)});
      ring.erase(ring.begin() + static_cast<Index>((best + 1) % ring.size()));
    }
  }

  struct Loop {
    Index first;
    Index size;
    bool has_saddle;
  };

  const IsosurfaceRequest& request_;
  Reporter reporter_;
  Vector step_;
  std::array<NodeKey, 3> last_{};
  std::size_t next_check_ = 1'000'000;
  std::unordered_map<NodeKey, double> values_;
  std::unordered_map<NodeKey, std::int32_t> cubes_;  ///< With one of its vertices, or -1.
  std::unordered_map<NodeKey, std::int32_t> vertices_;
  std::vector<Crossing> crossings_;
  std::vector<std::int32_t> loop_vertices_;
  std::vector<Loop> loops_;
};

}  // namespace

void set_area_and_volume(Surface& surface) {
  surface.area = surface.volume = 0;
  const Points& points = surface.mesh.vertices;
  for (const auto corners : surface.mesh.triangles.rowwise()) {
    const Eigen::Vector3d a = points.row(corners[0]) - points.row(0);
    const Eigen::Vector3d u = points.row(corners[1]) - points.row(corners[0]);
    const Eigen::Vector3d v = points.row(corners[2]) - points.row(corners[0]);
    const Eigen::Vector3d normal(u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2],
                                 u[0] * v[1] - u[1] * v[0]);
    surface.area += normal.norm() / 2;
    surface.volume += a.dot(normal) / 6;
  }
}

std::pair<Surface, bool> follow_isosurface(const IsosurfaceRequest& request) {
  if (!(request.cell.minCoeff() > 0 && request.cell.allFinite())) {
    throw Error(fmt::format("The cell cannot be {}", request.cell[0]), "Give a positive length");
  }
  std::pair<Surface, bool> found = SurfaceFollower(request).run();
  set_area_and_volume(found.first);
  return found;
}

}  // namespace quince::detail
