#pragma once

#include <string>

#include "geometry/domains/forms.hpp"
#include "geometry/outline.hpp"

namespace quince::detail {

/// The inside of a checked outline, as a domain of this `kind`. One with no inside is refused,
/// naming `source`.
DomainPointer inside_of(Outline outline, std::string kind, const std::string& source);

}  // namespace quince::detail
