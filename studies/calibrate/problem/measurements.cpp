#include "studies/calibrate/problem/measurements.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <quince/core/error.hpp>
#include <quince/geometry/domain_table.hpp>
#include <quince/io/expression.hpp>

#include "core/checks.hpp"
#include "core/option_name.hpp"
#include "geometry/conditions/typed_constants.hpp"
#include "io/text/number.hpp"
#include "studies/calibrate/problem/series.hpp"
#include "studies/study/curve_grid.hpp"

namespace quince::detail::calibration {
namespace {

std::vector<Index> data_columns(const Table& table, const MeasuredLayout& layout) {
  const auto is_given = [&](Index j) {
    return table.find(layout.along) == j ||
           std::ranges::count(layout.inputs, table.name(j), &Variable::name) > 0;
  };
  std::vector<Index> columns;
  if (layout.outputs.empty()) {
    for (Index j = 0; j < table.cols(); ++j) {
      if (!is_given(j) && !is_sd_column(table, j) && holds_numbers(table, j)) columns.push_back(j);
    }
    return columns;
  }
  for (const Index j : table.columns(layout.outputs)) {
    if (is_given(j) || std::ranges::count(columns, j) > 0) {
      throw Error(fmt::format("The column '{}' of {} is an input, a curve's axis, or named twice",
                              table.name(j), table.source()),
                  "Take it out of " + option_name("outputs"));
    }
    columns.push_back(j);
  }
  return columns;
}

/// Gives each row's experiment.
std::vector<Index> read_conditions(const Table& table, const MeasuredLayout& layout,
                                   Measurements& found) {
  std::vector<Index> columns;
  for (const Variable& input : layout.inputs) {
    if (std::ranges::count(found.columns, input.name) == 0) continue;
    found.conditions.push_back(input);
    columns.push_back(table.column(input.name));
  }
  for (Variable& condition : found.conditions) {
    // Where a parameter decides whether it counts, each row needs a value.
    if (condition.active.empty()) continue;
    const Expression rule(with_numeric_constants(condition.active, layout.inputs),
                          names_in(layout.inputs), true);
    const auto is_given = [&](Index j) {
      return found.condition(layout.inputs[j].name).has_value();
    };
    if (!std::ranges::all_of(rule.used_variables(), is_given)) condition.active.clear();
  }
  const Points rows =
      columns.empty() ? Points(table.rows(), 0) : to_points(table, Box(found.conditions), columns);
  std::map<std::vector<double>, Index> distinct;
  std::vector<Index> firsts;
  std::vector<Index> experiments;
  for (Index i = 0; i < rows.rows(); ++i) {
    const auto [entry, is_new] =
        distinct.try_emplace({rows.row(i).begin(), rows.row(i).end()}, std::ssize(firsts));
    if (is_new) firsts.push_back(i);
    experiments.push_back(entry->second);
  }
  found.experiments = rows(firsts, Eigen::indexing::all);
  return experiments;
}

void check_datum(const Datum& datum, const Measurements& found) {
  const std::string& name = found.outputs[datum.column];
  if (datum.sd <= 0) {
    throw Error(
        fmt::format("'{}_sd' is {} on line {} of {}", name, datum.sd, datum.line, found.source),
        "Give an sd above 0, or empty the cell to have it inferred");
  }
  if (datum.value <= 0 && found.error == MeasurementError::lognormal) {
    throw Error(fmt::format("'{}' is {} on line {} of {}, and has no logarithm", name, datum.value,
                            datum.line, found.source),
                fmt::format("Empty the cell, or use {}", option_name("error", "normal")));
  }
}

/// The rows that are kept, with their numbers in `rows`.
Table used_rows(const Table& table, const std::vector<Index>& columns, bool keeps_empty,
                std::vector<Index>& rows) {
  std::vector<bool> is_used(table.rows(), keeps_empty);
  Index count = 0;
  for (const Index column : columns) {
    for (const Index row : table.complete_rows({column})) is_used[row] = ++count > 0;
  }
  if (count == 0) {
    throw Error(fmt::format("{} holds no measured value", table.source()),
                "Give it a column of numbers for each output, under that output's name");
  }
  for (Index row = 0; row < table.rows(); ++row) {
    if (is_used[row]) rows.push_back(row);
  }
  return table.select_rows(rows);
}

}  // namespace

bool holds_numbers(const Table& table, Index column) {
  if (table.kind(column) == ColumnKind::numbers) return !table.complete_rows({column}).empty();
  return std::ranges::any_of(table.text(column), [](const std::string& cell) {
    return std::ranges::any_of(std::array{'.', ','}, [&](char mark) {
      return std::isfinite(parse_plain(cell, mark).value_or(NAN));
    });
  });
}

bool is_sd_column(const Table& table, Index column) {
  const std::string& name = table.name(column);
  return name.ends_with("_sd") && table.find(name.substr(0, name.size() - 3));
}

std::optional<double> place_in_name(const std::string& output) {
  const std::size_t at = output.rfind('@');
  return at == std::string::npos ? std::nullopt : parse_plain(output.substr(at + 1));
}

std::optional<Index> Measurements::condition(const std::string& name) const {
  const auto found = std::ranges::find(conditions, name, &Variable::name);
  if (found == conditions.end()) return std::nullopt;
  return found - conditions.begin();
}

std::string Measurements::quantity(const Datum& datum) const {
  const std::string& name = outputs[datum.column];
  return place_in_name(name) ? curve_of(name) : name;
}

Measurements read_measurements(const Table& whole, const MeasuredLayout& layout,
                               const PriorTexts& priors) {
  Measurements found{.source = whole.source(), .columns = whole.names(), .error = layout.error};
  const std::vector<Index> columns = data_columns(whole, layout);
  std::vector<Index> rows;
  const Table table = used_rows(whole, columns, layout.keeps_empty_rows, rows);
  const std::vector<Index> experiments = read_conditions(table, layout, found);
  Variable axis{layout.along.empty() ? "place" : layout.along};
  for (const Index column : columns) {
    const std::string& name = found.outputs.emplace_back(table.name(column));
    Vector places = Vector::Constant(table.rows(), place_in_name(name).value_or(NAN));
    if (!layout.along.empty() && !place_in_name(name)) {
      const std::optional<Index> along = table.find(layout.along);
      if (!along) {
        throw Error(fmt::format("{} has no column '{}', along which the results are curves",
                                found.source, layout.along),
                    "Add one that says where each row was measured");
      }
      places = table.numbers({*along}).col(0);
      axis.time = table.time_format(*along);
    }
    const Vector values = table.numbers_with_gaps(column);
    const std::optional<Index> sd_column = table.find(name + "_sd");
    const Vector sds =
        sd_column ? table.numbers_with_gaps(*sd_column) : Vector::Constant(table.rows(), NAN);
    for (Index i = 0; i < table.rows(); ++i) {
      found.data.push_back({.column = std::ssize(found.outputs) - 1,
                            .row = rows[i],
                            .line = table.line(i),
                            .experiment = experiments[i],
                            .place = places[i],
                            .value = values[i],
                            .sd = std::isnan(values[i]) ? NAN : sds[i]});
      check_datum(found.data.back(), found);
    }
  }
  const auto empty =
      std::stable_partition(found.data.begin(), found.data.end(),
                            [](const Datum& datum) { return !std::isnan(datum.value); });
  found.values.resize(empty - found.data.begin());
  for (Index i = 0; i < found.measured(); ++i) found.values[i] = found.scaled(found.data[i].value);
  form_series(found, axis, priors);
  return found;
}

}  // namespace quince::detail::calibration
