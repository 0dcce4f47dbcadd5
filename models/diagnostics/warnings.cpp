#include "models/diagnostics/warnings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/option_name.hpp"
#include "geometry/neighbor_search.hpp"
#include "models/data/rows.hpp"
#include "models/solvers/trend.hpp"

namespace quince::detail {
namespace {

using Finding = std::optional<std::string>;

/// One fitted output, with all that the checks read.
struct Case {
  const ModelSpec& spec;
  const Estimate& output;
  const Inference& inference;
  const OutputSummary& summary;

  const Problem& problem() const { return *output.scaled.problem; }
  Points run_points() const {
    return problem().sites.points(Eigen::seqN(0, problem().runs(), problem().sites_per_run),
                                  Eigen::all);
  }
  /// The runs that were left out in turn, and their residuals over the sds.
  std::vector<Index> scored_runs() const {
    std::vector<Index> runs;
    for (Index run = 0; run < problem().runs(); ++run) {
      if (!std::isnan(inference.loo_residuals[run])) runs.push_back(run);
    }
    return runs;
  }
  Vector standardised() const {
    return inference.loo_residuals.array().abs() / inference.loo_variances.array().sqrt();
  }
  std::string describe_runs(std::vector<Index> runs) const {
    for (Index& run : runs) run = output.scaled.rows[run];
    return describe_rows(*spec.data, runs);
  }
};

Finding reduced_trend(const Case& c) {
  const Index active = std::ssize(c.spec.inputs.active_inputs());
  const Index lost_anyway = std::lround(monomial_count(c.problem().dimension(), c.problem().trend) -
                                        monomial_count(active, c.problem().trend));
  if (c.inference.dropped_terms <= lost_anyway) return {};
  return fmt::format(
      "The trend of '{}' was reduced by {} of its {} terms, which these points cannot tell from "
      "the "
      "others. Add points off their line or surface, or lower the degree.",
      c.summary.name, c.inference.dropped_terms - lost_anyway, c.summary.trend.coefficients.size());
}

Finding conditioning(const Case& c) {
  const bool jittered = c.summary.jitter > 0;
  if (!jittered && c.summary.condition_number < 1e14) return {};
  std::string text = fmt::format(
      "The matrix of '{}' is nearly singular: with {} its condition number is {:.2g}.",
      c.summary.name, jittered ? fmt::format("a jitter of {:.2g}", c.summary.jitter) : "no jitter",
      c.summary.condition_number);

  const ClosestPair pair = NeighborSearch(c.run_points()).closest_pair();
  const auto active = static_cast<double>(c.spec.inputs.active_inputs().size());
  const bool pair_is_close = pair.distance < 1e-3 * std::pow(c.problem().runs(), -1 / active) /
                                                 (active == 1 ? c.problem().runs() : 1);
  if (pair_is_close) {
    text += fmt::format(" The closest pair, {}, is only {:.2g} of the data's range apart.",
                        c.describe_runs({pair.first, pair.second}), pair.distance);
  }
  if (c.inference.misfit > 1e-3) {
    return text +
           fmt::format(
               " The fit misses its own data by up to {:.2g}, since the kernel is too smooth "
               "at these length scales. Shorten them, allow for noise, or use matern32.",
               c.inference.misfit * c.output.scaled.map.scale);
  }
  return text + (pair_is_close
                     ? " Remove one of the two."
                     : " The fit still meets its data; a rougher kernel would avoid this.");
}

/// Moves each input with a long length scale across the data, and sees whether the mean follows.
/// The length scale alone cannot tell: an input that acts linearly has a long one too.
Finding idle_inputs(const Case& c) {
  const std::vector<int> active = c.spec.inputs.active_inputs();
  if (active.size() < 2 || !(c.summary.loo.q2 > 0.5)) return {};
  const Index count = std::min<Index>(compute::tile, c.problem().runs());
  const Points probes =
      c.run_points()(Eigen::seqN(0, count, c.problem().runs() / count), Eigen::all);
  const double negligible = std::clamp(0.2 * std::sqrt(1 - c.summary.loo.q2), 1e-4, 1e-2);

  std::vector<std::string> idle;
  for (const int input : active) {
    const auto is_short = [&](const TermScales& term) { return term.length_scales[input] < 3; };
    if (std::any_of(c.output.parameters.terms.begin(), c.output.parameters.terms.end(), is_short)) {
      continue;
    }
    Sites moved{probes.replicate(3, 1)};
    moved.points.col(input).head(count).setConstant(-0.5);
    moved.points.col(input).tail(count).setConstant(0.5);
    const Vector mean = c.inference.posterior->predict(moved, false).mean;
    const Vector change = mean - mean.segment(count, count).replicate(3, 1);
    if (change.norm() < negligible * std::sqrt(2 * count))
      idle.push_back(c.spec.data->inputs[input]);
  }
  if (idle.empty() || c.spec.options.isotropic) return {};
  return fmt::format("Output '{}' hardly depends on '{}'. That can be left out with {}.",
                     c.summary.name, fmt::join(idle, "', '"), option_name("ColumnChoice::inputs"));
}

Finding outliers(const Case& c) {
  std::vector<Index> runs = c.scored_runs();
  const double n = runs.size();
  if (n < 15) return {};
  const Vector& residuals = c.inference.loo_residuals;
  const Vector standardised = c.standardised();
  // Beyond what the largest of so many normal errors would be, and large in plain terms too.
  const double limit = (std::sqrt(2 * std::log(n)) + 1) * standardised(runs).norm() / std::sqrt(n);
  const double large = std::max(1e-2, 2 * residuals(runs).norm() / std::sqrt(n));
  std::erase_if(runs, [&](Index run) {
    return !(standardised[run] > limit && std::abs(residuals[run]) > large);
  });
  if (runs.empty()) return {};
  std::stable_sort(runs.begin(), runs.end(),
                   [&](Index a, Index b) { return standardised[a] > standardised[b]; });
  return fmt::format(
      "Leave-one-out marks outliers of '{}', the worst first: {}. Check those runs, or add some "
      "near them.",
      c.summary.name, c.describe_runs(runs));
}

Finding error_bars(const Case& c) {
  const std::vector<Index> runs = c.scored_runs();
  const double n = runs.size();
  const double coverage = c.summary.loo.coverage95;
  if (!c.spec.is_gp() || n < 15 || std::isnan(c.summary.loo.q2)) return {};
  if (coverage < std::min(0.9, 0.95 - 3 * std::sqrt(0.95 * 0.05 / n))) {
    const bool all_fitted = c.spec.fits_noise() && c.spec.options.variance.fixed.empty();
    return fmt::format(
        "The error bars of '{}' are too narrow: 95% intervals hold {:.1f}% of the left-out rows. "
        "{}.",
        c.summary.name, 100 * coverage,
        all_fitted
            ? fmt::format("Try a rougher kernel, {} or {}", option_name("FitOptions::log_output"),
                          option_name("FitOptions::objective", "loo"))
            : "Let the noise and the variance be fitted");
  }
  const double ratio = c.standardised()(runs).norm() / std::sqrt(n);
  if (!(ratio < 0.4)) return {};
  return fmt::format(
      "The error bars of '{}' are too wide: left-out errors are {:.2g} times the sd. Try "
      "{} or {}.",
      c.summary.name, ratio, option_name("FitOptions::kernel", "auto"),
      option_name("FitOptions::objective", "loo"));
}

Finding unasked_approximation(const Case& c) {
  if (c.output.solver->solver != Solver::local || c.spec.options.solver == Solver::local) return {};
  return "The local solver was chosen, which is approximate; the summary says how. For an exact "
         "fit in n³ time, use " +
         option_name("FitOptions::solver", "dense") + ".";
}

Finding poor_fit(const Case& c) {
  if (c.problem().runs() < 8 || !(c.summary.loo.q2 < 0.2)) return {};
  return fmt::format(
      "The model of '{}' predicts little better than its mean (leave-one-out Q² is {:.2g}). Add "
      "rows or missing inputs, or try {} or {}.",
      c.summary.name, c.summary.loo.q2, option_name("FitOptions::kernel", "auto"),
      option_name("FitOptions::log_output"));
}

}  // namespace

std::vector<std::string> diagnose_inputs(const ModelSpec& spec) {
  std::vector<std::string> warnings;
  for (Index j = 0; j < spec.data->x.cols() && spec.data->x.rows() > 1; ++j) {
    if (spec.inputs.factor[j] > 0) continue;
    warnings.push_back(fmt::format(
        "Input '{}' never varied in the fit, and is ignored. Vary it and fit again to learn its "
        "effect.",
        spec.data->inputs[j]));
  }
  return warnings;
}

std::vector<std::string> diagnose_output(const Process& output, const OutputSummary& summary) {
  std::vector<std::string> warnings;
  for (const auto check : {unasked_approximation, reduced_trend, conditioning, poor_fit,
                           idle_inputs, outliers, error_bars}) {
    if (Finding finding = check({output.spec(), output.estimate(), output.inference(), summary}))
      warnings.push_back(*finding);
  }
  return warnings;
}

std::vector<std::string> diagnose_queries(const ModelSpec& spec, const PointsView& queries) {
  Index outside = 0;
  Index first = 0;
  for (Index i = queries.rows() - 1; i >= 0; --i) {
    if (spec.reaches(queries.row(i))) continue;
    ++outside;
    first = i;
  }
  if (outside == 0) return {};
  return {extrapolation_warning(outside, queries.rows(), fmt::format("at query {}", first + 1))};
}

std::string extrapolation_warning(Index outside, Index queries, std::string_view first) {
  return fmt::format(
      "Queries lie outside the range of the data: {} of {}, the first {}. The model extrapolates "
      "there; add runs if they matter.",
      outside, queries, first);
}

}  // namespace quince::detail
