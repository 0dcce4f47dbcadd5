#pragma once

#include <quince/models/model.hpp>

#include "keywords.hpp"

// Each layer of the library adds its functions to quince._core. Summaries cross as JSON.
namespace quince::python {

void bind_geometry(py::module_& core);
void bind_designs(py::module_& core);
void bind_nodes(py::module_& core);
void bind_models(py::module_& core);
void bind_studies(py::module_& core);
void bind_uses(py::module_& core);
void bind_tables(py::module_& core);

inline Kernel kernel_named(const std::string& name) { return Kernel(name); }

/// From and to the estimators' keywords. Defaults are left out.
FitOptions fit_options(const Keywords& given);
py::dict keywords_of(const FitOptions& options);

}  // namespace quince::python
