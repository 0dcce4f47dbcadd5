// How a process changes with its inputs.
#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/parallel.hpp"
#include "models/predictors/process.hpp"

namespace quince::detail {
namespace {

/// From derivatives by the features to those by the inputs. The links are of each row, or of one
/// point that all rows share.
Points by_inputs(const Points& by_features, const std::vector<InputMap::Link>& links,
                 Index inputs) {
  Points result = Points::Zero(by_features.rows(), inputs);
  for (const auto& [feature, input, slope] : links) {
    for (Index i = 0; i < result.rows(); ++i)
      result(i, input) += slope[i % slope.size()] * by_features(i, feature);
  }
  return result;
}

}  // namespace

// It only corrects the gradient of a transformed mean, for which central differences are ample.
Vector Process::variance_slope(const Sites& sites, int feature) const {
  double step = 1e-4;
  for (const TermScales& term : parameters().terms) {
    step = std::min(step, 1e-4 * term.length_scales[feature]);
  }
  Sites above = sites;
  Sites below = sites;
  above.points.col(feature).array() += step;
  below.points.col(feature).array() -= step;
  return (latent_at(above, true).variance - latent_at(below, true).variance) / (2 * step);
}

Points Process::feature_gradient(const Sites& sites, const OutputMap::MeanSlopes& outer,
                                 const std::vector<InputMap::Link>& links) const {
  Points slopes = Points::Zero(sites.size(), sites.points.cols());
  if (const PointwisePosterior* pointwise = posterior().pointwise()) {
    const Points none(0, slopes.cols());
    parallel_chunks(sites.size(), 32, [&](Index begin, Index end) {
      for (Index i = begin; i < end; ++i) {
        slopes.row(i) = outer.by_mean[i] * pointwise->mean_gradient(sites.points.row(i));
        if (!mean_needs_variance()) continue;
        slopes.row(i) +=
            outer.by_variance[i] * estimate_.widening *
            pointwise->variance_gradient(sites.points.row(i), none, Vector()).transpose();
      }
    });
    return slopes;
  }
  int feature = -1;
  for (const InputMap::Link& link : links) {
    if (std::exchange(feature, link.feature) == link.feature) continue;
    const Sites derivatives{sites.points, std::vector<int>(sites.size(), feature)};
    slopes.col(feature) = outer.by_mean.cwiseProduct(posterior().predict(derivatives, false).mean);
    if (mean_needs_variance())
      slopes.col(feature) += outer.by_variance.cwiseProduct(variance_slope(sites, feature));
  }
  return slopes;
}

Points Process::gradient(const PointsView& x) const {
  const Sites sites = sites_at(x);
  const OutputMap& map = scaled().map;
  const OutputMap::MeanSlopes outer =
      map.is_linear() ? OutputMap::MeanSlopes{Vector::Constant(x.rows(), map.scale)}
                      : map.mean_slopes(latent_at(sites, mean_needs_variance()));
  const std::vector<InputMap::Link> links = spec_->inputs.links(x);
  return by_inputs(feature_gradient(sites, outer, links), links, x.cols());
}

std::vector<std::string> Process::gradient_warnings() const {
  const auto is_rough = [](const RadialFunction& function) { return function.smoothness < 1; };
  if (std::ranges::none_of(problem().family.functions, is_rough)) return {};
  return {fmt::format(
      "Kernel '{}' has a kink at each row of the data, where the gradient is the mean of both "
      "sides. Use matern32 or a smoother kernel for gradients.",
      scaled().kernel.name())};
}

Points Process::latent_gradients(const VectorView& x, const PointsView& others,
                                 const VectorView& weights) const {
  const PointwisePosterior& pointwise = *posterior().pointwise();
  Points all(others.rows() + 1, x.size());
  all.row(0) = x;
  all.bottomRows(others.rows()) = others;
  const Points features = spec_->inputs.apply(all);
  Points slopes(2, features.cols());
  slopes.row(0) = pointwise.mean_gradient(features.row(0));
  slopes.row(1) =
      estimate_.widening *
      pointwise.variance_gradient(features.row(0), features.bottomRows(others.rows()), weights);
  return by_inputs(slopes, spec_->inputs.links(all.topRows(1)), x.size());
}

Matrix Process::latent_swaps(const PointsView& a, const PointsView& b, const Swaps& swaps) const {
  const InputMap& inputs = spec_->inputs;
  const PointwisePosterior* pointwise = posterior().pointwise();
  // On the globe, or under a condition, a feature follows from more inputs than one.
  if (pointwise == nullptr || inputs.globe || inputs.activity)
    return Predictor::latent_swaps(a, b, swaps);
  Swaps features(swaps.size());
  for (std::size_t k = 0; k < swaps.size(); ++k) {
    for (const int input : swaps[k]) {
      for (const int feature : inputs.features_of(input)) features[k].push_back(feature);
    }
  }
  return pointwise->swapped_means(inputs.apply(a), inputs.apply(b), features);
}

}  // namespace quince::detail
