#include <fmt/format.h>

#include <algorithm>
#include <export_templates.hpp>
#include <filesystem>
#include <quince/core/runtime.hpp>
#include <quince/io/file.hpp>

#include "geometry/conditions/conditions.hpp"
#include "geometry/domains/range.hpp"
#include "geometry/domains/shape.hpp"
#include "io/table/table_access.hpp"
#include "studies/export/exported_model.hpp"
#include "studies/report/page.hpp"

namespace quince {
namespace detail {
namespace {

std::string identifier_from(std::string name) {
  const auto is_letter = [](char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); };
  std::ranges::replace_if(
      name, [&](char c) { return !is_letter(c) && (c < '0' || c > '9'); }, '_');
  return !name.empty() && is_letter(name[0]) ? name : "model_" + name;
}

/// A number's range in the domain, under the model's name for it.
Range range_in_domain(const Domain& domain, const CodedVariable& variable) {
  Range range = domain.variables()[variable.coordinates[0]];
  if (!range.categories.empty()) {
    range = {.levels = variable.meanings};
    std::ranges::sort(range.levels);
    range.low = range.levels.front();
    range.high = range.levels.back();
  }
  range.name = variable.name;
  return range;
}

std::vector<ExportedColumn> exported_columns(const Model& model, const Domain& domain) {
  const Box runs = box_of_runs(model);
  const Points scaled = scaled_inputs(model, model.data().x);
  Index middle = 0;
  (scaled.rowwise() - scaled.colwise().mean().eval()).rowwise().squaredNorm().minCoeff(&middle);
  const Points start = InputCoding(model.data(), runs).coordinates(model.data().x.row(middle));

  const InputCoding coding(model.data(), domain);
  std::vector<ExportedColumn> columns;
  for (Index v = 0; v < runs.dimension(); ++v) {
    const CodedVariable& variable = coding.variables()[v];
    const Range range =
        variable.is_category() ? runs.ranges()[v] : range_in_domain(domain, variable);
    columns.push_back({range, variable.first_input,
                       std::clamp(nearest_allowed(range, start(v)), range.low, range.high)});
  }
  return columns;
}

}  // namespace

ExportedModel::ExportedModel(const Model& fitted, const std::string& stem,
                             const ExportOptions& options)
    : model(fitted),
      title(stem),
      name(identifier_from(stem)),
      has_sd(options.sd && is_gaussian_process(fitted)),
      formula(has_sd) {
  const auto domain = options.domain ? options.domain : domain_of(model);
  columns = exported_columns(model, *domain);
  std::vector<Index> firsts(columns.size());
  std::ranges::transform(columns, firsts.begin(), &ExportedColumn::first_input);
  idle = idle_rules_of(model.data(), std::move(firsts));
  if (const Conditions* cut = conditions_of(*domain)) conditions = cut->texts();
  if (!is_in_box(*domain))
    conditions.push_back("the point lies in the " + domain->unrestricted().kind());
  for (Index output = 0; output < model.data().y.cols(); ++output)
    output_nodes.push_back(formula.node_of(predictor_of(model, output)));
}

std::string filled_template(std::string_view text,
                            const std::map<std::string, std::string>& values) {
  std::string result;
  for (std::size_t at = text.find('@'); at != std::string_view::npos; at = text.find('@')) {
    const std::size_t end = text.find('@', at + 1);
    const auto found = values.find(std::string(text.substr(at + 1, end - at - 1)));
    result += text.substr(0, found == values.end() ? at + 1 : at);
    if (found != values.end()) result += found->second;
    text.remove_prefix(1 + (found == values.end() ? at : end));
  }
  return result += text;
}

std::string origin_of(const ExportedModel& exported) {
  const Model& model = exported.model;
  return fmt::format("{} of {} runs, exported by Quince {}.",
                     is_gaussian_process(model) ? "A Gaussian-process model" : "An RBF interpolant",
                     model.data().x.rows(), version());
}

}  // namespace detail

std::vector<std::string> export_model(const Model& model, const std::string& path,
                                      const ExportOptions& options) {
  using namespace detail;
  const std::filesystem::path file(path);
  const std::string ending = lower_case(file.extension().string());
  if (ending != ".c" && ending != ".py" && ending != ".fmu" && ending != ".html") {
    throw Error(fmt::format("The ending of '{}' names no format that a model is exported in", path),
                "End the name with .c, .py, .fmu or .html");
  }
  const ExportedModel exported(model, file.stem().string(), options);
  std::vector<std::string> warnings;
  if (ending == ".c") {
    write_file(path, c_source(exported));
  } else if (ending == ".fmu") {
    write_file(path, fmu_archive(exported, warnings));
  } else {
    write_file(path, filled_template(ending == ".py" ? templates::model_py : templates::model_html,
                                     {{"ORIGIN", origin_of(exported)},
                                      {"NAME", exported.name},
                                      {"TITLE", escaped(exported.title)},
                                      {"MODEL", formula_json(exported)}}));
  }
  return warnings;
}

}  // namespace quince
