// A data frame crosses as a Table, so that its columns are read as a file's are.
#include <algorithm>
#include <cmath>
#include <quince/models/model_domain.hpp>

#include "bindings.hpp"

namespace quince::python {
namespace {

/// Each column is an array of numbers or a list of text.
Table make_table(const std::vector<std::string>& names, const py::list& columns) {
  Table table;
  for (std::size_t j = 0; j < names.size(); ++j) {
    if (py::isinstance<py::list>(columns[j])) {
      table.append(names[j], columns[j].cast<std::vector<std::string>>());
    } else {
      const auto numbers = columns[j].cast<Array>();
      table.append(names[j], Eigen::Map<const Vector>(numbers.data(), numbers.size()));
    }
  }
  return table;
}

/// The columns that are `text` are categories, unless they are times.
Dataset data_in_table(const Table& table, const Domain* domain, const jobs::Words& inputs,
                      const jobs::Words& outputs, const jobs::Words& noise,
                      const jobs::Words& categories, const jobs::Words& text,
                      const Table* gradients) {
  // The job applies the marks of failure, as it does to arrays.
  ColumnChoice columns{.inputs = inputs,
                       .outputs = outputs,
                       .noise = noise,
                       .categories = categories,
                       .failed = {"none"}};
  for (const std::string& name : text) {
    if (!table.time_format(table.column(name)) &&
        std::ranges::count(columns.categories, name) == 0) {
      columns.categories.push_back(name);
    }
  }
  Dataset data = domain != nullptr ? select_data(table, *domain, columns, gradients)
                                   : select_data(table, columns, gradients);
  data.noise_columns.clear();
  data.source.clear();
  return data;
}

/// Which coordinates a Python function gets as integers.
std::vector<bool> whole_inputs(const Domain& domain) {
  std::vector<bool> whole;
  for (const Variable& input : domain.variables()) {
    const auto is_whole = [](double level) { return level == std::round(level); };
    whole.push_back(input.whole ||
                    (!input.levels.empty() && std::ranges::all_of(input.levels, is_whole)));
  }
  return whole;
}

}  // namespace

py::dict columns_of(const Table& table) {
  py::dict columns;
  for (Index j = 0; j < table.cols(); ++j) {
    const py::str name = lenient_text(table.name(j));
    if (table.kind(j) != ColumnKind::numbers) {
      columns[name] = table.text(j);
      continue;
    }
    columns[name] = to_array(table.numbers_with_gaps(j));
  }
  return columns;
}

void bind_tables(py::module_& core) {
  py::class_<Table>(core, "Table")
      .def(py::init(&make_table))
      .def("inputs",
           [](const Table& table, const Model& model) {
             return to_array(select_inputs(table, model.data()));
           })
      .def("data", data_in_table);
  // pybind11 holds no pointers to const. A Domain has no method that changes it.
  py::class_<Domain, std::shared_ptr<Domain>>(core, "Domain")
      .def(py::init([](const std::string& text) {
        return std::const_pointer_cast<Domain>(parse_domain(text));
      }))
      .def_property_readonly("names", &Domain::names)
      .def_property_readonly("whole", whole_inputs);
  core.def("model_table",
           [](const Array& inputs, const Model& model) { return to_table(view(inputs), model); });
}

}  // namespace quince::python
