// The mean, sd and quantiles of an output. Each is that of the model's mean on a large sample. A
// drawn function moves it by as much as it moves the same figure on a small part of that sample,
// so that the model's mean is a control variate (Owen, "Monte Carlo Theory, Methods and Examples",
// section 8.9).
#include "studies/uncertainty/output_distribution.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/parallel.hpp"
#include "studies/uncertainty/input_distribution.hpp"

namespace quince::detail {
namespace {

std::vector<Index> rising_order(const Vector& values) {
  std::vector<std::pair<double, Index>> keyed(values.size());
  for (Index i = 0; i < values.size(); ++i) keyed[i] = {values[i], i};
  std::sort(keyed.begin(), keyed.end(), [](const auto& a, const auto& b) {
    return a.first != b.first ? a.first < b.first : a.second < b.second;
  });
  std::vector<Index> order(keyed.size());
  for (std::size_t k = 0; k < keyed.size(); ++k) order[k] = keyed[k].second;
  return order;
}

/// Linear between the order statistics, as NumPy's and R's are by default.
double sorted_quantile(const Vector& sorted, double level) {
  const double place = std::clamp(level, 0.0, 1.0) * (sorted.size() - 1);
  const auto below = static_cast<Index>(place);
  return std::lerp(sorted[below], sorted[std::min(below + 1, sorted.size() - 1)], place - below);
}

/// Ranks that stand for all, with the share of each. They crowd towards both tails.
struct RankStrata {
  std::vector<Index> ranks;
  Vector shares;
  std::vector<Index> ends{};  ///< Of the ranks that each stands for.
};

RankStrata rank_strata(Index count, Index most) {
  RankStrata strata{.shares = Vector(std::min(count, most))};
  const Index size = strata.shares.size();
  for (Index k = 0, begin = 0; k < size; ++k) {
    const double level = std::pow(std::sin(std::numbers::pi / 2 * (k + 1) / size), 2);
    const Index end =
        std::clamp<Index>(std::lround(level * count), begin + 1, count - size + k + 1);
    strata.ranks.push_back((begin + end) / 2);
    strata.shares[k] = static_cast<double>(end - begin) / count;
    strata.ends.push_back(begin = end);
  }
  return strata;
}

/// The mean, the sd and the quantiles of weighted values. Each quantile is the mean over a window
/// of levels, or else the error at a single point would pass for that of the quantile.
Vector weighted_figures(const Vector& values, const Vector& shares,
                        const std::vector<double>& levels, double window) {
  Vector figures = Vector::Zero(2 + std::ssize(levels));
  figures[0] = shares.dot(values);
  figures[1] = Vector(shares.array().sqrt() * (values.array() - figures[0])).stableNorm();
  const std::vector<Index> order = rising_order(values);
  for (Index k = 0; k < std::ssize(levels); ++k) {
    const double reach = window * std::min({levels[k], 1 - levels[k], 0.1});
    double below = 0;
    for (const Index i : order) {
      const double overlap =
          std::min(below + shares[i], levels[k] + reach) - std::max(below, levels[k] - reach);
      if (overlap > 0) figures[2 + k] += values[i] * overlap / (2 * reach);
      below += shares[i];
    }
  }
  return figures;
}

/// What each drawn function adds to each figure: one row a function.
Matrix drawn_shifts(const ModelDoubt& doubt, Index output, const Points& x, const Vector& sorted,
                    const std::vector<Index>& order, const std::vector<double>& levels) {
  if (!doubt.exists()) return Matrix(0, 2 + std::ssize(levels));
  const RankStrata strata = rank_strata(x.rows(), doubt.joint_points());
  std::vector<Index> rows = strata.ranks;
  for (Index& row : rows) row = order[row];
  const double window = std::ssize(rows) == x.rows() ? 1e-3 : 0.5;
  const Matrix values = doubt.draw(output, x(rows, Eigen::indexing::all));
  const Vector own = weighted_figures(sorted(strata.ranks), strata.shares, levels, window);
  Matrix shifts(values.cols(), own.size());
  parallel_for(values.cols(), [&](Index k) {
    shifts.row(k) = weighted_figures(values.col(k), strata.shares, levels, window) - own;
  });
  return shifts;
}

Interval possible_outputs(const Model& model) {
  const FitOptions& fitted = model.options();
  return {std::max(fitted.output_bounds.lower, fitted.log_output ? 0 : -HUGE_VAL),
          fitted.output_bounds.upper};
}

Figure figure_within(Figure figure, double lower, double upper) {
  figure.lower = std::min(std::max(figure.lower, lower), figure.value);
  figure.upper = std::max(std::min(figure.upper, upper), figure.value);
  return figure;
}

}  // namespace

Histogram histogram_like(Histogram like, const Vector& values, const Vector& weights) {
  const Index bins = like.shares.size();
  like.shares.setZero();
  for (Index i = 0; i < values.size(); ++i) {
    if (values[i] < like.low || values[i] > like.high) continue;
    const double place = like.low < like.high ? (values[i] - like.low) / (like.high - like.low) : 0;
    like.shares[std::min(static_cast<Index>(place * bins), bins - 1)] += weights[i] / values.size();
  }
  return like;
}

// The heaviest member alone puts each set's rows in order. The mixture is evaluated at one row in
// each stratum of that order, and the others there are taken to differ from the member as it does.
// The sets stay independent, so their spread counts the error of this too.
Vector distributed_means(const ModelDoubt& doubt, Index output, const InputSample& sample) {
  constexpr Index strata_in_set = 768;
  const Index size = sample.x.rows() / sample_sets;
  const std::vector<LatentMember> members = predictor_of(doubt.model(), output).latent_members();
  if (members.size() == 1 || !sample.is_random || size < 2 * strata_in_set ||
      size * sample_sets != sample.x.rows())
    return doubt.mean(output, sample.x);
  const RankStrata strata = rank_strata(size, std::max(strata_in_set, size * 3 / 16));
  const Interval possible = possible_outputs(doubt.model());
  Vector means(sample.x.rows());
  parallel_for(sample_sets, [&](Index set) {
    const auto rows = Eigen::seqN(set, size, sample_sets);
    const Points x = sample.x(rows, Eigen::indexing::all);
    Vector values = members[0].map->inverse(members[0].process->latent_mean(x));
    if (!values.allFinite()) {
      means(rows) = values;
      return;
    }
    const std::vector<Index> order = rising_order(values);
    std::vector<Index> chosen = strata.ranks;
    for (Index& row : chosen) row = order[row];
    const Vector gaps = doubt.mean(output, x(chosen, Eigen::indexing::all)) - values(chosen);
    for (Index k = 0, rank = 0; k < gaps.size(); ++k) {
      for (; rank < strata.ends[k]; ++rank)
        values[order[rank]] =
            std::clamp(values[order[rank]] + gaps[k], possible.lower, possible.upper);
    }
    means(rows) = values;
  });
  return means;
}

OutputDistribution output_distribution(const ModelDoubt& doubt, Index output,
                                       const InputSample& sample, const Vector& means,
                                       const std::vector<double>& levels) {
  const Index count = means.size();
  const std::vector<Index> order = rising_order(means);
  const Vector sorted = means(order);
  const Matrix shifts = drawn_shifts(doubt, output, sample.x, sorted, order, levels);
  const Interval possible = possible_outputs(doubt.model());
  const auto error = [&](const Vector& values) {
    return sample.is_random ? sampling_error(values) : 0;
  };
  const auto figure = [&](Index k, double value, double down, double up) {
    const double depth = k < 2 ? static_cast<double>(k) : depth_in_tail(levels[k - 2]);
    const Figure found = figure_with_interval(value, shifts.col(k).array() + value,
                                              doubt.widening(output, depth), down, up);
    return k == 1 ? figure_within(found, 0, HUGE_VAL)
                  : figure_within(found, possible.lower, possible.upper);
  };

  OutputDistribution result{doubt.model().data().outputs[output]};
  // Taken about one value, the mean of a constant is that constant to the bit.
  const double mean = means[0] + (means.array() - means[0]).mean();
  const Vector deviations = means.array() - mean;
  const double sd = deviations.stableNorm() / std::sqrt(count);
  const double sd_error = sd > 0 ? sd * error((deviations / sd).cwiseAbs2()) / 2 : 0;
  result.mean = figure(0, mean, error(deviations), error(deviations));
  result.sd = figure(1, sd, sd_error, sd_error);
  for (Index k = 0; k < std::ssize(levels); ++k) {
    const double value = sorted_quantile(sorted, levels[k]);
    const double reach =
        sample.is_random ? error((means.array() <= value).cast<double>()) + 1.0 / count : 0;
    result.quantiles.push_back(figure(2 + k, value,
                                      value - sorted_quantile(sorted, levels[k] - reach),
                                      sorted_quantile(sorted, levels[k] + reach) - value));
  }
  const Index bins = std::clamp<Index>(std::lround(std::sqrt(count)), 5, 60);
  result.histogram =
      histogram_like({sorted[count / 2000], sorted[count - 1 - count / 2000], Vector(bins)}, means,
                     Vector::Ones(count));
  return result;
}

}  // namespace quince::detail
