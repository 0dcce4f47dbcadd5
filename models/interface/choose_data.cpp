// What only a trial fit can tell about a table's columns.
#include <fmt/ranges.h>

#include <Eigen/LU>
#include <algorithm>
#include <quince/core/error.hpp>
#include <quince/models/model.hpp>

#include "core/option_name.hpp"
#include "models/data/columns.hpp"
#include "models/data/likely_queries.hpp"
#include "models/solvers/solver.hpp"

namespace quince {
namespace {

/// Of a plain Gaussian process on these rows; nothing if it cannot be fitted, which the fit that
/// was asked for will then explain.
std::optional<std::vector<OutputSummary>> trial_fit(const Dataset& data) {
  try {
    return fit_gp(data).summary().outputs;
  } catch (const Error&) {
    return std::nullopt;
  }
}

/// Whether an input, which is among those of `data`, clearly improves the fit of some output.
bool improves_fit(const Dataset& data, const std::string& input) {
  constexpr Index most_rows = 400;
  constexpr Index most_outputs = 3;
  const Dataset some = data.select_rows(detail::sampled_runs(data.x.rows(), most_rows));
  std::vector<Index> others;
  for (Index j = 0; j < data.x.cols(); ++j) {
    if (data.inputs[j] != input) others.push_back(j);
  }
  const Matrix y = some.y.leftCols(std::min(most_outputs, some.y.cols()));
  const auto with = trial_fit({some.x, y});
  const auto without = trial_fit({some.x(Eigen::indexing::all, others), y});
  for (Index k = 0; with && without && k < y.cols(); ++k) {
    const OutputSummary& better = (*with)[k];
    const OutputSummary& plain = (*without)[k];
    // The likelihood guards against luck, and Q² against gains that are too small to matter.
    if (better.loo.rmse < 0.8 * plain.loo.rmse && better.loo.q2 > plain.loo.q2 + 1e-3 &&
        better.log_likelihood > plain.log_likelihood + 5) {
      return true;
    }
  }
  return false;
}

/// The data, with those columns of distinct times as inputs that earn it.
Dataset with_useful_times(const Table& table, const ColumnChoice& given, const Table* gradients) {
  detail::ColumnRoles roles = detail::column_roles(table, given);
  for (const Index column : roles.distinct_times) {
    const std::string& name = table.name(column);
    detail::ColumnRoles wider = roles;
    wider.inputs.insert(std::ranges::upper_bound(wider.inputs, column), column);
    const bool is_taken =
        roles.inputs.empty() ||
        (gradients == nullptr && improves_fit(detail::read_data(table, wider, nullptr), name));
    const char* decision =
        roles.inputs.empty() ? "is the only input, in days. To choose another, use"
        : is_taken
            ? "is an input, in days, since that clearly improves the fit. To leave it out, use"
            : "is left out, since it does not clearly improve the fit. To make it an input, name "
              "it in";
    if (is_taken) roles = std::move(wider);
    roles.warnings.push_back(fmt::format("Column '{}' holds times, and {} {}.", name, decision,
                                         detail::option_name("ColumnChoice::inputs")));
  }
  return detail::read_data(table, roles, gradients);
}

/// The leave-one-out Q² of a cubic spline with a linear trend, by Rippa's formula. It is rough, but
/// spares a trial fit for the inputs of any design, which say nothing of each other.
double spline_q2(const Points& raw, const Vector& y) {
  const Index n = raw.rows();
  const Index d = raw.cols();
  Points x = raw.rowwise() - raw.colwise().mean();
  for (Index j = 0; j < d; ++j) x.col(j) /= std::max(x.col(j).cwiseAbs().maxCoeff(), 1e-300);
  Matrix system = Matrix::Zero(n + d + 1, n + d + 1);
  for (Index i = 0; i < n; ++i) {
    system.col(i).head(n) = (x.rowwise() - x.row(i)).rowwise().norm().array().cube();
    system.col(i).tail(d + 1) << 1, x.row(i).transpose();
    system.row(i).tail(d + 1) = system.col(i).tail(d + 1).transpose();
  }
  // Repeated rows and dependent inputs would make it singular.
  system.diagonal().head(n).array() += 1e-3;
  system.diagonal().tail(d + 1).array() -= 1e-9;
  const Matrix inverse = system.partialPivLu().inverse().topLeftCorner(n, n);
  const Vector residuals = (inverse * y).cwiseQuotient(inverse.diagonal());
  return 1 - residuals.squaredNorm() / (y.array() - y.mean()).square().sum();
}

/// Whether column `last` and some just before it add up to a constant, as a mixture's parts do.
bool completes_mixture(const Points& x, Index last) {
  Vector sum = x.col(last);
  const double range = sum.maxCoeff() - sum.minCoeff();
  for (Index j = last - 1; j >= 0; --j) {
    sum += x.col(j);
    if (sum.maxCoeff() - sum.minCoeff() < 0.05 * range) return true;
  }
  return false;
}

/// A table with several outputs has all but its last taken for inputs.
void warn_of_outputs_among_inputs(Dataset& data) {
  constexpr Index most_rows = 100;
  constexpr std::size_t most_tried = 8;
  const Points x = data.x(detail::sampled_runs(data.x.rows(), most_rows), Eigen::indexing::all);
  const std::vector<detail::InputSource> sources = detail::input_sources(data);
  std::vector<std::string> derived;
  for (Index j = x.cols() - 1; j > 0 && derived.size() < most_tried; --j) {
    const detail::InputSource& source = sources[sources.size() - 1 - derived.size()];
    if (source.category != nullptr || data.times.contains(source.name)) break;
    // An input that takes only a few levels was set and not measured.
    const Index distinct = std::ssize(detail::distinct_values(x.col(j)));
    if (x.rows() < 2 * j + 8 || 3 * distinct < x.rows() || completes_mixture(x, j)) break;
    if (!(spline_q2(x.leftCols(j), x.col(j)) > 0.5)) break;
    const auto fitted = trial_fit({x.leftCols(j), x.col(j)});
    if (!fitted || !(fitted->at(0).loo.q2 > 0.95)) break;
    derived.insert(derived.begin(), source.name);
  }
  if (derived.empty()) return;
  const bool is_one = derived.size() == 1;
  data.warnings.push_back(fmt::format(
      "'{}' {} of the other inputs, and may be {}. If so, give {}.", fmt::join(derived, "', '"),
      is_one ? "is a function" : "are functions", is_one ? "an output" : "outputs",
      detail::option_name("ColumnChoice::outputs",
                          fmt::format("{},{}", fmt::join(derived, ","), data.outputs[0]))));
}

}  // namespace

Dataset choose_data(const Table& table, const ColumnChoice& columns, const Table* gradients) {
  Dataset data = with_useful_times(table, columns, gradients);
  if (columns.inputs.empty() && columns.outputs.empty()) warn_of_outputs_among_inputs(data);
  return data;
}

}  // namespace quince
