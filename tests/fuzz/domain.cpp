#include <quince/geometry/domain.hpp>

#include "target.hpp"

void quince::fuzz::exercise(std::string_view input) {
  // These would open whatever path the input spells. Their files have targets of their own.
  if (input.find("polygon") != std::string_view::npos ||
      input.find("mesh") != std::string_view::npos)
    return;
  const auto domain = parse_domain(input);
  require(std::ssize(domain->names()) == domain->dimension());
}
