#include "models/predictors/mixture.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <quince/core/error.hpp>

#include "core/parallel.hpp"
#include "core/random.hpp"
#include "models/predictors/held_out.hpp"
#include "models/predictors/varying_noise.hpp"
#include "models/transforms/normal.hpp"

namespace quince::detail {

Mixture::Mixture(SharedSpec spec, Index output, std::vector<Component> components)
    : spec_(std::move(spec)),
      output_(output),
      components_(std::move(components)),
      standardised_(OutputMap::of({}, spec_->data->y.col(output), true)) {}

Vector Mixture::within_bounds(const Vector& values) const {
  return values.cwiseMax(spec_->options.output_bounds.lower)
      .cwiseMin(spec_->options.output_bounds.upper);
}

Moments Mixture::moments(const PointsView& x, Spread spread) const {
  std::vector<Moments> parts;
  Moments mixed{Vector::Zero(x.rows())};
  for (const auto& [weight, process] : components_) {
    parts.push_back(process->moments(x, spread));
    mixed.mean += weight * parts.back().mean;
  }
  mixed.mean = within_bounds(mixed.mean);
  if (spread == Spread::none) return mixed;
  mixed.variance = Vector::Zero(x.rows());
  for (std::size_t k = 0; k < parts.size(); ++k) {
    mixed.variance +=
        components_[k].weight * (parts[k].variance + (parts[k].mean - mixed.mean).cwiseAbs2());
  }
  return mixed;
}

// By bisection between the least and the greatest of the components' own quantiles.
Matrix Mixture::quantiles(const PointsView& x, const Vector& probabilities, Spread spread) const {
  constexpr int halvings = 40;
  std::vector<Moments> latent;
  latent.reserve(components_.size());
  for (const Component& component : components_)
    latent.push_back(component.process->latent_moments(x, spread));

  Matrix result(x.rows(), probabilities.size());
  parallel_for(probabilities.size(), [&](Index column) {
    Vector low = Vector::Constant(x.rows(), HUGE_VAL);
    Vector high = -low;
    for (std::size_t k = 0; k < latent.size(); ++k) {
      const Vector own = components_[k].process->scaled().map.inverse(
          latent[k].mean + normal_quantile(probabilities[column]) * latent[k].variance.cwiseSqrt());
      low = low.cwiseMin(own);
      high = high.cwiseMax(own);
    }
    const Vector least = low;
    for (int step = 0; step < halvings; ++step) {
      const Vector middle = low / 2 + high / 2;
      Vector below = Vector::Zero(x.rows());
      for (std::size_t k = 0; k < latent.size(); ++k) {
        const Vector excess = components_[k].process->scaled().map.forward(middle) - latent[k].mean;
        for (Index i = 0; i < x.rows(); ++i) {
          // A value that has no logarithm lies below all that such a component predicts.
          const double score = excess[i] / std::sqrt(latent[k].variance[i]);
          if (!std::isnan(score)) below[i] += components_[k].weight * normal_probability(score);
        }
      }
      for (Index i = 0; i < x.rows(); ++i)
        (below[i] < probabilities[column] ? low : high)[i] = middle[i];
    }
    result.col(column) = (low.array() == least.array()).select(low, high);
  });
  return result;
}

Points Mixture::gradient(const PointsView& x) const {
  Points sum = Points::Zero(x.rows(), x.cols());
  for (const auto& [weight, process] : components_) sum += weight * process->gradient(x);
  return sum;
}

bool Mixture::has_quick_gradient() const {
  return std::ranges::all_of(components_, [](const Component& component) {
    return component.process->has_quick_gradient();
  });
}

std::vector<std::string> Mixture::gradient_warnings() const {
  const auto is_rough = [](const Component& component) {
    return !component.process->gradient_warnings().empty();
  };
  if (std::ranges::none_of(components_, is_rough)) return {};
  return {
      "The data is so rough that the model has a kink at each of its rows, where the gradient is "
      "the mean of both sides."};
}

Matrix Mixture::covariance(const PointsView& x, Spread spread) const {
  Matrix joint;
  Matrix means(x.rows(), std::ssize(components_));
  Vector weights(means.cols());
  for (Index k = 0; k < means.cols(); ++k) {
    const auto& [weight, process] = components_[k];
    const Matrix own = weight * process->covariance(x, spread);
    joint = k == 0 ? own : joint + own;
    means.col(k) = process->moments(x, spread).mean;
    weights[k] = weight;
  }
  const Matrix apart =
      (means.colwise() - Vector(means * weights)) * weights.cwiseSqrt().asDiagonal();
  return joint + apart.lazyProduct(apart.transpose());
}

// Each function is drawn from one component, which is drawn by its weight.
Samples Mixture::sample(const PointsView& x, Index count, std::uint64_t seed, Spread spread) const {
  std::vector<std::vector<Index>> columns(components_.size());
  Random random(seed, output_);
  std::vector<std::uint64_t> seeds(components_.size());
  for (std::uint64_t& own : seeds) own = random.bits();
  for (Index column = 0; column < count; ++column) {
    std::size_t k = 0;
    for (double left = random.uniform();
         k + 1 < components_.size() && (left -= components_[k].weight) >= 0;)
      ++k;
    columns[k].push_back(column);
  }
  Samples all{Matrix(x.rows(), count)};
  for (std::size_t k = 0; k < components_.size(); ++k) {
    if (columns[k].empty()) continue;
    Samples own = components_[k].process->sample(x, std::ssize(columns[k]), seeds[k], spread);
    all.values(Eigen::indexing::all, columns[k]) = own.values;
    if (all.warnings.empty()) all.warnings = std::move(own.warnings);
  }
  return all;
}

Vector Mixture::latent_mean(const PointsView& x) const {
  return standardised_.forward(moments(x, Spread::none).mean);
}

Matrix Mixture::latent_covariance(const PointsView& x) const {
  return covariance(x, Spread::function) / (standardised_.scale * standardised_.scale);
}

Moments Mixture::latent_moments(const PointsView& x, Spread spread) const {
  const Moments own = moments(x, spread);
  return {standardised_.forward(own.mean),
          own.variance / (standardised_.scale * standardised_.scale)};
}

std::vector<LatentMember> Mixture::latent_members() const {
  std::vector<LatentMember> members;
  members.reserve(components_.size());
  for (const auto& [weight, process] : components_)
    members.push_back({weight, process.get(), &process->scaled().map});
  return members;
}

SharedPredictor Mixture::heaviest(Index count) const {
  std::vector<Component> kept(components_.begin(),
                              components_.begin() + std::min(count, std::ssize(components_)));
  double total = 0;
  for (const Component& component : kept) total += component.weight;
  for (Component& component : kept) component.weight /= total;
  return std::make_shared<const Mixture>(spec_, output_, std::move(kept));
}

double Mixture::latent_prior_variance() const {
  double sum = 0;
  for (const auto& [weight, process] : components_)
    sum += weight * process->latent_prior_variance();
  return sum;
}

double Mixture::latent_noise() const {
  double sum = 0;
  for (const auto& [weight, process] : components_) {
    // Through the component's map to first order, and on average over the data.
    const Vector slopes = process->scaled().map.slope(spec_->data->y.col(output_));
    sum += weight * process->latent_noise() *
           (standardised_.scale * slopes).array().square().inverse().mean();
  }
  return sum;
}

Vector Mixture::latent_noise_at(const PointsView& x) const {
  if (!spec_->noise_shape) return Predictor::latent_noise_at(x);
  return latent_noise() * (*spec_->noise_shape)(x);
}

HeldOut Mixture::mix(const std::vector<HeldOut>& parts) const {
  std::vector<double> weights;
  weights.reserve(components_.size());
  for (const Component& component : components_) weights.push_back(component.weight);
  return mix_held_out(parts, weights);
}

HeldOut Mixture::leave_one_out() const {
  return mix_each([](const Process& process) { return process.leave_one_out(); });
}

HeldOut Mixture::leave_sites_out() const {
  return mix_each([](const Process& process) { return process.leave_sites_out(); });
}

HeldOut Mixture::test(const Dataset& data) const {
  return mix_each([&](const Process& process) { return process.test(data); });
}

SharedPredictor Mixture::condition(const SharedSpec& more, std::vector<Finding>& warnings) const {
  std::vector<Component> kept;
  double total = 0;
  for (const auto& [weight, process] : components_) {
    if (!process->scaled().map.forward(more->data->y.col(output_)).allFinite()) {
      warnings.push_back({Cause::no_logarithm,
                          fmt::format("A new value of '{}' has no logarithm, so the members that "
                                      "fit one were dropped. Fit the model again to choose anew.",
                                      more->data->outputs[output_])});
      continue;
    }
    const auto own = std::make_shared<ModelSpec>(process->spec());
    own->data = more->data;
    own->fold_progress = more->fold_progress;
    kept.push_back(
        {weight, std::static_pointer_cast<const Process>(process->condition(own, warnings))});
    total += weight;
  }
  if (kept.empty()) {
    throw Error(fmt::format("A new value of '{}' is not positive, and the model fits its logarithm",
                            more->data->outputs[output_]),
                "Fit the model again, to all rows");
  }
  for (Component& component : kept) component.weight /= total;
  return std::make_shared<const Mixture>(with_noise_shape(*more, spec_->noise_shape), output_,
                                         std::move(kept));
}

}  // namespace quince::detail
