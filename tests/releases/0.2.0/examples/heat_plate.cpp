// Steady heat in a plate with a hole: -Δu = f, with the temperature given on the left and right
// sides, the heat flux on the other two, and cooling ∂u/∂n + 5u = g in the hole. The data come from
// a known solution, so that the order of convergence shows, with and without ghost nodes.
#include <Eigen/SparseLU>
#include <cmath>
#include <cstdio>
#include <quince/designs/nodes.hpp>
#include <quince/stencils/stencils.hpp>

namespace {

using quince::Index;

/// The root-mean-square error for u = sin 3x · cos 2y, whose Laplacian is -13 u.
double solution_error(const quince::NodeSet& set) {
  const quince::Points& points = set.points;
  const Index real = points.rows() - set.summary.ghosts;
  const Eigen::ArrayXd x = points.col(0);
  const Eigen::ArrayXd y = points.col(1);
  const Eigen::VectorXd exact = (3 * x).sin() * (2 * y).cos();
  const Eigen::VectorXd flux = 3 * (3 * x).cos() * (2 * y).cos() * set.normals.col(0).array() -
                               2 * (3 * x).sin() * (2 * y).sin() * set.normals.col(1).array();
  const quince::StencilOptions options{.trend = 4, .neighbors = 40, .normals = set.normals};
  const quince::SparseMatrix laplacian =
      quince::stencils(points, quince::StencilOperator::laplacian(), options).weights;
  const quince::SparseMatrix outward =
      quince::stencils(points, quince::StencilOperator::normal_derivative(), options).weights;

  std::vector<Eigen::Triplet<double>> entries;
  Eigen::VectorXd right_side(points.rows());
  const auto add_row = [&](Index row, const quince::SparseMatrix& from, Index node) {
    for (quince::SparseMatrix::InnerIterator entry(from, node); entry; ++entry) {
      entries.emplace_back(row, entry.col(), entry.value());
    }
  };
  const auto add_equation = [&](Index row, Index node) {
    add_row(row, laplacian, node);
    right_side[row] = -13 * exact[node];
  };
  for (Index node = 0, ghost = real; node < real; ++node) {
    if (!set.boundary[node]) {
      add_equation(node, node);
      continue;
    }
    // A ghost is one more unknown, which lets the equation hold on the boundary too.
    if (set.summary.ghosts > 0) add_equation(ghost++, node);
    const bool is_held = set.group[node] == "held";
    const double share = is_held ? 1 : set.group[node] == "cooled" ? 5 : 0;
    entries.emplace_back(node, node, share);
    if (!is_held) add_row(node, outward, node);
    right_side[node] = share * exact[node] + (is_held ? 0 : flux[node]);
  }
  Eigen::SparseMatrix<double> matrix(points.rows(), points.rows());
  matrix.setFromTriplets(entries.begin(), entries.end());
  const Eigen::SparseLU<Eigen::SparseMatrix<double>> solver(matrix);
  return (solver.solve(right_side) - exact).head(real).norm() / std::sqrt(real);
}

}  // namespace

int main() {
  const auto plate = quince::parse_domain("box:x=-1..1,y=-0.6..0.6",
                                          {.where = {"hypot(x, y) >= 0.3"}, .isotropic = true});
  std::puts("ghosts  spacing  nodes     error  order");
  for (const bool ghosts : {false, true}) {
    double last_error = 0;
    for (const double spacing : {0.08, 0.04, 0.02}) {
      const quince::NodeSet set = quince::nodes(
          *plate, spacing,
          {.normals = true,
           .groups = {"held: abs(x) > 1 - 1e-9", "cooled: hypot(x, y) < 0.31", "flux"},
           .ghosts = ghosts,
           .corners = true});
      const double error = solution_error(set);
      std::printf("%6s %8.3f %6td %9.2e", ghosts ? "yes" : "no", spacing, set.summary.all.nodes,
                  error);
      if (last_error > 0) std::printf(" %6.2f", std::log2(last_error / error));
      std::puts("");
      last_error = error;
    }
  }
}
