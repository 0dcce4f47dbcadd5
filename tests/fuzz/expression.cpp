#include <quince/io/expression.hpp>

#include "target.hpp"

void quince::fuzz::exercise(std::string_view input) {
  const Expression expression(std::string(input), {"x", "y"});
  expression(Vector{{0.5, -2}});
  require(expression.used_variables().size() <= 2);
}
