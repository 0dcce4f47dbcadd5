// Steady heat in a solid from an STL file, in millimetres. Its lowest face is held 100 K above the
// air, which cools the rest: k ∂u/∂n + h u = 0. The temperatures go to heat.vtu, for ParaView.
//   heat_solid [FILE.stl [NODES]]
// Without a file it takes a square pin, whose tip it compares with the formula for a fin.
#include <Eigen/SparseLU>
#include <array>
#include <cmath>
#include <cstdio>
#include <quince/core/error.hpp>
#include <quince/designs/nodes.hpp>
#include <quince/io/file.hpp>
#include <quince/stencils/stencils.hpp>
#include <sstream>

namespace {

using quince::Index;

constexpr double cooling = 0.002;  // h / k, in 1/mm: steel in a stream of air.
constexpr std::array<double, 3> pin{10, 10, 40};

std::string write_pin() {
  std::ostringstream text;
  text << "solid pin\n";
  for (int face = 0; face < 6; ++face) {
    for (const int far : {0, 1}) {
      text << "facet normal 0 0 0\nouter loop\n";
      for (const auto& [u, v] : {std::pair{0, 1}, {1, 0}, {far, far}}) {
        std::array<int, 3> corner{};
        corner[face % 3] = face / 3;
        corner[(face + 1) % 3] = u;
        corner[(face + 2) % 3] = v;
        text << "vertex " << corner[0] * pin[0] << ' ' << corner[1] * pin[1] << ' '
             << corner[2] * pin[2] << '\n';
      }
      text << "endloop\nendfacet\n";
    }
  }
  quince::write_file("pin.stl", text.str() + "endsolid pin\n");
  return "pin.stl";
}

Eigen::VectorXd temperatures(const quince::NodeSet& set) {
  const quince::StencilOptions options{.neighbors = 30, .normals = set.normals};
  const quince::SparseMatrix laplacian =
      quince::stencils(set.points, quince::StencilOperator::laplacian(), options).weights;
  const quince::SparseMatrix outward =
      quince::stencils(set.points, quince::StencilOperator::normal_derivative(), options).weights;
  const Index count = set.points.rows();
  std::vector<Eigen::Triplet<double>> entries;
  const auto add_row = [&](Index row, const quince::SparseMatrix& from, Index node) {
    for (quince::SparseMatrix::InnerIterator entry(from, node); entry; ++entry) {
      entries.emplace_back(row, entry.col(), entry.value());
    }
  };
  Eigen::VectorXd right_side = Eigen::VectorXd::Zero(count);
  const Index real = count - set.summary.ghosts;
  for (Index node = 0, ghost = real; node < real; ++node) {
    add_row(set.boundary[node] ? ghost++ : node, laplacian, node);
    if (set.group[node] == "base") {
      entries.emplace_back(node, node, 1);
      right_side[node] = 100;
    } else if (set.boundary[node]) {
      add_row(node, outward, node);
      entries.emplace_back(node, node, cooling);
    }
  }
  Eigen::SparseMatrix<double> matrix(count, count);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return Eigen::SparseLU<Eigen::SparseMatrix<double>>(matrix).solve(right_side);
}

}  // namespace

int main(int argc, char** argv) try {
  const auto solid = quince::parse_domain("mesh:" + (argc > 1 ? argv[1] : write_pin()));
  const quince::Bounds& bounds = solid->bounds();
  std::ostringstream base;
  base.precision(17);
  base << "base: z < " << bounds.lower[2] + 1e-6 * (bounds.upper[2] - bounds.lower[2]);
  const quince::NodeSet set = quince::nodes(*solid, 1.0,
                                            {.count = argc > 2 ? std::atol(argv[2]) : 4000,
                                             .normals = true,
                                             .groups = {base.str()},
                                             .ghosts = true});
  const Eigen::VectorXd rise = temperatures(set);

  quince::Table table = quince::to_table(set, solid->names());
  table.append("rise", rise);
  std::vector<Index> real(set.summary.all.nodes);
  for (Index row = 0; row < std::ssize(real); ++row) real[row] = row;
  quince::write_table("heat.vtu", table.select_rows(real));
  std::printf("The coolest node is %.2f K above the air.\n", rise(real).minCoeff());
  if (argc > 1) return 0;
  const double m = std::sqrt(4 * cooling / pin[0]);
  std::printf("The formula for a thin fin gives %.2f K.\n",
              100 / (std::cosh(m * pin[2]) + cooling / m * std::sinh(m * pin[2])));
} catch (const quince::Error& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
