// A model as C: constant tables, which the functions of templates/model.c.in read.
#include <fmt/ranges.h>

#include <algorithm>
#include <export_templates.hpp>
#include <span>

#include "studies/export/exported_model.hpp"

namespace quince::detail {
namespace {

/// Reads back exactly. A whole number gets a point, or a large one would overflow as an integer.
std::string c_number(double value) {
  if (std::isinf(value)) return value < 0 ? "-HUGE_VAL" : "HUGE_VAL";
  std::string text = fmt::format("{}", value);
  return text.find_first_of(".e") == std::string::npos ? text + ".0" : text;
}

/// All but the plainest characters are octal escapes, so that none can end the string, begin a
/// trigraph or a comment, or turn the text around.
std::string c_string(std::string_view text) {
  constexpr std::string_view plain = " _=+-.,:;()[]<>%#!'^";
  std::string literal = "\"";
  for (const char letter : text) {
    const bool is_plain = (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z') ||
                          (letter >= '0' && letter <= '9') ||
                          plain.find(letter) != std::string_view::npos;
    literal += is_plain ? std::string(1, letter)
                        : fmt::format("\\{:03o}", static_cast<unsigned char>(letter));
  }
  return literal + '"';
}

template <class Enum>
const char* c_constant(Enum value, std::initializer_list<const char*> names) {
  return names.begin()[static_cast<int>(value)];
}

std::string c_transform(const TransformFormula& t) {
  if (t.shape == TransformFormula::Shape::identity) return "UNCHANGED";
  std::string text = c_constant(t.shape, {"", "{LOG", "{EXP", "{LOG1P", "{EXPM1"});
  for (const double value :
       {t.origin, t.rate, t.factor, t.offset, t.first, t.last, t.slope_before, t.slope_after})
    text += ", " + c_number(value);
  return text + '}';
}

/// The definitions of arrays. Equal ones are written once.
class CTables {
 public:
  /// Each gives the array's name, or NULL for an empty one, which C does not have.
  std::string of(std::string_view type, std::string_view purpose,
                 const std::vector<std::string>& items) {
    return define(type, purpose, fmt::format("{}", fmt::join(items, ",\n  ")));
  }
  std::string numbers(std::string_view purpose, const Points& values) {
    std::string items;
    for (Index k = 0; k < values.size(); ++k)
      items += (k == 0 ? "" : k % 4 == 0 ? ",\n  " : ", ") + c_number(values(k));
    return define("double", purpose, std::move(items));
  }
  std::string integers(std::string_view purpose, std::span<const int> values) {
    std::string items;
    for (std::size_t k = 0; k < values.size(); ++k)
      items += (k == 0 ? "" : k % 20 == 0 ? ",\n  " : ", ") + std::to_string(values[k]);
    return define("int", purpose, std::move(items));
  }

  const std::string& text() const { return text_; }

 private:
  std::string define(std::string_view type, std::string_view purpose, std::string items) {
    if (items.empty()) return "NULL";
    const auto [entry, is_new] = names_.try_emplace({std::string(type), std::move(items)},
                                                    fmt::format("{}_{}", purpose, names_.size()));
    if (is_new) {
      text_ += fmt::format("static const {} {}[] = {{\n  {}}};\n", type, entry->second,
                           entry->first.second);
    }
    return entry->second;
  }

  std::map<std::pair<std::string, std::string>, std::string> names_;
  std::string text_;
};

std::string c_radial(const RadialFormula& radial, CTables& tables) {
  const Index count = std::ssize(radial.coefficients);
  return fmt::format(
      "{{{}, {}, {}, {}, {}}}",
      c_constant(radial.envelope,
                 {"ONE", "EXPONENTIAL", "GAUSSIAN", "TRUNCATED", "QUADRIC", "LOGARITHM"}),
      c_number(radial.parameter), radial.lowest, count,
      tables.numbers("coefficients", Points::Map(radial.coefficients.data(), count, 1)));
}

std::string c_products(const CovarianceFormula& covariance, CTables& tables) {
  std::vector<std::string> products;
  for (const CovarianceFormula::Product& product : covariance.products) {
    std::vector<std::string> factors;
    for (const CovarianceFormula::Factor& factor : product.factors) {
      // In turn, so that the arrays are numbered alike by every compiler.
      const std::array parts{c_radial(factor.value, tables), c_radial(factor.slope, tables),
                             tables.numbers("scales", factor.scales)};
      factors.push_back(fmt::format("{{{}, {}, {}, {}, {}}}", fmt::join(parts, ", "), factor.first,
                                    factor.scales.size(), c_number(factor.constant),
                                    c_number(factor.weight)));
    }
    products.push_back(fmt::format("{{{}, {}, {}}}", c_number(product.variance), factors.size(),
                                   tables.of("Factor", "factors", factors)));
  }
  return tables.of("Product", "products", products);
}

std::string c_process(const ProcessFormula& process, CTables& tables) {
  std::vector<std::string> features;
  features.reserve(process.features.size());
  for (const ProcessFormula::Feature& feature : process.features) {
    features.push_back(fmt::format(
        "{{{}, {}, {}, {}, {}, {}, {}, {}, {:d}}}",
        c_constant(feature.kind, {"PLAIN", "COSINE", "SINE", "FIXED", "EAST", "NORTH", "UP"}),
        feature.input, c_number(feature.centre), c_number(feature.factor),
        c_transform(feature.transform), c_transform(feature.warp), feature.latitude,
        c_number(feature.centre_latitude), feature.is_flat));
  }
  const std::vector<int> exponents(process.exponents.data(),
                                   process.exponents.data() + process.exponents.size());
  const std::vector<std::pair<std::string_view, std::string>> fields{
      {"feature_count", std::to_string(features.size())},
      {"projection_count", std::to_string(process.covariance.projections.cols())},
      {"product_count", std::to_string(process.covariance.products.size())},
      {"site_count", std::to_string(process.sites.rows())},
      {"monomial_count", std::to_string(process.trend.size())},
      {"basis_count", std::to_string(process.trend_spread.rows())},
      {"node_count", std::to_string(process.quadrature.rows())},
      {"features", tables.of("Feature", "features", features)},
      {"projections", tables.numbers("projections", process.covariance.projections.transpose())},
      {"products", c_products(process.covariance, tables)},
      {"sites", tables.numbers("sites", process.sites.transpose())},
      {"derivatives", tables.integers("derivatives", process.derivatives)},
      {"weights", tables.numbers("weights", process.weights)},
      {"exponents", tables.integers("exponents", exponents)},
      {"trend", tables.numbers("trend", process.trend)},
      {"prior_variance", c_number(process.prior_variance)},
      {"lower", tables.numbers("lower", process.lower)},
      {"trend_spread", tables.numbers("trend_spread", process.trend_spread)},
      {"trend_overlap", tables.numbers("trend_overlap", process.trend_overlap)},
      {"scale", c_number(process.scale)},
      {"offset", c_number(process.offset)},
      {"inverse", c_transform(process.inverse)},
      {"averaging", c_constant(process.averaging, {"NONE", "LOG_NORMAL", "QUADRATURE", "PROBIT"})},
      {"quadrature", tables.numbers("quadrature", process.quadrature)}};
  std::string text = "{";
  for (const auto& [field, value] : fields) text += fmt::format("\n    .{} = {},", field, value);
  return text + "\n  }";
}

/// From pairs of a weight and an index.
template <class Parts>
std::string c_parts(const Parts& parts, CTables& tables) {
  std::vector<std::string> items;
  items.reserve(parts.size());
  for (const auto& [weight, index] : parts)
    items.push_back(fmt::format("{{{}, {}}}", c_number(weight), index));
  return tables.of("Part", "parts", items);
}

std::string c_node(const FormulaNode& node, CTables& tables) {
  return fmt::format(
      "{{{}, {}, {}, {}, {}, {}, {}, {}}}", c_constant(node.kind, {"PROCESS", "MIXTURE", "SUM"}),
      node.process, node.parts.size(), c_parts(node.parts, tables), c_number(node.offset),
      c_number(node.variance), c_number(node.bounds.lower), c_number(node.bounds.upper));
}

/// The arguments of `settle` that follow the point.
std::string c_idle_rules(const IdleRules& idle, CTables& tables) {
  std::vector<std::string> tests;
  tests.reserve(idle.tests.size());
  for (const auto& [terms, offset, next] : idle.tests) {
    tests.push_back(fmt::format("{{{}, {}, {}, {{{}}}}}", c_number(offset), c_parts(terms, tables),
                                terms.size(), fmt::join(next, ", ")));
  }
  std::vector<std::string> rules;
  rules.reserve(idle.rules.size());
  for (const auto& [start, first, count, rest] : idle.rules)
    rules.push_back(fmt::format("{{{}, {}, {}, {}}}", start, first, count, c_number(rest)));
  const std::string test_table = tables.of("Test", "tests", tests);
  return fmt::format("{}, {}, {}", test_table, tables.of("Rule", "rules", rules), rules.size());
}

std::string c_input_names(const ExportedModel& exported) {
  std::string text;
  for (const auto& [range, first, start] : exported.columns) {
    std::string note = fmt::format("{:g} to {:g}", range.low, range.high);
    if (range.time) note = fmt::format("days since 1970-01-01, {} to {}", range.low, range.high);
    if (!range.categories.empty()) note = "1 for this level, else 0";
    for (Index j = first; j < first + std::max<Index>(std::ssize(range.categories), 1); ++j)
      text += fmt::format("\n  {}, /* x[{}]: {} */", c_string(exported.model.data().inputs[j]), j,
                          note);
  }
  return text;
}

}  // namespace

std::string c_source(const ExportedModel& exported) {
  CTables tables;
  std::vector<std::string> processes;
  Index coordinates = 1;
  Index monomials = 1;
  Index factored = 1;
  for (const ProcessFormula& process : exported.formula.processes()) {
    processes.push_back(c_process(process, tables));
    coordinates = std::max(coordinates, process.sites.cols());
    monomials = std::max(monomials, process.trend.size());
    if (process.lower.size() > 0) factored = std::max(factored, process.sites.rows());
  }
  std::vector<std::string> nodes;
  for (const FormulaNode& node : exported.formula.nodes()) nodes.push_back(c_node(node, tables));
  const Dataset& data = exported.model.data();
  std::string outputs;
  for (Index k = 0; k < data.y.cols(); ++k)
    outputs += fmt::format("\n  {}, /* mean[{}] */", c_string(data.outputs[k]), k);
  const std::string process_table = tables.of("Process", "processes", processes);
  const std::string node_table = tables.of("Node", "nodes", nodes);
  const std::string idle_rules = c_idle_rules(exported.idle, tables);
  return filled_template(
      templates::model_c,
      {{"ORIGIN", origin_of(exported)},
       {"NAME", exported.name},
       {"SD", exported.has_sd ? "it gets the sd of the underlying function, which costs more"
                              : "it gets NaN, since this file has only the means"},
       {"HAS_SD", exported.has_sd ? "1" : "0"},
       {"MEANS_NEED_VARIANCES", exported.formula.means_need_variances() ? "1" : "0"},
       {"INPUTS", std::to_string(data.x.cols())},
       {"OUTPUTS", std::to_string(data.y.cols())},
       {"INPUT_NAMES", c_input_names(exported)},
       {"OUTPUT_NAMES", outputs},
       {"COORDINATES", std::to_string(coordinates)},
       {"MONOMIALS", std::to_string(monomials)},
       {"FACTORED_SITES", std::to_string(factored)},
       {"NODE_COUNT", std::to_string(nodes.size())},
       {"IDLE_RULES", idle_rules},
       {"PROCESSES", process_table},
       {"NODES", node_table},
       {"OUTPUT_NODES", fmt::format("{}", fmt::join(exported.output_nodes, ", "))},
       {"TABLES", tables.text()}});
}

}  // namespace quince::detail
