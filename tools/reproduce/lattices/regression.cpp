#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <quince/geometry/box.hpp>
#include <quince/models/model.hpp>
#include <quince/studies/test_function.hpp>

#include "console.hpp"
#include "lattices/point_sets.hpp"
#include "numbers.hpp"
#include "papers.hpp"

namespace quince::reproduce {
namespace lattices {
namespace {

constexpr double noise_sd = 0.05;

Index noise_draws(bool full) { return full ? 100 : 8; }

struct Regression {
  int figure;
  const char* function;
  Index d;
};

constexpr std::array<Regression, 8> regressions{{{3, "franke", 2},
                                                 {3, "arctan", 2},
                                                 {3, "gaussian-peak", 2},
                                                 {3, "oscillatory", 2},
                                                 {4, "genz-continuous", 3},
                                                 {4, "genz-gaussian", 3},
                                                 {5, "pairwise-sine", 5},
                                                 {5, "pairwise-sine", 7}}};

struct Quadrature {
  Points points;
  Vector weights;
};

/// The product of two Gauss-Legendre rules on the unit square.
Quadrature gauss_legendre(int order) {
  Values nodes;
  Values weights;
  for (int k = 0; k < order; ++k) {
    double x = std::cos(std::numbers::pi * (k + 0.75) / (order + 0.5));
    double slope = 0;
    for (int step = 0; step < 6; ++step) {
      slope = order * (std::legendre(order - 1, x) - x * std::legendre(order, x)) / (1 - x * x);
      x -= std::legendre(order, x) / slope;
    }
    nodes.push_back((1 + x) / 2);
    weights.push_back(1 / ((1 - x * x) * slope * slope));
  }
  Quadrature rule{Points(order * order, 2), Vector(order * order)};
  for (int k = 0; k < order * order; ++k) {
    rule.points(k, 0) = nodes[k / order];
    rule.points(k, 1) = nodes[k % order];
    rule.weights[k] = weights[k / order] * weights[k % order];
  }
  return rule;
}

Quadrature quadrature(Index d, bool full) {
  if (d == 2) return gauss_legendre(full ? 50 : 25);
  const Index count = full ? 10'000 : 1'000;
  // The seed is not the random design's.
  return {Box::cube(d).sample(count, 1), Vector::Constant(count, 1.0 / count)};
}

/// The L² error of the fit to each draw of noise with this sd.
Values regression_errors(const Points& x, const TestFunction& function, const Quadrature& rule,
                         double sd, Index draws) {
  const Vector truth = evaluate(function, rule.points);
  Matrix y = sd * normal_matrix(x.rows(), draws, x.rows());
  y.colwise() += evaluate(function, x);
  FitOptions options{.trend = no_trend,
                     .noise = {.fixed = {sd * sd}},
                     .isotropic = true,
                     .solver = Solver::dense,
                     .progress = tool::progress_bar()};
  Values errors;
  // The first draw searches from several starts, and the others from its result. They are fitted as
  // outputs of one model, a few at a time, since each keeps a factor.
  for (Index done = 0; done < draws; done = std::ssize(errors)) {
    const Index count = std::min<Index>(done == 0 ? 1 : 11, draws - done);
    const GaussianProcess model = fit_gp(x, y.middleCols(done, count), options);
    for (Index k = 0; k < count; ++k) {
      const Vector miss = model.predict(rule.points, {.output = k, .sd = false}).mean - truth;
      errors.push_back(std::sqrt(miss.cwiseAbs2().dot(rule.weights)));
    }
    if (done > 0) continue;
    options.length_scale.start = model.summary().outputs[0].length_scales;
    options.variance.start = {model.summary().outputs[0].variance};
    options.starts = 1;
  }
  return errors;
}

double standard_deviation(const Values& values) {
  const double centre = mean(values);
  double squares = 0;
  for (const double value : values) squares += (value - centre) * (value - centre);
  return std::sqrt(squares / (values.size() - 1));
}

/// One set's figures against its sizes.
struct ErrorCurve {
  Values sizes;
  Values errors;
  Values scatter;  ///< The sd between draws, over their mean.
  Values noiseless;
};

using ErrorCurves = std::array<ErrorCurve, set_count>;

/// The mean ratio of a set's figure to a rival's, at its sizes from `fewest` to `most`, for the
/// best of sobol, halton and random. Theirs are interpolated to those sizes.
double over_rivals(const ErrorCurves& curves, Values ErrorCurve::*figure, int set, double fewest,
                   double most = HUGE_VAL) {
  Values rival_ratios;
  for (const int rival : {sobol, halton, uniform}) {
    Values ratios;
    for (std::size_t k = 0; k < curves[set].sizes.size(); ++k) {
      const double n = curves[set].sizes[k];
      if (n < fewest || n > most) continue;
      ratios.push_back((curves[set].*figure)[k] /
                       log_interpolate(curves[rival].sizes, curves[rival].*figure, n));
    }
    rival_ratios.push_back(mean(ratios));
  }
  return greatest(rival_ratios);
}

/// Why a set's error is `ratio` times its rivals' from `fewest` points on, if its figures show why.
std::string reason_for_loss(const ErrorCurves& curves, int set, double fewest, double ratio,
                            bool full) {
  const ErrorCurve& own = curves[set];
  if (ratio < 1 + mean(own.scatter)) {
    return fmt::format(
        "The gap is within the scatter between draws of the noise, which is {:.0f}%. Without noise "
        "the figure is {:.3g}.",
        100 * mean(own.scatter), over_rivals(curves, &ErrorCurve::noiseless, set, fewest));
  }
  for (std::size_t k = 0; k < own.sizes.size(); ++k) {
    const double n = own.sizes[k];
    if (n < fewest || own.noiseless[k] < own.errors[k] / 2) continue;
    if (over_rivals(curves, &ErrorCurve::errors, set, n, n) < ratio) continue;
    return fmt::format(
        "It comes from N = {}, where the design's gaps count more than the noise: without noise "
        "the error is still {:.0f}% as large.",
        n, 100 * own.noiseless[k] / own.errors[k]);
  }
  return full ? "" : "The quick mode has too few sizes and draws to tell.";
}

std::vector<Claim> regression_claims(Index d, const ErrorCurves& curves, bool full) {
  std::vector<Claim> claims;
  for (const int set : {korobov, rank1}) {
    const ErrorCurve& own = curves[set];
    if (own.sizes.empty() || own.sizes.back() < 100) continue;
    // In three dimensions the paper speaks only of the largest sizes.
    const double fewest = d == 3 ? own.sizes.back() : 100;
    const double ratio = over_rivals(curves, &ErrorCurve::errors, set, fewest);
    const std::string what = fmt::format(
        "Error of {} over the best of the last three sets, from N = {} on", names[set], fewest);
    claims.push_back(d <= 3 ? Claim{what, "under 1", ratio, ratio < 1,
                                    reason_for_loss(curves, set, fewest, ratio, full)}
                            : Claim{what, "not clearly under 1", ratio, ratio > 0.9});
  }
  if (d == 5) {
    const double spike = over_rivals(curves, &ErrorCurve::errors, rank1, 138, 138);
    claims.push_back({"The same for rank1 at N = 138", "clearly over 1", spike, spike > 1.25});
  }
  return claims;
}

Section regression_section(const Regression& regression, bool full) {
  const Box cube = Box::cube(regression.d);
  const TestFunction function = test_function(regression.function, cube.names());
  const Quadrature rule = quadrature(regression.d, full);
  Section section{fmt::format("Figure {}: L2 error of Gaussian process regression on {}, d = {}",
                              regression.figure, regression.function, regression.d),
                  {"set", "N", "mean", "sd", "without noise"}};
  ErrorCurves curves;
  for (int set = 0; set < set_count; ++set) {
    for (const auto& [n, options] : recipes(set, regression.d, full ? 12 : 30, full ? 700 : 180)) {
      const Points x = design(cube, n, options);
      const Values errors = regression_errors(x, function, rule, noise_sd, noise_draws(full));
      const double sd = standard_deviation(errors);
      const double noiseless = regression_errors(x, function, rule, 0, 1)[0];
      section.rows.push_back({names[set], n, mean(errors), sd, noiseless});
      curves[set].sizes.push_back(n);
      curves[set].errors.push_back(mean(errors));
      curves[set].scatter.push_back(sd / mean(errors));
      curves[set].noiseless.push_back(noiseless);
    }
  }
  section.claims = regression_claims(regression.d, curves, full);
  return section;
}

}  // namespace
}  // namespace lattices

void lattice_regression(Findings& findings) {
  for (const auto& regression : lattices::regressions) {
    Section section = lattices::regression_section(regression, findings.full());
    if (&regression == lattices::regressions.data()) {
      section.notes = {fmt::format(
          "Figures 3 to 5 take {} draws of the noise on each design. The process has a mean of 0 "
          "and is told the noise, and Sobol and Halton points are scrambled. The paper's text "
          "gives neither these choices nor its sizes, which may go beyond ours. The last column is "
          "not in the paper.",
          lattices::noise_draws(findings.full()))};
    }
    findings.add(section);
  }
}

}  // namespace quince::reproduce
