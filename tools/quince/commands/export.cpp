#include <memory>
#include <quince/models/model_file.hpp>
#include <quince/studies/export.hpp>

#include "command.hpp"
#include "console.hpp"
#include "domain_arguments.hpp"
#include "table_arguments.hpp"

namespace quince::tool {
namespace {

struct ExportCommandLine {
  std::string model;
  DomainArguments domain;
  OutputArgument output;
  bool no_sd = false;
};

void run_export(const ExportCommandLine& given) {
  if (!given.output.is_file()) throw UsageError("-o needs a file, whose ending gives the format.");
  check_output(given.output.path(), {given.model, given.domain.text()});
  const Model model = load(given.model);
  warn(export_model(model, given.output.path(),
                    {.sd = !given.no_sd, .domain = given.domain.domain(model)}));
}

std::function<void()> set_up_export(Arguments& arguments) {
  const auto given = std::make_shared<ExportCommandLine>();
  arguments.add("MODEL", given->model, "A file that 'quince fit -o' wrote").required();
  given->output
      .declare(arguments,
               "The file to write, by its ending:\n"
               "  .c     one C99 file, also for C++ and Fortran\n"
               "  .py    a module that needs only NumPy\n"
               "  .fmu   an FMI 2.0 unit for co-simulation\n"
               "  .html  an offline page with sliders")
      .required();
  arguments.flag("--no-sd", given->no_sd, "Leave out a GP's sd, which makes the file far smaller");
  given->domain.declare_shape(arguments, "the model's, or its runs' bounding box",
                              "The ranges of the sliders and the start values");
  return [given] { run_export(*given); };
}

const Command export_command(
    {.name = "export",
     .position = 105,
     .summary = "Write a model as C, Python, an FMU or a page, to predict without Quince",
     .example = "quince export model.json -o model.c"},
    set_up_export);

}  // namespace
}  // namespace quince::tool
