#include "bindings.hpp"

namespace quince::python {

void bind_uses(py::module_& /*core*/) {}

}  // namespace quince::python
