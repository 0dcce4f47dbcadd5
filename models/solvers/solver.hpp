#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <quince/models/options.hpp>
#include <span>
#include <string>

#include "core/swaps.hpp"
#include "models/solvers/problem.hpp"
#include "models/transforms/moments.hpp"

// What every way of doing a model's linear algebra provides. All is in scaled units.
namespace quince::detail {

/// What the search for parameters minimises. Each is on the scale of a negative log likelihood.
enum class Criterion { likelihood, restricted_likelihood, loo_probability, loo_error };

struct Cost {
  double value = 0;
  /// By the logarithm of each entry of Hyperparameters::flatten(), but by the shape and the noises
  /// themselves.
  Vector gradient;
  /// When profiled: the factor on all variances at which the value was taken.
  double scale = 1;
  Vector by_values;  ///< Only of a dense likelihood.
};

/// The cost of some parameters, or nothing if the matrix is singular there. Several threads may
/// call it at once.
using CostFunction = std::function<std::optional<Cost>(const Hyperparameters&)>;

struct CostSettings {
  Criterion criterion = Criterion::likelihood;
  /// Take the best common factor on all variances, which has a closed form.
  bool profiled = false;
};

/// What the model file keeps of a solved problem, so that its mean needs no second solve.
struct Solution {
  Vector weights;  ///< One for each site, unless the solver says otherwise.
  Vector trend;    ///< The coefficients of all Monomials of the trend's degree.
};

/// Refusals of a model file that does not hold what its solver wrote.
void require_sizes(const Solution& solution, Index weights, Index trend);
[[noreturn]] void refuse_saved_parameters();

/// A posterior near a point, at a cost that grows only in proportion to the features.
class PointwisePosterior {
 public:
  virtual ~PointwisePosterior() = default;
  /// By each feature.
  virtual Vector mean_gradient(const VectorView& point) const = 0;
  /// Of the variance that is left once Σ weightsᵢ · (the value at otherᵢ) is taken off the point's.
  virtual Vector variance_gradient(const VectorView& point, const PointsView& others,
                                   const VectorView& weights) const = 0;
  /// The means at swapped_points(), with a column for each block. Threaded over the rows.
  virtual Matrix swapped_means(const PointsView& a, const PointsView& b,
                               const Swaps& swaps) const = 0;
};

/// A solved problem. Safe to share between threads.
class Posterior {
 public:
  virtual ~Posterior() = default;
  virtual const Solution& solution() const = 0;
  /// Threaded over the sites, which come some thousands at a time.
  virtual Moments predict(const Sites& sites, bool with_variance) const = 0;
  /// The means of `all` the outputs of a model, this one first, which have its solver and its
  /// matrix. One column an output.
  virtual Matrix means_beside(std::span<const Posterior* const> all, const Sites& sites) const;
  virtual Matrix covariance(const Sites& sites) const = 0;
  /// Null if it has none. It lives as long as this does.
  virtual const PointwisePosterior* pointwise() const { return nullptr; }
};

/// One part of each solution, as columns.
Matrix side_by_side(std::span<const Posterior* const> all, Vector Solution::*part);

/// A posterior, with what solving for it has shown.
struct Inference {
  std::shared_ptr<const Posterior> posterior;
  double jitter = 0;
  Vector loo_residuals;  ///< For each run: its value less the prediction without it, or NaN.
  Vector loo_variances;  ///< Of those, noise included.
  double log_likelihood = 0;
  double condition_number = 0;
  double misfit = 0;          ///< The most by which the jitter moves the fit at a run.
  double residual = 0;        ///< What an iteration left, as a share of the values' range.
  Index dropped_terms = 0;    ///< Monomials of the trend that the data cannot tell from others.
  std::string approximation;  ///< As in OutputSummary.
};

using SharedProblem = std::shared_ptr<const Problem>;

struct SolverMethods {
  std::string name;
  Solver solver;
  std::optional<ModelKind> only_for;

  /// The memory that a fit needs at its peak.
  double (*bytes)(const Problem&, Criterion);
  /// Any neighbours are chosen to suit the parameters `near`.
  CostFunction (*cost)(SharedProblem, CostSettings, const Hyperparameters& near);
  /// Adds as little jitter as will do, starting from that of the parameters. Work is taken over
  /// from `earlier`, which may be null, as far as it has the same parameters and sites.
  Inference (*solve)(SharedProblem, const Hyperparameters&, const Posterior* earlier);
  std::shared_ptr<const Posterior> (*restore)(SharedProblem, const Hyperparameters&, Solution);
  /// For problems that differ only in their values, with progress. Null if `solve` is as good.
  std::vector<Inference> (*solve_together)(const std::vector<SharedProblem>&,
                                           const Hyperparameters&, const Progress&) = nullptr;
};

const std::vector<SolverMethods>& solver_table();

/// One solver, for a problem that it can do. Any other is refused.
const SolverMethods& solver_for(Solver solver, const Problem& problem);

/// The solver that was asked for or that suits the problem, once it is known to fit in memory.
/// `criterion` is that of the search, if there is one; `fixed` are the parameters, if their length
/// scales are known.
const SolverMethods& choose_solver(Solver wanted, const Problem& problem,
                                   std::optional<Criterion> criterion = std::nullopt,
                                   const std::optional<Hyperparameters>& fixed = std::nullopt);

}  // namespace quince::detail
