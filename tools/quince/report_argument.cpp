#include "report_argument.hpp"

#include <filesystem>
#include <quince/io/file.hpp>

namespace quince::tool {

Option ReportArgument::declare(Arguments& arguments) {
  return arguments.add("--report", path_, "Also write a page with pictures")
      .value_name("FILE.html");
}

void ReportArgument::check(const std::vector<std::string>& inputs,
                           const OutputArgument& output) const {
  if (path_.empty()) return;
  const auto place = [](const std::string& path) {
    return std::filesystem::absolute(path).lexically_normal();
  };
  if (path_ == "-" || (output.is_file() && place(path_) == place(output.path()))) {
    throw UsageError("--report needs a file of its own.");
  }
  check_output(path_, inputs);
}

void ReportArgument::write(const std::function<std::string()>& page) const {
  if (!path_.empty()) write_file(path_, page());
}

}  // namespace quince::tool
