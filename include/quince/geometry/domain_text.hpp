#pragma once

#include <quince/geometry/domain.hpp>

namespace quince {

/// The arguments of parse_domain().
struct DomainText {
  std::string text;       ///< Like "box:t=300..400,p=1..5".
  DomainOptions options;  ///< Its conditions, and how it measures distances.
};

/// What parse_domain() makes this domain from, without reading a file: a polygon's edges are in
/// the text itself. A domain of your own has none.
QUINCE_API std::optional<DomainText> to_text(const Domain& domain);

}  // namespace quince
