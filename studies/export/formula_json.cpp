#include <fmt/format.h>

#include <array>
#include <bit>

#include "io/json.hpp"
#include "io/text/base64.hpp"
#include "studies/export/exported_model.hpp"

namespace quince::detail {
namespace {

std::string doubles_in_base64(const double* values, Index count) {
  static_assert(std::endian::native == std::endian::little);
  return base64({reinterpret_cast<const char*>(values), count * sizeof(double)});
}

/// Row by row.
Json packed_array(const Points& values) {
  return {{"shape", {values.rows(), values.cols()}},
          {"doubles", doubles_in_base64(values.data(), values.size())}};
}

Json packed_list(const Vector& values) {
  return {{"shape", Json::array({values.size()})},
          {"doubles", doubles_in_base64(values.data(), values.size())}};
}

template <class Enum>
const char* word_for(Enum value, std::initializer_list<const char*> words) {
  return words.begin()[static_cast<int>(value)];
}

Json transform_formula_json(const TransformFormula& t) {
  return {{"shape", word_for(t.shape, {"identity", "log", "exp", "log1p", "expm1"})},
          {"origin", t.origin},
          {"rate", t.rate},
          {"factor", t.factor},
          {"offset", t.offset},
          {"first", t.first},
          {"last", t.last},
          {"slope_before", t.slope_before},
          {"slope_after", t.slope_after}};
}

Json radial_formula_json(const RadialFormula& radial) {
  return {{"envelope", word_for(radial.envelope, {"one", "exponential", "gaussian", "truncated",
                                                  "quadric", "logarithm"})},
          {"parameter", radial.parameter},
          {"coefficients", radial.coefficients},
          {"lowest", radial.lowest}};
}

Json product_formula_json(const CovarianceFormula::Product& product) {
  Json factors = Json::array();
  for (const CovarianceFormula::Factor& factor : product.factors) {
    factors.push_back({{"value", radial_formula_json(factor.value)},
                       {"slope", radial_formula_json(factor.slope)},
                       {"first", factor.first},
                       {"scales", packed_list(factor.scales)},
                       {"constant", factor.constant},
                       {"weight", factor.weight}});
  }
  return {{"variance", product.variance}, {"factors", factors}};
}

Json process_formula_json(const ProcessFormula& process) {
  Json features = Json::array();
  for (const ProcessFormula::Feature& feature : process.features) {
    features.push_back({{"kind", word_for(feature.kind, {"plain", "cosine", "sine", "fixed", "east",
                                                         "north", "up"})},
                        {"input", feature.input},
                        {"centre", feature.centre},
                        {"factor", feature.factor},
                        {"transform", transform_formula_json(feature.transform)},
                        {"warp", transform_formula_json(feature.warp)},
                        {"latitude", feature.latitude},
                        {"centre_latitude", feature.centre_latitude},
                        {"flat", feature.is_flat}});
  }
  Json products = Json::array();
  for (const CovarianceFormula::Product& product : process.covariance.products)
    products.push_back(product_formula_json(product));
  return {
      {"features", features},
      {"projections", packed_array(process.covariance.projections)},
      {"products", products},
      {"sites", packed_array(process.sites)},
      {"derivatives", process.derivatives},
      {"weights", packed_list(process.weights)},
      {"exponents", packed_array(process.exponents)},
      {"trend", packed_list(process.trend)},
      {"prior_variance", process.prior_variance},
      {"lower", packed_list(process.lower)},
      {"trend_spread", packed_array(process.trend_spread)},
      {"trend_overlap", packed_array(process.trend_overlap)},
      {"scale", process.scale},
      {"offset", process.offset},
      {"inverse", transform_formula_json(process.inverse)},
      {"averaging", word_for(process.averaging, {"none", "log_normal", "quadrature", "probit"})},
      {"quadrature", packed_array(process.quadrature)}};
}

Json node_formula_json(const FormulaNode& node) {
  Json parts = Json::array();
  for (const auto& [weight, part] : node.parts)
    parts.push_back({{"weight", weight}, {"node", part}});
  return {{"kind", word_for(node.kind, {"process", "mixture", "sum"})},
          {"process", node.process},
          {"parts", parts},
          {"offset", node.offset},
          {"variance", node.variance},
          {"least", node.bounds.lower},
          {"most", node.bounds.upper}};
}

Json exported_column_json(const ExportedColumn& column, const Model& model) {
  const Range& range = column.range;
  const Bounds& reach = reach_of(model);
  return {{"name", range.name},
          {"unit", model.data().variable(range.name).unit},
          {"first", column.first_input},
          {"categories", range.categories},
          {"levels", range.levels},
          {"low", range.low},
          {"high", range.high},
          {"log", range.log},
          {"whole", range.whole},
          {"time", !range.time                                            ? ""
                   : range.time->precision <= TimeFormat::Precision::days ? "days"
                                                                          : "seconds"},
          {"start", column.start},
          {"reach", {reach.lower[column.first_input], reach.upper[column.first_input]}}};
}

Json idle_rules_json(const IdleRules& idle) {
  Json all{{"tests", Json::array()}, {"rules", Json::array()}};
  for (const auto& [terms, offset, next] : idle.tests)
    all["tests"].push_back({{"terms", terms}, {"offset", offset}, {"next", next}});
  for (const auto& [start, first, count, rest] : idle.rules)
    all["rules"].push_back({{"start", start}, {"first", first}, {"count", count}, {"rest", rest}});
  return all;
}

}  // namespace

std::string formula_json(const ExportedModel& exported) {
  const Dataset& data = exported.model.data();
  Json all{{"inputs", data.inputs},
           {"has_sd", exported.has_sd},
           {"means_need_variances", exported.formula.means_need_variances()},
           {"verdicts", verdicts(exported.model.summary())},
           {"idle", idle_rules_json(exported.idle)},
           {"conditions", exported.conditions}};
  for (const ExportedColumn& column : exported.columns)
    all["columns"].push_back(exported_column_json(column, exported.model));
  for (Index k = 0; k < data.y.cols(); ++k) {
    all["outputs"].push_back({{"name", data.outputs[k]},
                              {"unit", data.variable(data.outputs[k]).unit},
                              {"node", exported.output_nodes[k]},
                              {"low", data.y.col(k).minCoeff()},
                              {"high", data.y.col(k).maxCoeff()}});
  }
  for (const FormulaNode& node : exported.formula.nodes())
    all["nodes"].push_back(node_formula_json(node));
  all["processes"] = Json::array();
  for (const ProcessFormula& process : exported.formula.processes())
    all["processes"].push_back(process_formula_json(process));

  // These can stand only inside its strings, where an escape means the same.
  std::string text;
  for (const char letter : all.dump(-1, ' ', true, Json::error_handler_t::replace)) {
    if (letter == '<' || letter == '\'' || letter == '&') {
      text += fmt::format("\\u{:04x}", static_cast<int>(letter));
    } else {
      text += letter;
    }
  }
  return text;
}

}  // namespace quince::detail
