#include "report_argument.hpp"

#include <quince/io/file.hpp>

namespace quince::tool {

Option ReportArgument::declare(Arguments& arguments) {
  return arguments.add("--report", path_, "Also write a page with pictures")
      .value_name("FILE.html");
}

void ReportArgument::check(const std::vector<std::string>& inputs,
                           const OutputArgument& output) const {
  if (path_.empty()) return;
  if (path_ == "-" || output.names(path_)) {
    throw UsageError("--report needs a file of its own.");
  }
  check_output(path_, inputs);
}

void ReportArgument::write(const std::function<std::string()>& page) const {
  if (!path_.empty()) write_file(path_, page());
}

}  // namespace quince::tool
