#pragma once

#include "models/predictors/process.hpp"

// Noise σ² λ(x) whose logarithm is a second Gaussian process (Goldberg, Williams and Bishop,
// "Regression with input-dependent noise"). docs/methods/outputs.md gives the mathematics.
namespace quince::detail {

/// A quick test of whether a process has noise that matters, and a sign that it is uneven.
bool shows_varying_noise(const Process& process);

struct FittedShape {
  std::shared_ptr<const NoiseShape> shape;  ///< Null if there is no noise to shape.
  /// Whether it predicts the size of left-out errors clearly better than a constant does.
  bool is_clear = false;
  /// By how much it lowers the mean log loss of its own rows only because it was fitted to them.
  double flattery = 0;
};

/// For the model `spec`, from the leave-one-out errors and the replicates of one of its processes
/// with even noise.
FittedShape fit_noise_shape(const ModelSpec& spec, const Process& process,
                            const Progress& progress);

std::shared_ptr<const NoiseShape> load_noise_shape(const Json& json, const LoadContext& context);

SharedSpec with_noise_shape(const ModelSpec& spec, std::shared_ptr<const NoiseShape> shape);

/// A sentence on how much the noise varies across the data.
std::string describe_noise(const ModelSpec& spec);

}  // namespace quince::detail
