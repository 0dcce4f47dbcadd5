// Sobol indices, Sᵢ = Var E[y | xᵢ] / Var y and Tᵢ = 1 - Var E[y | all but xᵢ] / Var y (Sobol,
// "Global sensitivity indices for nonlinear mathematical models and their Monte Carlo estimates").
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <quince/designs/design.hpp>
#include <quince/geometry/box.hpp>
#include <quince/studies/sensitivity.hpp>

#include "core/memory.hpp"
#include "core/option_name.hpp"
#include "core/reporter.hpp"
#include "io/json.hpp"
#include "models/interface/access.hpp"

namespace quince {
namespace {

/// Blocks of n points: A, B, and for each input A with that input taken from B. A category's 0/1
/// inputs are taken together.
Points pick_freeze_points(const Box& box, const detail::InputCoding& coding, Index n,
                          std::uint64_t seed) {
  const Index d = box.dimension();
  const Points unit = design(Box::cube(2 * d), n, {.method = "sobol", .seed = seed});
  const Points a = coding.inputs(box.from_unit(unit.leftCols(d)));
  const Points b = coding.inputs(box.from_unit(unit.rightCols(d)));
  Points points = a.replicate(std::ssize(coding.variables()) + 2, 1);
  points.middleRows(n, n) = b;
  Index block = 2;
  for (const detail::InputCoding::Variable& variable : coding.variables()) {
    const Index width = std::max<Index>(variable.levels, 1);
    points.block(n * block++, variable.first_input, n, width) =
        b.middleCols(variable.first_input, width);
  }
  return points;
}

/// All first-order indices and then all total ones, from the values at those points (Saltelli et
/// al., "Variance based sensitivity analysis of model output").
Vector estimate_indices(const Vector& values, Index d) {
  Matrix blocks = values.reshaped(values.size() / (d + 2), d + 2);
  blocks.array() -= blocks.leftCols(2).mean();
  const double variance = blocks.leftCols(2).squaredNorm() / 2;
  const Matrix changes = blocks.rightCols(d).colwise() - blocks.col(0);
  Vector indices(2 * d);
  indices << changes.transpose() * blocks.col(1), changes.colwise().squaredNorm().transpose() / 2;
  return indices / variance;
}

Vector row_variances(const Matrix& estimates) {
  return (estimates.colwise() - estimates.rowwise().mean()).rowwise().squaredNorm() /
         (estimates.cols() - 1);
}

/// How the indices vary between functions drawn from the GP, all at one small set of points.
Vector surrogate_variances(const Model& model, const Box& box, const detail::InputCoding& coding,
                           Index output, std::uint64_t seed) {
  constexpr Index draws = 64;
  const Index d = std::ssize(coding.variables());
  const Points points =
      pick_freeze_points(box, coding, std::clamp<Index>(2048 / (d + 2), 8, 256), seed);
  const Matrix values =
      GaussianProcess(model).sample(points, draws, seed, {.output = output}).values;
  Matrix estimates(2 * d, draws);
  for (Index k = 0; k < draws; ++k) estimates.col(k) = estimate_indices(values.col(k), d);
  return row_variances(estimates);
}

}  // namespace

Sensitivity sensitivity(const Model& model, const Domain& domain,
                        const SensitivityOptions& options) {
  constexpr Index scrambles = 16;
  const auto* box = dynamic_cast<const Box*>(&domain);
  if (box == nullptr) {
    throw Error("Sobol indices need independent inputs, which only a box without conditions has",
                "Give such a box, within the runs, with " +
                    detail::in_callers_terms({"--domain", "domain=", "the argument domain"}));
  }
  if (options.samples < 4 * scrambles) {
    throw Error(fmt::format("{} samples are too few", options.samples),
                fmt::format("Give at least {}", 4 * scrambles));
  }
  const detail::InputCoding coding(model.data(), domain);
  const FitSummary& summary = model.summary();
  const Index d = std::ssize(coding.variables());
  const Index n = options.samples / scrambles;
  detail::require_memory(16.0 * n * (d + 2) * (model.data().x.cols() + 2), "The samples",
                         "Ask for fewer");
  detail::Reporter reporter(options.progress, "sampling", scrambles * summary.outputs.size());

  Sensitivity result;
  for (Index output = 0; output < std::ssize(summary.outputs); ++output) {
    const OutputSummary& fitted = summary.outputs[output];
    Matrix estimates(2 * d, scrambles);
    for (Index k = 0; k < scrambles; ++k, reporter.advance()) {
      const Points points = pick_freeze_points(*box, coding, n, options.seed * scrambles + k);
      const Prediction prediction = model.predict(points, {.output = output, .sd = false});
      if (prediction.mean.maxCoeff() == prediction.mean.minCoeff()) {
        throw Error(fmt::format("The model of '{}' is constant in the domain", fitted.name),
                    "Give the ranges that the data covers, or fit an output that varies");
      }
      estimates.col(k) = estimate_indices(prediction.mean, d);
      if (output == 0 && k == 0 && !prediction.warnings.empty()) {
        result.warnings.emplace_back(
            "The domain reaches beyond the data, where the model extrapolates. Narrow it, or add "
            "runs.");
      }
    }
    const Vector mean = estimates.rowwise().mean();
    Vector variance = row_variances(estimates) / scrambles;
    if (detail::is_gaussian_process(model))
      variance += surrogate_variances(model, *box, coding, output, options.seed);
    for (Index j = 0; j < d; ++j) {
      result.indices.push_back({fitted.name, coding.variables()[j].name, mean[j],
                                std::sqrt(variance[j]), mean[d + j], std::sqrt(variance[d + j])});
    }
    if (fitted.loo.q2 < 0.9) {
      result.warnings.push_back(fmt::format(
          "The model of '{}' has a leave-one-out Q² of only {:.2g}, so its indices may not be the "
          "function's. Add runs.",
          fitted.name, fitted.loo.q2));
    }
  }
  return result;
}

Sensitivity sensitivity(const Model& model, const SensitivityOptions& options) {
  return sensitivity(model, *domain_of(model), options);
}

std::string to_json(const Sensitivity& sensitivity) {
  detail::Json indices = detail::Json::array();
  for (const SobolIndex& index : sensitivity.indices) {
    indices.push_back({{"output", index.output},
                       {"input", index.input},
                       {"first_order", index.first_order},
                       {"first_order_sd", index.first_order_sd},
                       {"total", index.total},
                       {"total_sd", index.total_sd}});
  }
  return detail::json_text({{"indices", indices}, {"warnings", sensitivity.warnings}});
}

}  // namespace quince
