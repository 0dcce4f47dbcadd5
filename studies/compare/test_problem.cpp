#include "studies/compare/test_problem.hpp"

#include <fmt/format.h>

#include <limits>
#include <quince/core/error.hpp>

#include "geometry/domains/range.hpp"
#include "models/interface/access.hpp"
#include "studies/compare/digest.hpp"
#include "studies/coordinates/coordinates.hpp"

namespace quince::detail {

TestProblem function_problem(const TestFunction& function, const Domain& domain,
                             const CompareOptions& options) {
  // A seed of its own, so that a random design is not tested on its own points.
  const Points points = discrete_box(domain) != nullptr
                            ? allowed_sample(domain, options.test_points, ~options.seed)
                            : domain.to_raw(domain.sample(options.test_points, ~options.seed));
  const auto test = std::make_shared<const Dataset>(Dataset{points, evaluate(function, points)});
  return {domain, std::numeric_limits<Index>::max(),
          [&domain](Index n, const DesignOptions& how) { return make_design(domain, n, how); },
          [&function, &domain, test](const Design& design) {
            return Split{{design.points, evaluate(function, design.points), domain.names()}, test};
          },
          [test] { return Digest().add(test->y).text(); }};
}

Dataset with_level_indices(const Dataset& data, const Domain& domain) {
  const Points raw = InputCoding(data, domain).coordinates(data.x);
  std::vector<Index> rows;
  for (Index i = 0; i < raw.rows(); ++i) {
    if (raw.row(i).allFinite()) rows.push_back(i);
  }
  Dataset indexed = data.select_rows(rows);
  indexed.x = raw(rows, Eigen::indexing::all);
  indexed.inputs = domain.names();
  indexed.categories.clear();
  return indexed;
}

TestProblem table_problem(const Dataset& data, const Domain& domain) {
  if (data.y.cols() != 1 || data.y.rows() != data.x.rows()) {
    throw Error(fmt::format("The data has {} outputs in {} rows, for {} rows of inputs",
                            data.y.cols(), data.y.rows(), data.x.rows()),
                "Choose one output to compare on, with a value in every row");
  }
  if (data.x.cols() != domain.dimension()) {
    throw Error(fmt::format("The data has {} inputs, and the domain {} coordinates", data.x.cols(),
                            domain.dimension()),
                "Give a domain of the inputs, or none");
  }
  std::vector<bool> inside(data.x.rows());
  for (Index i = 0; i < data.x.rows(); ++i) inside[i] = domain.contains(data.x.row(i).transpose());

  const auto run = [&data, inside](const Design& design) {
    std::vector<bool> left = inside;
    for (const Index row : design.rows) left[row] = false;
    std::vector<Index> rest;
    for (Index row = 0; row < data.x.rows(); ++row) {
      if (left[row]) rest.push_back(row);
    }
    if (rest.empty()) {
      throw Error("The design takes every row, and leaves none to test on", "Ask for fewer points");
    }
    return Split{data.select_rows(design.rows), std::make_shared<Dataset>(data.select_rows(rest))};
  };
  return {domain, std::count(inside.begin(), inside.end(), true) - 1,
          [&data, &domain](Index n, const DesignOptions& how) {
            return pick_design(data.x, domain, n, how);
          },
          run,
          [&data] {
            return Digest().add(data.x).add(data.y).add(data.noise).add(data.gradients).text();
          }};
}

}  // namespace quince::detail
