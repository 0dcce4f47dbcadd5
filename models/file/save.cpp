#include <quince/core/runtime.hpp>
#include <quince/io/file.hpp>
#include <quince/models/model_file.hpp>

#include "models/file/format.hpp"
#include "models/file/summary_json.hpp"
#include "models/option_names.hpp"
#include "models/state.hpp"

namespace quince {
namespace detail {
namespace {

Json encode_vector(const Vector& values) {
  return std::vector<double>(values.begin(), values.end());
}

template <class Table>
Json encode_columns(const Table& table) {
  Json columns = Json::array();
  for (Index j = 0; j < table.cols() && table.rows() > 0; ++j) {
    columns.push_back(encode_vector(table.col(j)));
  }
  return columns;
}

Json encode_parameter(const Parameter& parameter) {
  Json json = Json::object();
  if (!parameter.fixed.empty()) json["fixed"] = parameter.fixed;
  if (!parameter.start.empty()) json["start"] = parameter.start;
  if (parameter.lower) json["lower"] = *parameter.lower;
  if (parameter.upper) json["upper"] = *parameter.upper;
  return json;
}

Json encode_options(const FitOptions& options) {
  return {{"kernel", options.kernel.name()},
          {"trend", options.trend ? Json(*options.trend) : Json()},
          {"length_scale", encode_parameter(options.length_scale)},
          {"variance", encode_parameter(options.variance)},
          {"noise", encode_parameter(options.noise)},
          {"isotropic", options.isotropic},
          {"log_output", options.log_output},
          {"objective", name_of(options.objective)},
          {"solver", name_of(options.solver)},
          {"neighbors", options.neighbors},
          {"starts", options.starts},
          {"seed", options.seed}};
}

Json encode_data(const Dataset& data) {
  Json categories = Json::array();
  for (const Category& category : data.categories) {
    categories.push_back({{"column", category.column}, {"levels", category.levels}});
  }
  Json json{{"inputs", data.inputs}, {"outputs", data.outputs}, {"categories", categories}};
  json["x"] = encode_columns(data.x);
  json["y"] = encode_columns(data.y);
  json["noise"] = encode_columns(data.noise);
  json["gradients"] = encode_columns(data.gradients);
  return json;
}

Json encode_fitted(const FittedOutput& output) {
  Json terms = Json::array();
  for (const TermScales& term : output.parameters.terms) {
    terms.push_back(
        {{"variance", term.variance}, {"length_scales", encode_vector(term.length_scales)}});
  }
  Json json{{"kernel", output.posed.kernel.name()},
            {"solver", output.solver->name},
            {"offset", output.posed.scaling.offset},
            {"scale", output.posed.scaling.scale},
            {"terms", terms},
            {"noise", output.parameters.noise},
            {"gradient_noise", output.parameters.gradient_noise},
            {"jitter", output.parameters.jitter}};
  json["trend"] = encode_vector(output.posterior->solution().trend);
  json["weights"] = encode_vector(output.posterior->solution().weights);
  return json;
}

}  // namespace
}  // namespace detail

std::string to_json(const Model& model) {
  using namespace detail;
  const ModelState& state = ModelState::of(model);
  const Setting& setting = *state.setting;
  Json json{{"format", model_format},
            {"version", model_format_version},
            {"written_by", "quince " + version()},
            {"summary", encode(state.summary)},
            {"options", encode_options(setting.options)},
            {"centre", encode_vector(setting.inputs.centre)},
            {"factor", encode_vector(setting.inputs.factor)}};
  for (const FittedOutput& output : state.outputs) json["outputs"].push_back(encode_fitted(output));
  json["data"] = encode_data(setting.data);
  return json.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n';
}

void save(const Model& model, const std::string& path) { write_file(path, to_json(model)); }

}  // namespace quince
