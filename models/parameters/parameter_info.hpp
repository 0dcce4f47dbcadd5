#pragma once

#include <optional>
#include <quince/core/types.hpp>
#include <string>
#include <vector>

namespace quince::detail {

struct NormalPrior {
  double mean = 0;
  double sd = 1;
};

/// One hyperparameter, as the part that owns it tells the search of it. Its bounds, start and prior
/// are on the scale that is searched: the logarithm, except for a shape.
struct ParameterInfo {
  enum class Role { variance, length_scale, shape, noise, gradient_noise };

  std::string name;  ///< For messages: "length scale along 'x'".
  Role role = Role::shape;
  double lower = -20;
  double upper = 20;
  std::optional<double> start;  ///< Without one, the search's own starts apply.
  std::optional<NormalPrior> prior;
  Index term = 0;              ///< Of the covariance, for a variance or a length scale.
  std::vector<Index> entries;  ///< What it sets in Hyperparameters::flatten().
  /// A feature whose linear effect on the values is added to the start.
  std::optional<Index> starts_at_effect_of;
};

}  // namespace quince::detail
