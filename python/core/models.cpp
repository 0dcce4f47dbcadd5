#include <cmath>
#include <quince/core/error.hpp>
#include <quince/models/model_file.hpp>
#include <quince/models/stencils.hpp>

#include "bindings.hpp"
#include "interpreter.hpp"

namespace quince::python {
namespace {

Parameter parameter_from(const Keywords& given, const std::string& name) {
  Parameter parameter;
  std::vector<double> bounds;
  given.read(name.c_str(), parameter.fixed);
  given.read((name + "_start").c_str(), parameter.start);
  given.read((name + "_bounds").c_str(), bounds);
  if (bounds.empty()) return parameter;
  if (bounds.size() != 2) throw Error(name + "_bounds is not a pair", "Give (low, high)");
  parameter.lower = bounds[0];
  if (bounds[1] != HUGE_VAL) parameter.upper = bounds[1];
  return parameter;
}

/// The settings that a model was fitted with, under the estimators' names. Defaults are left out.
py::dict settings_of(const Model& model) {
  const FitOptions& options = model.options();
  const FitOptions usual;
  py::dict settings;
  const auto put = [&](const std::string& name, const auto& value, const auto& otherwise) {
    if (value != otherwise) settings[name.c_str()] = value;
  };
  const auto put_parameter = [&](const std::string& name, const Parameter& parameter) {
    put(name, parameter.fixed, std::vector<double>());
    put(name + "_start", parameter.start, std::vector<double>());
    put(name + "_bounds",
        std::pair(parameter.lower.value_or(0), parameter.upper.value_or(HUGE_VAL)),
        std::pair(0.0, HUGE_VAL));
  };
  put("kernel", options.kernel.name(), usual.kernel.name());
  put("trend", options.trend, usual.trend);
  if (options.trend == no_trend) settings["trend"] = "none";
  put_parameter("length_scale", options.length_scale);
  put_parameter("variance", options.variance);
  put_parameter("noise", options.noise);
  put("isotropic", options.isotropic, usual.isotropic);
  put("log_output", options.log_output, usual.log_output);
  put("neighbors", options.neighbors, usual.neighbors);
  put("starts", options.starts, usual.starts);
  put("seed", options.seed, usual.seed);
  for (const char* word : {"reml", "loo"}) {
    if (parse_objective(word) == options.objective) settings["objective"] = word;
  }
  if (options.solver != usual.solver) settings["solver"] = model.summary().solver;
  return settings;
}

Dataset make_dataset(const Array& x, const Array& y, const py::kwargs& keywords) {
  const Keywords given(keywords);
  Dataset data{view(x), view(y)};
  Points noise;
  given.read("inputs", data.inputs);
  given.read("outputs", data.outputs);
  given.read("noise", noise);
  given.read("gradients", data.gradients);
  data.noise = noise;
  return data;
}

Model fit_model(const std::string& kind, const Dataset& data, const py::kwargs& keywords) {
  FitOptions options = fit_options(Keywords(keywords));
  return unlocked(options, [&] { return fit(kind, data, options); });
}

PredictOptions predict_options(const Keywords& given) {
  PredictOptions options{.sd = false};
  given.read("output", options.output);
  given.read("sd", options.sd);
  given.read("with_noise", options.with_noise);
  given.read("gradient", options.gradient);
  given.read("power", options.power);
  return options;
}

py::dict predict_at(const Model& model, const Array& queries, const py::kwargs& keywords) {
  PredictOptions options = predict_options(Keywords(keywords));
  Prediction made = unlocked(options, [&] { return model.predict(view(queries), options); });
  return py::dict(py::arg("mean") = to_array(std::move(made.mean)),
                  py::arg("sd") = to_array(std::move(made.sd)),
                  py::arg("gradient") = to_array(std::move(made.gradient)),
                  py::arg("power") = to_array(std::move(made.power)),
                  py::arg("warnings") = made.warnings);
}

py::array covariance_at(const Model& model, const Array& queries, const py::kwargs& keywords) {
  PredictOptions options = predict_options(Keywords(keywords));
  return to_array(
      unlocked(options, [&] { return GaussianProcess(model).covariance(view(queries), options); }));
}

py::dict sample_at(const Model& model, const Array& queries, const py::kwargs& keywords) {
  const Keywords given(keywords);
  PredictOptions options = predict_options(given);
  Index count = 0;
  std::uint64_t seed = 0;
  given.read("n", count);
  given.read("seed", seed);
  Samples drawn = unlocked(
      options, [&] { return GaussianProcess(model).sample(view(queries), count, seed, options); });
  return py::dict(py::arg("values") = to_array(std::move(drawn.values)),
                  py::arg("warnings") = drawn.warnings);
}

Model read_model(const std::string& text, const std::string& source) {
  const py::gil_scoped_release unlock;
  return parse_model(text, source);
}

py::tuple make_stencils(const Array& nodes, const std::optional<Array>& centres,
                        const std::string& name, const py::kwargs& keywords) {
  const Keywords given(keywords);
  StencilOptions options;
  given.parse("kernel", options.kernel, kernel_named);
  given.parse("trend", options.trend, parse_trend);
  given.read("neighbors", options.neighbors);
  given.read("length_scale", options.length_scale);
  given.read("condition_numbers", options.condition_numbers);
  const StencilOperator approximated(name);
  auto made = std::make_unique<Stencils>();
  run_unlocked([&](const Progress& progress) {
    options.progress = progress;
    Stencils result = centres ? stencils_at(view(*centres), view(nodes), approximated, options)
                              : stencils(view(nodes), approximated, options);
    made->weights.swap(result.weights);  // Eigen copies a sparse matrix that it is asked to move.
    made->summary = std::move(result.summary);
  });
  const py::capsule owner(made.get(), [](void* owned) { delete static_cast<Stencils*>(owned); });
  Stencils& kept = *made.release();
  SparseMatrix& weights = kept.weights;
  weights.makeCompressed();
  const auto part = [&](const auto* first, Index count) {
    return py::array({count}, {Index{sizeof(*first)}}, first, owner);
  };
  const Vector& conditions = kept.summary.condition_numbers;
  return py::make_tuple(py::make_tuple(part(weights.valuePtr(), weights.nonZeros()),
                                       part(weights.innerIndexPtr(), weights.nonZeros()),
                                       part(weights.outerIndexPtr(), weights.rows() + 1)),
                        part(conditions.data(), conditions.size()), to_json(kept));
}

}  // namespace

FitOptions fit_options(const Keywords& given) {
  FitOptions options{.length_scale = parameter_from(given, "length_scale"),
                     .variance = parameter_from(given, "variance"),
                     .noise = parameter_from(given, "noise")};
  given.parse("kernel", options.kernel, kernel_named);
  given.parse("trend", options.trend, parse_trend);
  given.read("isotropic", options.isotropic);
  given.read("log_output", options.log_output);
  given.parse("objective", options.objective, parse_objective);
  given.parse("solver", options.solver, parse_solver);
  given.read("neighbors", options.neighbors);
  given.read("starts", options.starts);
  given.read("seed", options.seed);
  return options;
}

void bind_models(py::module_& core) {
  py::class_<Dataset>(core, "Dataset").def(py::init(&make_dataset));
  py::class_<Model>(core, "Model")
      .def("summary", [](const Model& model) { return to_json(model.summary()); })
      .def("settings", settings_of)
      .def("predict", predict_at)
      .def("covariance", covariance_at)
      .def("sample", sample_at)
      .def("save", save, py::call_guard<py::gil_scoped_release>())
      .def("text", py::overload_cast<const Model&>(to_json),
           py::call_guard<py::gil_scoped_release>());
  core.def("fit", fit_model);
  core.def("parse_model", read_model);
  core.def("stencils", make_stencils);
}

}  // namespace quince::python
