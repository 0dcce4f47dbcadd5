#pragma once

#include <quince/models/dataset.hpp>
#include <quince/models/options.hpp>

#include "command.hpp"

namespace quince::tool {

/// --inputs and --outputs.
void declare_columns(Arguments& arguments, ColumnChoice& columns);

/// The settings of a model that `fit` and `compare` share. It must stay where it is between
/// declare() and the parsing.
class FitArguments {
 public:
  void declare(Arguments& arguments);

  /// `options`, changed by what was given.
  FitOptions apply(FitOptions options) const;

 private:
  struct ParameterArguments {
    void declare(Arguments& arguments, const std::string& option, const std::string& help);
    void apply(Parameter& parameter) const;

    std::string name;
    std::vector<double> fixed;
    std::vector<double> start;
    std::vector<double> bounds;
  };

  std::optional<std::string> trend_;
  std::optional<std::string> objective_;
  std::optional<std::string> solver_;
  std::optional<std::int64_t> neighbors_;
  std::optional<std::int64_t> starts_;
  ParameterArguments length_scale_;
  ParameterArguments variance_;
  ParameterArguments noise_;
  bool isotropic_ = false;
  bool log_output_ = false;
};

}  // namespace quince::tool
