#include <fmt/core.h>

#include <algorithm>
#include <quince/core/error.hpp>
#include <quince/io/file.hpp>
#include <quince/models/model_file.hpp>

#include "models/file/format.hpp"
#include "models/file/summary_json.hpp"
#include "models/fit.hpp"
#include "models/pose.hpp"

namespace quince {
namespace detail {
namespace {

/// A part of the file that contradicts another.
class Inconsistent : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

void expect(bool condition, const char* otherwise) {
  if (!condition) throw Inconsistent(otherwise);
}

Vector decode_vector(const Json& json, Index size) {
  expect(json.is_array() && std::ssize(json) == size, "a list of numbers has the wrong length");
  return Vector::NullaryExpr(size, [&](Index i) { return json[i].get<double>(); });
}

Matrix decode_columns(const Json& json) {
  expect(json.is_array(), "a table is not a list of columns");
  const Index rows = json.empty() ? 0 : std::ssize(json[0]);
  for (const Json& column : json) expect(std::ssize(column) == rows, "columns differ in length");
  Matrix columns(rows, std::ssize(json));
  for (Index j = 0; j < columns.cols(); ++j) columns.col(j) = decode_vector(json[j], rows);
  return columns;
}

Kernel decode_kernel(const std::string& name, const std::vector<Kernel>& custom) {
  expect(name.size() < 1000, "a kernel's name is too long");
  if (const std::size_t plus = name.rfind('+'); plus != std::string::npos) {
    return decode_kernel(name.substr(0, plus), custom) +
           decode_kernel(name.substr(plus + 1), custom);
  }
  for (const Kernel& kernel : custom) {
    if (kernel.name() == name) return kernel;
  }
  const std::vector<std::string> known = Kernel::names();
  if (name.starts_with("phs:") || std::count(known.begin(), known.end(), name) > 0)
    return Kernel(name);
  throw Error(fmt::format("its kernel '{}' is not built in", name),
              "Load it from C++, and pass that kernel to quince::load");
}

Parameter decode_parameter(const Json& json) {
  Parameter parameter{json.value("fixed", std::vector<double>{}),
                      json.value("start", std::vector<double>{})};
  if (json.contains("lower")) parameter.lower = json["lower"].get<double>();
  if (json.contains("upper")) parameter.upper = json["upper"].get<double>();
  return parameter;
}

FitOptions decode_options(const Json& json, const std::vector<Kernel>& custom) {
  const Json& trend = json.at("trend");
  return {.kernel = decode_kernel(json.at("kernel"), custom),
          .trend = trend.is_null() ? std::nullopt : std::optional(whole_from_json<int>(trend)),
          .length_scale = decode_parameter(json.at("length_scale")),
          .variance = decode_parameter(json.at("variance")),
          .noise = decode_parameter(json.at("noise")),
          .isotropic = json.at("isotropic"),
          .log_output = json.at("log_output"),
          .objective = parse_objective(json.at("objective").get<std::string>()),
          .solver = parse_solver(json.at("solver").get<std::string>()),
          .neighbors = whole_from_json<decltype(FitOptions::neighbors)>(json.at("neighbors")),
          .starts = whole_from_json<decltype(FitOptions::starts)>(json.at("starts")),
          .seed = whole_from_json<decltype(FitOptions::seed)>(json.at("seed"))};
}

Dataset decode_data(const Json& json) {
  Dataset data{.x = decode_columns(json.at("x")),
               .y = decode_columns(json.at("y")),
               .inputs = json.at("inputs"),
               .outputs = json.at("outputs"),
               .noise = decode_columns(json.at("noise")),
               .gradients = decode_columns(json.at("gradients"))};
  for (const Json& category : json.at("categories")) {
    data.categories.push_back({category.at("column"), category.at("levels")});
  }
  return data;
}

FittedOutput decode_fitted(const Json& json, const Setting& setting, Index index,
                           const std::vector<Kernel>& custom) {
  const OutputScaling scaling{json.at("offset"), json.at("scale")};
  expect(scaling.scale > 0, "an output's scale is not positive");
  std::vector<std::string> known_warnings;
  FittedOutput output{pose_output(setting, index, decode_kernel(json.at("kernel"), custom), scaling,
                                  known_warnings)};
  const Problem& problem = *output.posed.problem;

  Hyperparameters& parameters = output.parameters;
  parameters = {{}, json.at("noise"), json.at("gradient_noise"), json.at("jitter")};
  expect(std::min({parameters.noise, parameters.gradient_noise, parameters.jitter}) >= 0,
         "a noise is negative");
  expect(json.at("terms").size() == problem.functions.size(), "the terms are not the kernel's");
  for (const Json& term : json.at("terms")) {
    const TermScales scales{term.at("variance"),
                            decode_vector(term.at("length_scales"), problem.dimension())};
    expect(std::min(scales.variance, scales.length_scales.minCoeff()) > 0,
           "a scale is not positive");
    parameters.terms.push_back(scales);
  }

  output.solver = &solver_for(parse_solver(json.at("solver").get<std::string>()), problem);
  const auto list = [&](const char* key) {
    return decode_vector(json.at(key), std::ssize(json.at(key)));
  };
  output.posterior =
      output.solver->restore(output.posed.problem, parameters, {list("weights"), list("trend")});
  return output;
}

Model decode_model(const Json& json, const std::vector<Kernel>& custom) {
  ModelState state{.summary = decode_summary(json.at("summary"))};
  Setting setting =
      checked_setting(parse_model_kind(state.summary.model), decode_data(json.at("data")),
                      decode_options(json.at("options"), custom));
  const Dataset& data = setting.data;
  setting.inputs = {decode_vector(json.at("centre"), data.x.cols()),
                    decode_vector(json.at("factor"), data.x.cols())};
  setting.data.left_out = state.summary.left_out;
  expect(setting.inputs.factor.minCoeff() >= 0, "an input's factor is negative");
  expect(state.summary.inputs == data.inputs &&
             state.summary.outputs.size() == data.outputs.size() &&
             json.at("outputs").size() == data.outputs.size(),
         "its parts disagree on the inputs or outputs");
  for (const Json& output : json.at("outputs")) {
    state.outputs.push_back(decode_fitted(output, setting, std::ssize(state.outputs), custom));
  }
  state.setting = std::make_shared<const Setting>(std::move(setting));
  return std::move(state).into_model();
}

Json parse_model_json(std::string_view text) {
  static constexpr int deepest = 16;
  return Json::parse(text, [](int depth, Json::parse_event_t, Json&) {
    if (depth > deepest) {
      throw Error(fmt::format("it nests more than {} levels deep", deepest),
                  "Give a file that 'quince fit -o' wrote");
    }
    return true;
  });
}

}  // namespace
}  // namespace detail

Model parse_model(std::string_view text, const std::string& source,
                  const std::vector<Kernel>& custom) {
  using namespace detail;
  const auto refusal = [&](const std::string& cause, const std::string& remedy) {
    return Error(fmt::format("{} cannot be read as a model: {}", source, cause), remedy);
  };
  const std::string fit_again = "Restore the file from a copy, or fit the model again";
  try {
    const Json json = parse_model_json(text);
    if (!json.is_object() || json.value("format", Json()) != model_format) {
      throw Error("it is JSON of another kind", "Give a file that 'quince fit -o' wrote");
    }
    if (const int version = whole_from_json<int>(json.at("version"));
        version > model_format_version) {
      throw Error(fmt::format("its format {} is from a newer release, and this one reads up to {}",
                              version, model_format_version),
                  "Upgrade Quince");
    }
    return decode_model(json, custom);
  } catch (const Json::parse_error& error) {
    if (error.byte > text.size())
      throw refusal(text.empty() ? "it is empty" : "it is cut off", fit_again);
    throw refusal(fmt::format("it is not JSON at byte {}", error.byte),
                  "Give a file that 'quince fit -o' wrote");
  } catch (const Json::exception& error) {
    throw refusal(fmt::format("a part is missing or of the wrong type ({})", error.what()),
                  fit_again);
  } catch (const Inconsistent& error) {
    throw refusal(error.what(), fit_again);
  } catch (const Error& error) {
    throw refusal(error.cause(), error.remedy());
  }
}

Model load(const std::string& path, const std::vector<Kernel>& custom) {
  return parse_model(read_file(path), path == "-" ? "Standard input" : path, custom);
}

}  // namespace quince
