#include "studies/report/curve_figures.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <numeric>

#include "models/interface/access.hpp"
#include "studies/report/plot.hpp"

namespace quince::detail {

Vector places_along_curve(const std::vector<std::string>& outputs) {
  const Index count = std::ssize(outputs);
  Vector places(count);
  for (Index j = 0; j < count; ++j) {
    const std::string ending = outputs[j].substr(outputs[j].find_last_not_of("0123456789.") + 1);
    places[j] = std::strtod(ending.c_str(), nullptr);
    if (ending.empty() || (j > 0 && !(places[j] > places[j - 1])))
      return Vector::LinSpaced(count, 1, count);
  }
  return places;
}

void add_left_out_curves(Page& page, const Model& model) {
  const Dataset& data = model.data();
  const std::vector<Index> rows = predictor_of(model, 0).leave_one_out().rows;
  if (rows.empty()) return;
  Matrix means(std::ssize(rows), data.y.cols());
  Matrix reach = means;
  for (Index output = 0; output < means.cols(); ++output) {
    const HeldOut left_out = predictor_of(model, output).leave_one_out();
    means.col(output) = left_out.mean;
    reach.col(output) = 2 * left_out.variance.cwiseSqrt();
  }
  const Matrix observed = data.y(rows, Eigen::indexing::all);
  const Vector errors = (observed - means).rowwise().norm();
  std::vector<Index> ranked(rows.size());
  std::iota(ranked.begin(), ranked.end(), 0);
  std::ranges::stable_sort(ranked, {}, [&](Index row) { return errors[row]; });

  page.paragraph(
      "Three runs, each predicted from the others, within two sd: the best, the median and the "
      "worst. Below each are its errors.");
  page.row({legend_entry({0}, "predicted"), legend_entry({1, 1}, "observed")});
  const Vector places = places_along_curve(data.outputs);
  Vector around(2 * places.size());
  around << places, places.reverse();
  const auto draw = [&](Index row, const Vector& centre, const Vector& truth, const char* label) {
    const Vector half = reach.row(row);
    Vector outline(around.size());
    outline << centre + half, (centre - half).reverse();
    Vector all(3 * places.size());
    all << outline, truth;
    Plot plot(Axis::around("along the curve", places), Axis::around(label, all));
    plot.shade(around, outline);
    plot.line(places, centre);
    plot.line(places, truth, {1, 1});
    return plot.svg();
  };
  std::vector<std::string> curves;
  std::vector<std::string> misses;
  for (const Index row : {ranked.front(), ranked[ranked.size() / 2], ranked.back()}) {
    curves.push_back(draw(row, means.row(row), observed.row(row), "output"));
    misses.push_back(draw(row, Vector::Zero(places.size()), observed.row(row) - means.row(row),
                          "observed - predicted"));
  }
  page.row(curves);
  page.row(misses);
}

}  // namespace quince::detail
