#pragma once

#include <optional>
#include <quince/geometry/domain.hpp>
#include <quince/models/model.hpp>

// From uncertain inputs to uncertain outputs. docs/uncertainty.md is the guide.
namespace quince {

/// The inputs' distributions, and the figures that propagate() is to find.
struct PropagateOptions {
  /// An input's distribution, like "t=normal:350,5", or a constant, like "metal=steel". An input
  /// that is not named is uniform in the domain.
  std::vector<std::string> vary{};
  /// Conditions on the outputs and inputs whose probabilities are wanted, like "y > 3".
  std::vector<std::string> event{};
  /// Entries of a Gaussian copula, like "a,b=0.5".
  std::vector<std::string> correlation{};
  /// Your own sample of some or all inputs, whose rows are equally likely.
  std::optional<Table> draws{};
  /// The probabilities at which each output's quantiles are wanted.
  std::vector<double> quantiles{0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99};
  /// Points at which the model is evaluated. A rare event takes about twice as many again.
  Index samples = 65536;
  std::uint64_t seed = 0;  ///< Seeds the sample of the inputs.
  Progress progress{};     ///< Follows the work, and may cancel it.
};

/// A figure of the model's mean, and a 95% interval for that of the true function. The interval
/// counts a GP's doubt and the sampling error.
struct Figure {
  double value = 0;  ///< The estimate.
  double lower = 0;  ///< The interval's lower end.
  double upper = 0;  ///< Its upper end.
};

/// Bins of equal width from `low` to `high`, and the probability of each.
struct Histogram {
  double low = 0;   ///< The left edge of the first bin, in the output's units.
  double high = 0;  ///< The right edge of the last.
  Vector shares{};  ///< One probability a bin, from left to right.
};

/// How one output varies under the uncertain inputs, in its own units.
struct OutputDistribution {
  std::string name{};               ///< The output's name.
  Figure mean{};                    ///< Its expected value.
  Figure sd{};                      ///< Its standard deviation.
  std::vector<Figure> quantiles{};  ///< One for each of Propagation::levels.
  Histogram histogram{};            ///< Without the outermost 0.05% at either end.
};

/// One input at the most likely point of an event.
struct LikeliestInput {
  std::string name{};  ///< The input's name.
  double value = 0;    ///< In its own units; for a category, the index of its level.
  std::string text{};  ///< The same, as a table shows it.
  double share = 0;    ///< Its part in how unlikely the point is. All inputs' shares add up to 1.
};

/// The chance that one of PropagateOptions::event holds.
struct EventProbability {
  std::string event{};           ///< The condition, as text.
  Figure probability{};          ///< From 0 to 1. It is 0 if the search never met the event.
  std::string method{};          ///< "sampling", "importance sampling" or "subset simulation".
  std::vector<Index> outputs{};  ///< Those that the event reads, from 0.
  /// For each of those, the part of its histogram in which the event holds.
  std::vector<Histogram> histograms{};
  std::optional<double> threshold{};  ///< If it compares one output with a number.
  /// The most likely way in which it happens, by the inputs that vary. It is empty if the event
  /// holds at their medians, or if they come from a table or from a domain with conditions.
  std::vector<LikeliestInput> likeliest{};
};

/// The result of propagate().
struct Propagation {
  /// Each input's name, and its distribution in words.
  std::vector<std::pair<std::string, std::string>> inputs{};
  std::vector<double> levels{};  ///< The probabilities of the quantiles, in rising order.
  std::vector<OutputDistribution> outputs{};  ///< One for each of the model's outputs.
  std::vector<EventProbability> events{};     ///< One for each of PropagateOptions::event.
  Index samples = 0;                    ///< The size of the sample behind the outputs' figures.
  std::vector<std::string> warnings{};  ///< Such as that many draws lie beyond the runs.
};

/// The distribution of each output of the underlying function, without the noise of a measurement,
/// and the probability of each event.
QUINCE_API Propagation propagate(const Model& model, const Domain& domain,
                                 const PropagateOptions& options = {});

/// The same in the model's own domain: see domain_of().
QUINCE_API Propagation propagate(const Model& model, const PropagateOptions& options = {});

/// The object that `quince propagate --json` prints.
QUINCE_API std::string to_json(const Propagation& propagation);

}  // namespace quince
