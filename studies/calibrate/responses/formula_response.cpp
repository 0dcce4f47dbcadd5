#include "studies/calibrate/responses/formula_response.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <quince/core/error.hpp>

#include "core/checks.hpp"
#include "core/option_name.hpp"
#include "geometry/conditions/typed_constants.hpp"

namespace quince::detail::calibration {

TableFormula::TableFormula(const std::string& text, const Domain& domain, const Table& measured,
                           const std::vector<std::string>& outputs) {
  if (outputs.size() > 1)
    throw Error("A formula gives only one column", "Name one in " + option_name("outputs"));
  // An empty column may be the one that was to be measured.
  const auto is_remark = [&](Index j) {
    return !holds_numbers(measured, j) && !measured.complete_rows({j}).empty();
  };
  Index last = measured.cols() - 1;
  while (last > 0 && (is_sd_column(measured, last) || is_remark(last))) --last;
  if (last < 0) throw Error(measured.source() + " has no column", "Give it the measurements");
  if (outputs.empty() && !holds_numbers(measured, last)) {
    throw Error(fmt::format("A formula gives the last column of {}, but '{}' holds no numbers",
                            measured.source(), measured.name(last)),
                "Name the measured column with " + option_name("outputs"));
  }
  layout.outputs = {measured.name(outputs.empty() ? last : measured.column(outputs[0]))};

  std::vector<Variable> variables = domain.variables();
  for (Index j = 0; j < measured.cols(); ++j) {
    if (std::ranges::count(domain.names(), measured.name(j)) == 0)
      variables.push_back(measured.variable(j));
  }
  const std::vector<std::string> names = names_in(variables);
  expression.emplace(with_numeric_constants(text, variables), names,
                     text.find_first_of("<>=") != std::string::npos);
  for (Index j = 0; j < std::ssize(variables); ++j) {
    if (j >= domain.dimension() && std::ranges::count(expression->used_variables(), j) == 0)
      continue;
    layout.inputs.push_back(variables[j]);
    if (names[j] != layout.outputs[0]) continue;
    throw Error(
        fmt::format("The formula is to give the column '{1}' of {0}, which is one of its inputs",
                    measured.source(), names[j]),
        "Put the measured column last, or name it with " + option_name("outputs"));
  }
}

FormulaResponse::FormulaResponse(const Expression& expression, const Unknowns& unknowns,
                                 const Measurements& data)
    : expression_(expression),
      unknowns_(unknowns),
      data_(data),
      variables_(Points::Zero(data.experiments.rows(), std::ssize(expression.variables()))) {
  const Index inputs = unknowns.domain().dimension();
  for (Index e = 0; e < variables_.rows(); ++e)
    variables_.row(e).head(inputs) = unknowns.inputs(unknowns.bounds().lower, e);
  for (Index j = inputs; j < variables_.cols(); ++j) {
    if (const std::optional<Index> condition = data.condition(expression.variables()[j]))
      variables_.col(j) = data.experiments.col(*condition);
  }
}

Matrix FormulaResponse::values(const Points& points, Index count) const {
  Matrix result(count, points.rows());
  Points variables = variables_;
  for (Index k = 0; k < points.rows(); ++k) {
    const Vector parameters = unknowns_.values(points.row(k));
    for (Index j = 0; j < parameters.size(); ++j)
      variables.col(unknowns_.free()[j]).setConstant(parameters[j]);
    const Vector each = expression_.evaluate(variables);
    for (Index i = 0; i < count; ++i) result(i, k) = data_.scaled(each[data_.data[i].experiment]);
  }
  return result;
}

double FormulaResponse::work() const {
  return (40 + 4 * static_cast<double>(expression_.text().size())) * variables_.rows();
}

}  // namespace quince::detail::calibration
