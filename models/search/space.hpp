#pragma once

#include "core/random.hpp"
#include "models/state.hpp"

namespace quince::detail {

/// The parameters that are left to fit, as a point that may lie anywhere. Each coordinate is a
/// parameter's logarithm, except near a bound, which it approaches and never passes.
class ParameterSpace {
 public:
  enum class Role { variance, length_scale, noise, gradient_noise };

  struct Free {
    Role role;
    Index term = 0;
    std::vector<Index> entries;  ///< What it sets in Hyperparameters::flatten().
    double lower = 0;            ///< Logarithms, in scaled units.
    double upper = 0;
    std::optional<double> start;  ///< The user's.
  };

  /// `longest` bounds the length scales that the options do not, in scaled units. Nearly linear
  /// inputs need thousands of ranges.
  ParameterSpace(const Setting& setting, const PosedOutput& posed, double longest = 1e4);

  Index size() const { return std::ssize(free_); }
  const Free& operator[](Index k) const { return free_[k]; }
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
  void declare(Free free, const Parameter& given, Index position, double unit);
  void declare_length_scales(const Setting& setting, Index term);
  double search_jitter(const Hyperparameters& parameters) const;

  Index dimension_;
  Index active_inputs_;
  double longest_;
  CostSettings cost_settings_;
  Vector base_;
  double noise_unit_ = 1;
  std::vector<Free> free_;
};

}  // namespace quince::detail
