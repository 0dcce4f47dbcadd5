#pragma once

#include "table_arguments.hpp"

namespace quince::tool {

/// The option --report: an HTML page that is written beside a command's result.
class ReportArgument {
 public:
  Option declare(Arguments& arguments);

  /// Call it before the work, with all the command's inputs and its -o.
  void check(const std::vector<std::string>& inputs, const OutputArgument& output) const;

  /// Makes the page only if it was asked for.
  void write(const std::function<std::string()>& page) const;

 private:
  std::string path_;
};

}  // namespace quince::tool
