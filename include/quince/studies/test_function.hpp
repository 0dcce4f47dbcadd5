#pragma once

#include <functional>
#include <optional>
#include <quince/geometry/domain.hpp>
#include <quince/io/table.hpp>
#include <string>
#include <vector>

namespace quince {

/// A function of a point in raw units. The library calls it only on the caller's thread.
using TestFunction = std::function<double(const VectorView& point)>;

/// A built-in function by its name, or else an expression, of points with these coordinates.
/// A built-in one takes its inputs by name if they all have their usual names, and else in order.
QUINCE_API TestFunction test_function(const std::string& name_or_expression,
                                      const std::vector<std::string>& coordinates);

/// The same for a domain's points. An expression may then compare a category with one of its
/// levels, as in `metal == 'steel'`, and hold times like 2024-03-01.
QUINCE_API TestFunction test_function(const std::string& name_or_expression, const Domain& domain);

/// The names of the built-in functions, for test_function().
QUINCE_API std::vector<std::string> test_function_names();

/// A built-in function's usual domain, for parse_domain(); nothing for any other text.
QUINCE_API std::optional<std::string> usual_domain(const std::string& name);

/// The function at each row. A value that is not finite is refused with its point.
QUINCE_API Vector evaluate(const TestFunction& function, const PointsView& points);

/// Such a function of a table's `columns`, by default of its coordinates, text and times. Columns
/// that an expression does not read may hold anything.
QUINCE_API Vector evaluate(const std::string& name_or_expression, const Table& table,
                           std::vector<Index> columns = {});

}  // namespace quince
