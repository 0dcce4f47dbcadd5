#pragma once

#include <functional>
#include <optional>
#include <quince/core/export.hpp>
#include <quince/core/types.hpp>
#include <string>
#include <vector>

namespace quince {

/// A function of a point in raw units. The library calls it only on the caller's thread.
using TestFunction = std::function<double(const VectorView& point)>;

/// A built-in function by its name, or else an expression, of points with these coordinates.
/// A built-in one takes its inputs by name if they all have their usual names, and else in order.
QUINCE_API TestFunction test_function(const std::string& name_or_expression,
                                      const std::vector<std::string>& coordinates);

QUINCE_API std::vector<std::string> test_function_names();

/// A built-in function's usual domain, for parse_domain(); nothing for any other text.
QUINCE_API std::optional<std::string> usual_domain(const std::string& name);

/// The function at each row. A value that is not finite is refused with its point.
QUINCE_API Vector evaluate(const TestFunction& function, const PointsView& points);

}  // namespace quince
