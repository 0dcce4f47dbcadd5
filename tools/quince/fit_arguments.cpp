#include "fit_arguments.hpp"

#include <cmath>

namespace quince::tool {

void declare_columns(Arguments& arguments, ColumnChoice& columns) {
  arguments
      .add("--inputs", columns.inputs,
           "Input columns, by name or position (default: those before the first output)")
      .value_name("A,B");
  arguments.add("--outputs", columns.outputs, "Output columns (default: the last)")
      .value_name("Y,Z");
}

void FitArguments::ParameterArguments::declare(Arguments& arguments, const std::string& option,
                                               const std::string& help) {
  name = option;
  const Option fix = arguments.add(name, fixed, help).value_name("VALUE");
  arguments.add(name + "-start", start, "Fit it, from this value")
      .value_name("VALUE")
      .excludes(fix);
  arguments.add(name + "-bounds", bounds, "Fit it, within these bounds (0 and inf for none)")
      .value_name("LOW,HIGH")
      .excludes(fix);
}

void FitArguments::ParameterArguments::apply(Parameter& parameter) const {
  if (fixed.empty() && start.empty() && bounds.empty()) return;
  parameter = {fixed, start};
  if (bounds.empty()) return;
  if (bounds.size() != 2) throw UsageError(name + "-bounds takes two numbers, as in 0.1,10.");
  parameter.lower = bounds[0];
  if (bounds[1] != HUGE_VAL) parameter.upper = bounds[1];
}

void FitArguments::declare(Arguments& arguments) {
  arguments.add("--trend", trend_, "none, constant (default), linear, quadratic, or a degree");
  length_scale_.declare(arguments, "--length-scale",
                        "Fix the length scale: one value, or a comma list for the inputs");
  variance_.declare(arguments, "--variance", "Fix a GP's variance");
  noise_.declare(arguments, "--noise", "Fix the noise variance; for an RBF, the smoothing");
  arguments.flag("--isotropic", isotropic_, "One length scale, on raw distances");
  arguments.flag("--log-output", log_output_, "Fit the logarithm of the outputs");
  arguments.add("--objective", objective_, "What a GP maximises: ml (default), reml or loo");
  arguments.add("--solver", solver_, "auto (default), dense, sparse (Wendland kernels) or local");
  arguments.add("--neighbors", neighbors_, "Rows in a neighbourhood of the local or sparse solver");
  arguments.add("--starts", starts_, "Starts of the search for parameters (default: 4)");
}

FitOptions FitArguments::apply(FitOptions options) const {
  if (trend_) options.trend = parse_trend(*trend_);
  if (objective_) options.objective = parse_objective(*objective_);
  if (solver_) options.solver = parse_solver(*solver_);
  if (neighbors_) options.neighbors = *neighbors_;
  if (starts_) options.starts = *starts_;
  length_scale_.apply(options.length_scale);
  variance_.apply(options.variance);
  noise_.apply(options.noise);
  options.isotropic |= isotropic_;
  options.log_output |= log_output_;
  return options;
}

}  // namespace quince::tool
