#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <quince/studies/report.hpp>

#include "studies/report/page.hpp"
#include "studies/report/plot.hpp"

namespace quince {
namespace detail {
namespace {

/// The rows of one design with one model and kernel, by their number of points.
struct Series {
  std::string name;
  Look look;
  std::map<Index, const CompareRow*> rows;
};

Index place_among(std::vector<std::string>& seen, const std::string& name) {
  const Index place = std::find(seen.begin(), seen.end(), name) - seen.begin();
  if (place == std::ssize(seen)) seen.push_back(name);
  return place;
}

/// Each design has a colour, and each model and kernel a kind of line.
std::vector<Series> series_of(const Comparison& comparison) {
  std::vector<std::string> designs;
  std::vector<std::string> models;
  std::vector<std::string> names;
  std::vector<Series> series;
  for (const CompareRow& row : comparison.rows) {
    if (!row.error.empty()) continue;
    const std::string model = row.model + ' ' + row.kernel;
    const Index place = place_among(names, row.design + ", " + model);
    if (place == std::ssize(series)) {
      series.push_back(
          {names[place], {place_among(designs, row.design), place_among(models, model)}});
    }
    series[place].rows[row.points] = &row;
  }
  return series;
}

std::string comparison_panel(const std::vector<Series>& series, const std::string& label,
                             double (*figure)(const CompareRow&)) {
  std::vector<double> x;
  std::vector<double> y;
  for (const Series& each : series) {
    for (const auto& [points, row] : each.rows) {
      x.push_back(points);
      y.push_back(figure(*row));
    }
  }
  const Eigen::Map<const Vector> xs(x.data(), std::ssize(x));
  const Eigen::Map<const Vector> ys(y.data(), std::ssize(y));
  Plot plot(Axis::around("points", xs, true), Axis::around(label, ys, true));
  Index begin = 0;
  for (const Series& each : series) {
    const Index count = std::ssize(each.rows);
    plot.line(xs.segment(begin, count), ys.segment(begin, count), each.look);
    plot.markers(xs.segment(begin, count), ys.segment(begin, count), each.look);
    begin += count;
  }
  return plot.svg();
}

std::vector<std::string> comparison_cells(const CompareRow& row) {
  std::vector<std::string> cells{row.design, std::to_string(row.points), row.model, row.kernel};
  if (!row.error.empty()) {
    cells.push_back(row.error);
    return cells;
  }
  const Uniformity& u = row.uniformity;
  const std::string spread = std::isnan(row.rmse_sd) ? "" : " ± " + figure_text(row.rmse_sd, 2);
  cells.insert(cells.end(), {figure_text(row.rmse, 3) + spread, figure_text(row.max_error, 3),
                             figure_text(row.condition_number, 2), figure_text(row.jitter, 2),
                             bracket_figure(u.mesh_ratio.lower, u.mesh_ratio.upper),
                             figure_text(u.separation_radius),
                             bracket_figure(u.covering_radius.lower, u.covering_radius.upper)});
  return cells;
}

}  // namespace
}  // namespace detail

std::string to_html(const Comparison& comparison) {
  using namespace detail;
  const std::vector<Series> series = series_of(comparison);
  Page page("Designs and models compared");
  page.row({comparison_panel(series, "RMSE", [](const CompareRow& row) { return row.rmse; }),
            comparison_panel(series, "condition number",
                             [](const CompareRow& row) { return row.condition_number; }),
            comparison_panel(series, "mesh ratio (upper bound)", [](const CompareRow& row) {
              return row.uniformity.mesh_ratio.upper;
            })});
  std::vector<std::string> legend;
  legend.reserve(series.size());
  for (const Series& each : series) legend.push_back(legend_entry(each.look, each.name));
  page.row(legend);

  std::vector<std::vector<std::string>> rows{{"design", "points", "model", "kernel", "RMSE",
                                              "max error", "condition", "jitter", "mesh ratio",
                                              "separation radius", "covering radius"}};
  for (const CompareRow& row : comparison.rows) rows.push_back(comparison_cells(row));
  page.table(rows);
  return page.finish();
}

}  // namespace quince
