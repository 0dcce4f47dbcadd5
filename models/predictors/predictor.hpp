#pragma once

#include <memory>
#include <quince/models/model.hpp>

#include "core/swaps.hpp"
#include "io/json_fwd.hpp"
#include "models/data/finding.hpp"
#include "models/predictors/formula.hpp"
#include "models/transforms/output_map.hpp"

namespace quince::detail {

struct ModelSpec;

/// Whose variance is wanted: nobody's, the underlying function's, or a new observation's.
enum class Spread { none, function, observation };

/// Predictions of rows that were not seen. Rows that cannot be predicted are left out.
struct HeldOut {
  std::vector<Index> rows;
  Vector mean;
  /// Φ⁻¹ of the predictive distribution function at each true value, noise included: standard
  /// normal if the error bars hold. An RBF gives its errors over its power function, or none.
  Vector normal_scores;
  Vector variance;  ///< Noise included. An RBF gives its squared power function, or none.
};

/// One level of fidelity at some points: it is `factor` times the level before, plus an independent
/// normal increment with this covariance.
struct Increment {
  double factor = 0;
  Matrix covariance;
  double noise = 0;
};

class Predictor;

/// A part of a prediction whose latent value is exactly normal.
struct LatentMember {
  double weight;
  const Predictor* process;
  const OutputMap* map;  ///< From the output to that value.
};

/// All that can be asked of one fitted output, whatever is behind it. Queries have been checked,
/// and come some thousands at a time. They and the results are in the data's units. It is
/// immutable, and safe to share between threads.
class Predictor {
 public:
  virtual ~Predictor() = default;

  /// For an RBF, the "variance" is the square of its power function.
  virtual Moments moments(const PointsView& x, Spread spread) const = 0;
  /// One column for each probability.
  virtual Matrix quantiles(const PointsView& x, const Vector& probabilities,
                           Spread spread) const = 0;
  /// Of the mean, by each input.
  virtual Points gradient(const PointsView& x) const = 0;
  /// What a user of that gradient must know.
  virtual std::vector<std::string> gradient_warnings() const { return {}; }
  virtual Matrix covariance(const PointsView& x, Spread spread) const = 0;
  virtual Samples sample(const PointsView& x, Index count, std::uint64_t seed,
                         Spread spread) const = 0;

  // The prediction as a normal distribution, on a scale that rises with the output and on which the
  // data has a spread of about 1. Acquisition functions work on this.
  virtual Vector latent_mean(const PointsView& x) const = 0;
  virtual Moments latent_moments(const PointsView& x, Spread spread) const = 0;
  virtual Matrix latent_covariance(const PointsView& x) const = 0;
  virtual double latent_prior_variance() const = 0;
  /// The variance of a new observation's noise. Noise known row by row counts by its mean.
  virtual double latent_noise() const = 0;
  /// The processes that it mixes, the heaviest first, or else itself. They live as long as it does.
  virtual std::vector<LatentMember> latent_members() const = 0;
  /// The latent means at swapped_points(), with a column for each block.
  virtual Matrix latent_swaps(const PointsView& a, const PointsView& b, const Swaps& swaps) const;
  /// Whether gradient() costs only a few predictions, however many the inputs are. Each of the
  /// latent members of such a predictor has latent_gradients().
  virtual bool has_quick_gradient() const { return false; }
  /// At one point, two rows with a column for each input: the gradients of the latent mean, and of
  /// the variance that is left once Σ weightsᵢ · (the latent value at otherᵢ) is taken off its own.
  virtual Points latent_gradients(const VectorView& x, const PointsView& others,
                                  const VectorView& weights) const;
  /// The noise at each point, where it varies.
  virtual Vector latent_noise_at(const PointsView& x) const {
    return Vector::Constant(x.rows(), latent_noise());
  }
  virtual bool has_varying_noise() const { return false; }
  /// The levels of fidelity, the cheapest first, or none if it cannot tell what each would teach.
  virtual std::vector<Increment> increments(const PointsView& /*x*/) const { return {}; }

  /// Each row of its own data from the others, with the hyperparameters held.
  virtual HeldOut leave_one_out() const = 0;
  /// The same with a row's replicates left out too.
  virtual HeldOut leave_sites_out() const { return leave_one_out(); }
  /// The rows of other data.
  virtual HeldOut test(const Dataset& data) const = 0;

  /// With the same hyperparameters, for a model whose data starts with this one's. What happens to
  /// the rows is told to `warnings`.
  virtual std::shared_ptr<const Predictor> condition(const std::shared_ptr<const ModelSpec>& more,
                                                     std::vector<Finding>& warnings) const = 0;

  /// Its hyperparameters and figures, without the scores. Only for one that was not loaded.
  virtual OutputSummary describe() const = 0;
  virtual std::string solver_name() const = 0;
  /// What load_predictor() reads.
  virtual Json save() const = 0;
  /// As plain data, for export, with its parts added to `all`. By default it is refused.
  virtual FormulaNode formula(Formula& all) const;
};

using SharedPredictor = std::shared_ptr<const Predictor>;

/// What a saved predictor belongs to.
struct LoadContext {
  std::shared_ptr<const ModelSpec> spec;
  Index output;
  const std::vector<Kernel>& custom_kernels;
  const Predictor* first = nullptr;  ///< That of the first output, if this is a later one.
};

/// By its key "predictor", which a single process need not have. predictor.cpp has the table.
SharedPredictor load_predictor(const Json& json, const LoadContext& context);

}  // namespace quince::detail
