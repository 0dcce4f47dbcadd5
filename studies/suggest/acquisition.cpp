// The expected gain in hypervolume is Σ Π (Iₖ(uₖ) - Iₖ(lₖ)), over the boxes [l, u] that the front
// does not dominate and over the objectives k, where Iₖ(t) = E max(t - costₖ, 0) (Yang, Emmerich,
// Deutz and Bäck, "Efficient computation of expected hypervolume improvement using box
// decomposition algorithms"). With one objective that is the expected improvement of Jones,
// Schonlau and Welch, "Efficient global optimization of expensive black-box functions". It is
// multiplied by the chance of each bound, and until a run is feasible that chance is all (Gelbart,
// Snoek and Adams, "Bayesian optimization with unknown constraints"). Running points are believed
// to come out as predicted (Ginsbourger, Le Riche and Carraro, "Kriging is well-suited to
// parallelize optimization").
//
// The boxes multiply with the objectives, so beyond four only some are taken: those that reach
// from -∞ to a corner of the front, where the model expects to pass it. Their cost grows in
// proportion to the objectives.
#include "studies/suggest/acquisition.hpp"

#include "designs/rows.hpp"
#include "studies/suggest/expected_improvement.hpp"

namespace quince::detail {
namespace {

constexpr Index most_exact_objectives = 4;

/// Evenly along the first cost, so that the boxes stay some hundreds.
Matrix thinned_front(const Matrix& front) {
  const Index most = front.cols() <= 2 ? 200 : front.cols() == 4 ? 30 : 80;
  if (front.rows() <= most) return front;
  std::vector<Index> rows(most);
  for (Index k = 0; k < most; ++k) rows[k] = k * (front.rows() - 1) / (most - 1);
  return front(rows, Eigen::indexing::all);
}

/// Beyond the front's worst costs, by enough that extending its ends is a gain too.
Vector reference_point(const Matrix& front, const Matrix& all) {
  Vector reference = front.colwise().maxCoeff();
  for (Index k = 0; k < reference.size(); ++k) {
    std::vector<double> costs(all.col(k).begin(), all.col(k).end());
    std::ranges::sort(costs);
    const double spread = costs[3 * costs.size() / 4] - costs[0];
    const double margin = std::max(0.2 * (reference[k] - front.col(k).minCoeff()),
                                   spread / static_cast<double>(front.rows() * front.rows()));
    reference[k] += margin > 0 ? margin : std::max(std::abs(reference[k]), 1.0);
  }
  return reference;
}

}  // namespace

Acquisition::Acquisition(const Batch& batch, const Points& sample, double widening)
    : batch_(batch), goals_(batch.goals()), widening_(widening) {
  // Those before them are kept at a distance all the same, and each costs every evaluation.
  constexpr Index most_running = 48;
  running_ = batch.running().bottomRows(std::min(batch.running().rows(), most_running));
  // A run outside the domain teaches the model, but is no result that must be beaten.
  set_front(batch.runs_inside(), batch.values_inside(), sample);
  const Points inside = rows_at(batch.running(), batch.rows_inside(batch.running()));
  if (inside.rows() == 0) return;
  promised_ = promise(inside, {}).maxCoeff();
  const bool was_feasible = !ends_.empty();
  set_front(stacked(batch.runs_inside(), inside),
            stacked(batch.values_inside(), batch.believed(inside)), sample);
  if (was_feasible == ends_.empty()) promised_ = unusable;  // A chance is no gain.
}

void Acquisition::set_front(const Points& points, const Matrix& y, const Points& sample) {
  ends_.clear();
  sides_.clear();
  const std::vector<Index> best = goals_.best_rows(y);
  if (best.empty() && y.rows() > 0) {
    Index nearest = 0;
    goals_.violations(y, Vector::NullaryExpr(y.cols(), [&](Index k) { return batch_.spread(k); }))
        .minCoeff(&nearest);
    leaders_ = points.row(nearest);
    return;
  }
  leaders_ = rows_at(points, best);
  const Matrix front = thinned_front(goals_.costs(y(best, Eigen::indexing::all)));
  if (front.size() == 1) least_cost_ = front(0, 0);
  const Vector reference = best.empty()
                               ? Vector(goals_.costs(batch_.believed(sample)).colwise().mean())
                               : reference_point(front, goals_.costs(y));
  const CostBoxes boxes =
      front.cols() <= most_exact_objectives
          ? undominated_boxes(front, reference)
          : promising_corners(front, reference, goals_.costs(batch_.believed(sample)), 128);
  for (Index k = 0; k < reference.size(); ++k) {
    std::vector<double>& ends =
        ends_.emplace_back(boxes.upper.col(k).begin(), boxes.upper.col(k).end());
    ends.insert(ends.end(), boxes.lower.col(k).begin(), boxes.lower.col(k).end());
    std::ranges::sort(ends);
    ends.erase(std::unique(ends.begin(), ends.end()), ends.end());
  }
  for (Index b = 0; b < boxes.lower.rows(); ++b) {
    for (Index k = 0; k < reference.size(); ++k) {
      const auto place = [&](double end) {
        return std::ranges::lower_bound(ends_[k], end) - ends_[k].begin();
      };
      sides_.emplace_back(place(boxes.lower(b, k)), place(boxes.upper(b, k)));
    }
  }
}

Vector Acquisition::promise(const Points& points, const Points& running, Index stencil) const {
  Vector scores = Vector::Zero(points.rows());
  for (const OutputBound& bound : goals_.bounds)
    scores += batch_.distribution(bound.output, points, running, stencil)
                  .widened(widening_)
                  .log_chance_within(bound);
  const std::size_t count = ends_.size();
  std::vector<Points> logs(count);
  for (std::size_t k = 0; k < count; ++k) {
    const auto [output, sign] = goals_.objectives[k];
    const PredictiveDistribution predictive =
        batch_.distribution(output, points, running, stencil).widened(widening_);
    if (count == 1 && predictive.is_single())
      return scores + predictive.log_latent_improvement(ends_[0][1], sign);
    logs[k].setConstant(points.rows(), std::ssize(ends_[k]), -HUGE_VAL);
    for (Index e = 1; e < logs[k].cols(); ++e)
      logs[k].col(e) = predictive.log_improvement(ends_[k][e], sign);
  }
  for (Index i = 0; count > 0 && i < points.rows(); ++i) {
    double sum = -HUGE_VAL;
    for (std::size_t first = 0; first < sides_.size(); first += count) {
      double box = 0;
      for (std::size_t k = 0; k < count; ++k) {
        const auto [lower, upper] = sides_[first + k];
        box += log_of_difference(logs[k](i, upper), logs[k](i, lower));
      }
      sum = log_of_sum(sum, box);
    }
    scores[i] += sum;
  }
  return scores;
}

double Acquisition::chance_of_gain(const Points& point, double gain, double widening) const {
  if (!least_cost_) return 1;
  const auto [quantity, sign] = goals_.objectives[0];
  OutputBound better{quantity};
  (sign > 0 ? better.upper : better.lower) = sign * (*least_cost_ - gain);
  double sum =
      batch_.distribution(quantity, point, running_).widened(widening).log_chance_within(better)[0];
  for (const OutputBound& bound : goals_.bounds)
    sum += batch_.distribution(bound.output, point, running_)
               .widened(std::max(widening, 1.0))
               .log_chance_within(bound)[0];
  return std::exp(sum);
}

}  // namespace quince::detail
