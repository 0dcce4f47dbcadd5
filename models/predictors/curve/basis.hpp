#pragma once

#include <quince/core/types.hpp>

namespace quince::detail {

/// The leading principal components of centred curves, one a row.
struct PrincipalComponents {
  PrincipalComponents(const Matrix& centred, Index most);

  Matrix basis;      ///< One orthonormal column a component. A constant output has a row of zeros.
  Vector variances;  ///< The mean square of each component's scores.
};

}  // namespace quince::detail
