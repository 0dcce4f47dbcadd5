#pragma once

#include <quince/models/dataset.hpp>
#include <quince/models/options.hpp>

#include "command.hpp"

namespace quince::tool {

/// --inputs and --outputs.
void declare_columns(Arguments& arguments, ColumnChoice& columns);

/// The options of option_table.hpp.
class FitArguments {
 public:
  /// For `compare`, without those that it sets by options of its own.
  void declare(Arguments& arguments, bool for_comparison = false);

  /// `options`, changed by what was given.
  FitOptions apply(FitOptions options) const;

 private:
  std::vector<std::function<void(FitOptions&)>> changes_;
};

}  // namespace quince::tool
