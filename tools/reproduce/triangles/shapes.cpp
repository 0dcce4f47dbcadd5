#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <quince/designs/design.hpp>

#include "numbers.hpp"
#include "papers.hpp"
#include "triangles/point_sets.hpp"

namespace quince::reproduce {
namespace {

/// What greedy packing does in one triangle.
struct Shape {
  double quotient;
  double ratio_10;
  double ratio_20;
  double ratio_50;
  double needed;  ///< The first size with a mesh ratio of at most 2.
  double bound;   ///< The paper's bound on that size.
};

/// For the triangle of perimeter 1 with these two angles, in degrees.
Shape packed_shape(int first, int second) {
  const double alpha = first * std::numbers::pi / 180;
  const double beta = second * std::numbers::pi / 180;
  const double scale = 1 / (std::sin(alpha) + std::sin(beta) + std::sin(alpha + beta));
  const double b = scale * std::sin(beta);
  const Triangle triangle({0, 0}, {scale * std::sin(alpha + beta), 0},
                          {b * std::cos(alpha), b * std::sin(alpha)});
  const double bound = triangle.greedy_bound() + 1;
  const Index n = std::max<Index>(50, std::llround(bound));
  const Values ratios = prefix_ratios(design(triangle, n, {.method = "greedy"}), triangle);
  double needed = 3;
  for (Index size = 3; size <= n && ratios[size] > 2 + ratio_slack; ++size) ++needed;
  return {triangle.isoperimetric_quotient(), ratios[10], ratios[20], ratios[50], needed, bound};
}

/// One figure of the shapes whose isoperimetric quotient lies in (low, high].
Values among(const std::vector<Shape>& shapes, double Shape::*figure, double low = 0,
             double high = 1) {
  Values values;
  for (const Shape& shape : shapes) {
    const double quotient = std::min(shape.quotient, 1.0);
    if (quotient > low && quotient <= high) values.push_back(shape.*figure);
  }
  return values;
}

Section ratio_by_shape(const std::vector<Shape>& shapes) {
  Section section{"Figure 2: the mesh ratio of greedy packing against the isoperimetric quotient J",
                  {"J up to", "triangles", "n=10 least", "median", "greatest", "n=20 least",
                   "median", "greatest", "n=50 least", "median", "greatest"}};
  for (int tenth = 1; tenth <= 10; ++tenth) {
    const double low = (tenth - 1) / 10.0;
    const double high = tenth / 10.0;
    Row row{high, among(shapes, &Shape::quotient, low, high).size()};
    for (const auto figure : {&Shape::ratio_10, &Shape::ratio_20, &Shape::ratio_50}) {
      const Values ratios = among(shapes, figure, low, high);
      row.insert(row.end(), {least(ratios), median(ratios), greatest(ratios)});
    }
    section.rows.push_back(row);
  }
  const double typical = median(among(shapes, &Shape::ratio_20));
  const double best = least(among(shapes, &Shape::ratio_10, 0.9));
  const double worst_10 = greatest(among(shapes, &Shape::ratio_10));
  const double worst_20 = greatest(among(shapes, &Shape::ratio_20));
  const double worst_50 = greatest(among(shapes, &Shape::ratio_50));
  section.claims = {{"Median ratio at n = 20, to a tenth", 2, typical, within(typical, 2, 0.1)},
                    {"Least ratio at n = 10, for J over 0.9", triangles::least_ratio, best,
                     within(best, triangles::least_ratio)},
                    {"Greatest ratio at n = 10, 20 and 50", "falling",
                     fmt::format("{:.4g}, {:.4g}, {:.4g}", worst_10, worst_20, worst_50),
                     worst_10 > worst_20 + ratio_slack && worst_20 > worst_50 - ratio_slack}};
  return section;
}

Section points_needed(const std::vector<Shape>& shapes) {
  Section section{"Figure 3: the points that greedy packing needs for a mesh ratio of 2",
                  {"J up to", "needed: median", "greatest", "paper's bound: median", "greatest"}};
  for (int tenth = 1; tenth <= 10; ++tenth) {
    const Values needed = among(shapes, &Shape::needed, (tenth - 1) / 10.0, tenth / 10.0);
    const Values bounds = among(shapes, &Shape::bound, (tenth - 1) / 10.0, tenth / 10.0);
    section.rows.push_back(
        {tenth / 10.0, median(needed), greatest(needed), median(bounds), greatest(bounds)});
  }
  Index beyond_bound = 0;
  double best_that_needs_more = 0;
  for (const Shape& shape : shapes) {
    beyond_bound += shape.needed > shape.bound;
    if (shape.needed > 3) best_that_needs_more = std::max(best_that_needs_more, shape.quotient);
  }
  // The vertices of an acute triangle have the ratio 1 / sin(least angle).
  const double threshold = packed_shape(30, 75).quotient;
  const double middling = median(among(shapes, &Shape::needed, 0.5, 0.6));
  section.claims = {
      {"Triangles that need more points than the bound", 0, beyond_bound, beyond_bound == 0},
      {"Median need for J from 0.5 to 0.6", "3 or 4", middling, middling <= 4},
      {"Greatest J at which the vertices are not enough", "under 0.8", best_that_needs_more,
       best_that_needs_more < 0.8,
       best_that_needs_more < threshold
           ? fmt::format("The paper's figure is rounded: an acute triangle needs angles of at "
                         "least 30°, which takes J ≥ {:.3f}.",
                         threshold)
           : ""}};
  return section;
}

}  // namespace

void triangle_shapes(Findings& findings) {
  const int step = findings.full() ? 1 : 4;
  std::vector<Shape> shapes;
  for (int first = step; 3 * first <= 180; first += step) {
    for (int second = first; first + 2 * second <= 180; second += step) {
      shapes.push_back(packed_shape(first, second));
    }
  }
  Section ratios = ratio_by_shape(shapes);
  ratios.notes = {
      fmt::format(
          "Every shape whose angles are multiples of {}°. The paper does not give its step.", step),
      "A nearly flat triangle is almost a segment, where the ratio can fall below 2 / √3. The "
      "paper does not mention this."};
  findings.add(ratios);
  findings.add(points_needed(shapes));
}

}  // namespace quince::reproduce
