#pragma once

#include "core/random.hpp"
#include "models/fitting/scaled_output.hpp"

namespace quince::detail {

/// The parameters that are left to fit, as a point that may lie anywhere. Each coordinate is a
/// parameter's logarithm, or a shape itself, except near a bound, which it approaches and never
/// passes.
class ParameterSpace {
 public:
  using Role = ParameterInfo::Role;

  /// `longest` bounds the length scales that the options do not, in scaled units. Nearly linear
  /// inputs need thousands of ranges.
  ParameterSpace(const ModelSpec& spec, const ScaledOutput& scaled, double longest = 1e4);

  Index size() const { return std::ssize(free_); }
  const ParameterInfo& operator[](Index k) const { return free_[k]; }
  CostSettings cost_settings() const { return cost_settings_; }

  /// The `index`th of a sequence of starts that differ as much as they usefully can.
  Vector start(Index index, std::uint64_t seed) const;
  /// The point nearest to some parameters.
  Vector locate(const Hyperparameters& parameters) const;

  /// The parameters during the search, with the least jitter.
  Hyperparameters at(const Vector& point) const;
  /// The gradient at the point, from the cost of at(point).
  Vector gradient(const Vector& point, const Cost& cost) const;

  /// -1 or 1 if a coordinate has all but reached its lower or upper bound, and otherwise 0.
  int bound_reached(const Vector& point, Index k) const;
  /// The parameters that a search ends with: scaled, on their bounds, and without jitter.
  Hyperparameters result(const Vector& point, double scale) const;

 private:
  /// A parameter of the options. Its value at `position` times `unit` is in scaled units.
  void declare(ParameterInfo free, const Parameter& given, Index position, double unit);
  void declare_length_scales(const ModelSpec& spec, Index term);
  double search_jitter(const Hyperparameters& parameters) const;

  Index dimension_;
  Index active_inputs_;
  double longest_;
  CostSettings cost_settings_;
  Hyperparameters layout_;
  Vector base_;  ///< Those that are not free, as Hyperparameters::flatten() has them.
  double noise_unit_ = 1;
  std::vector<ParameterInfo> free_;
};

}  // namespace quince::detail
