#pragma once

#include <quince/geometry/box.hpp>
#include <quince/models/model.hpp>

namespace quince {

/// The inputs' distributions for sensitivity(), and the effort that it spends.
struct SensitivityOptions {
  /// Base points. The model is evaluated at 2 d + 2 times as many. With 0 they are at most 16,384,
  /// and fewer where more would hardly lower the standard errors.
  Index samples = 0;
  std::uint64_t seed = 0;  ///< Seeds the base points.
  Progress progress{};     ///< Follows the work, and may cancel it.
  /// Distributions or constants, like "t=normal:350,5", in place of those inputs' uniform ones.
  std::vector<std::string> vary{};
  /// Also gives the second-order indices.
  bool pairs = false;
};

/// The shares of an output's variance that one input explains. Each sd counts the sampling error,
/// and for a GP also the spread between the functions that agree with the data.
struct SobolIndex {
  std::string output{};       ///< The name of the output whose variance is shared out.
  std::string input{};        ///< The input's name. A category counts as one input.
  double first_order = 0;     ///< By itself.
  double first_order_sd = 0;  ///< The standard error of `first_order`.
  double total = 0;           ///< With all its interactions.
  double total_sd = 0;        ///< The standard error of `total`.
};

/// The share that two inputs explain together, beyond what each does by itself.
struct PairIndex {
  std::string output{};        ///< The name of the output whose variance is shared out.
  std::string input{};         ///< The name of one input of the pair.
  std::string other{};         ///< The name of the other.
  double second_order = 0;     ///< The share. Near 0, the estimate can be slightly negative.
  double second_order_sd = 0;  ///< Its standard error.
};

/// The mean of an output when one input is held at some values, and all the others vary.
struct MainEffect {
  std::string output{};  ///< The output's name.
  Range input{};         ///< Its name and type.
  Vector values{};       ///< Rising; of a category, the indices of its levels.
  Vector means{};        ///< The output's mean at each of `values`.
};

/// The result of sensitivity().
struct Sensitivity {
  std::vector<SobolIndex> indices{};    ///< For each output, each input.
  std::vector<std::string> warnings{};  ///< Why the indices may mislead, and what to do about it.
  std::vector<PairIndex> pairs{};       ///< If they were asked for.
  std::vector<MainEffect> effects{};    ///< One for each of `indices`, but for a curve.
  /// Of a curve, for each input: its share of the summed variance of all outputs. There a constant
  /// output has indices of 0.
  std::vector<SobolIndex> curve{};
};

/// Sobol indices of the model, for independent inputs that are uniform in the ranges of a
/// Box (in the logarithm, where the range says so). A category is one input, whose levels are
/// equally likely. Any other domain is refused, unless `vary` names all the inputs that it ties.
QUINCE_API Sensitivity sensitivity(const Model& model, const Domain& domain,
                                   const SensitivityOptions& options = {});

/// The same in the model's own domain: see domain_of().
QUINCE_API Sensitivity sensitivity(const Model& model, const SensitivityOptions& options = {});

/// The object that `quince sensitivity --json` prints.
QUINCE_API std::string to_json(const Sensitivity& sensitivity);

}  // namespace quince
