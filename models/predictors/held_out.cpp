#include "models/predictors/held_out.hpp"

#include <cmath>
#include <map>

#include "models/transforms/normal.hpp"

namespace quince::detail {

HeldOut mix_held_out(const std::vector<HeldOut>& parts, const std::vector<double>& weights) {
  std::map<Index, std::vector<Index>> places;
  for (const HeldOut& part : parts) {
    for (Index i = 0; i < part.mean.size(); ++i) places[part.rows[i]].push_back(i);
  }
  std::erase_if(places, [&](const auto& entry) { return entry.second.size() < parts.size(); });
  const Vector zeros = Vector::Zero(std::ssize(places));
  HeldOut mixed{{}, zeros, zeros, zeros};
  for (const auto& [row, place] : places) {
    const Index i = std::ssize(mixed.rows);
    mixed.rows.push_back(row);
    double below = 0;
    double above = 0;
    for (std::size_t k = 0; k < parts.size(); ++k) {
      const double given = parts[k].normal_scores[place[k]];
      const double score = std::isnan(given) ? -HUGE_VAL : given;
      mixed.mean[i] += weights[k] * parts[k].mean[place[k]];
      below += weights[k] * normal_probability(score);
      above += weights[k] * normal_probability(-score);
    }
    mixed.normal_scores[i] = below < above ? normal_quantile(below) : -normal_quantile(above);
    for (std::size_t k = 0; k < parts.size(); ++k) {
      const double apart = parts[k].mean[place[k]] - mixed.mean[i];
      mixed.variance[i] += weights[k] * (parts[k].variance[place[k]] + apart * apart);
    }
  }
  return mixed;
}

double mean_log_loss(const HeldOut& predicted, const Vector& truth) {
  const Eigen::ArrayXd errors = truth(predicted.rows) - predicted.mean;
  return (predicted.variance.array().log() + errors.square() / predicted.variance.array()).mean() /
         2;
}

}  // namespace quince::detail
