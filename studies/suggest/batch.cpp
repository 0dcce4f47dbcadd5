#include "studies/suggest/batch.hpp"

#include "designs/rows.hpp"
#include "designs/sampling.hpp"
#include "studies/coordinates/coordinates.hpp"

namespace quince::detail {
namespace {

/// Runs that are closer than this, where the data spans 1, are the same run.
constexpr double clearance = 1e-5;

std::vector<int> ignored_inputs(const Model& model) {
  const std::vector<int> active = active_inputs(model);
  std::vector<int> ignored;
  for (int input = 0; input < model.data().x.cols(); ++input) {
    if (std::ranges::count(active, input) == 0) ignored.push_back(input);
  }
  return ignored;
}

}  // namespace

Batch::Batch(const GaussianProcess& model, const Domain& domain, const SuggestOptions& options)
    : model_(model),
      output_(predictor_of(model, options.output)),
      domain_(domain),
      coding_(model.data(), domain),
      ignored_(ignored_inputs(model)),
      made_(places_of(stacked(model.data().failed, model.data().x))),
      inside_(those_inside(model.data().x)),
      running_(0, model.data().x.cols()),
      chance_(model) {
  if (options.pending.rows() > 0) {
    const Points pending = as_inputs(model, options.pending);
    check_queries(model, pending);
    add(pending);
  }
  if (model.data().failed.rows() == 0) return;
  // Where runs fail at random, or the whole domain is doubtful, the best chance is all there is.
  constexpr double likely = 0.7;
  const Points trials = candidates_at(sample(512, 0)).inputs;
  check_queries(model, trials);
  least_chance_ = likely * chance_(trials).maxCoeff();
}

Points Batch::places_of(const Points& points) const {
  const Points scaled = scaled_inputs(model_, points);
  Points places(points.rows(), scaled.cols() + std::ssize(ignored_));
  places.leftCols(scaled.cols()) = scaled.array().isFinite().select(scaled, -1e9);
  for (Index k = 0; k < std::ssize(ignored_); ++k) {
    const double own = model_.data().x(0, ignored_[k]);
    places.col(scaled.cols() + k) =
        (points.col(ignored_[k]).array() - own) / (own != 0 ? std::abs(own) : 1e-9);
  }
  return places;
}

void Batch::add(const Points& point) {
  running_ = stacked(running_, point);
  running_places_ = stacked(running_places_, places_of(point));
}

bool Batch::is_running(const Points& point) const {
  return running_.rows() > 0 &&
         (running_places_.rowwise() - places_of(point).row(0)).rowwise().norm().minCoeff() <
             clearance;
}

Batch::Candidates Batch::candidates_at(const Points& metric) const {
  Candidates candidates;
  candidates.inputs =
      coding_.inputs(moved_to_allowed(domain_, domain_.to_raw(metric), candidates.is_free));
  check_queries(model_, candidates.inputs);
  const Points places = places_of(candidates.inputs);
  for (Index i = 0; i < places.rows(); ++i) {
    candidates.is_free[i] = candidates.is_free[i] &&
                            made_.nearest(places.row(i)).distance >= clearance &&
                            !is_running(candidates.inputs.row(i));
  }
  return candidates;
}

Points Batch::sample(Index count, std::uint64_t seed) const {
  if (discrete_box(domain_) == nullptr) return domain_.sample(count, seed);
  return domain_.to_metric(allowed_sample(domain_, count, seed));
}

Points Batch::those_inside(const Points& points) const {
  const Points raw = coding_.coordinates(points);
  std::vector<Index> rows;
  for (Index i = 0; i < raw.rows(); ++i) {
    if (is_allowed_to_rounding(domain_, raw.row(i))) rows.push_back(i);
  }
  return rows_at(points, rows);
}

Points Batch::metric_of(const Points& points) const {
  return domain_.to_metric(coding_.coordinates(points));
}

Matrix Batch::covariance(const Points& points) const {
  return output_.latent_covariance(stacked(running_, points));
}

void observe(Matrix& covariance, Index k, double noise) {
  const Vector column = covariance.col(k) / std::sqrt(std::max(covariance(k, k), 0.0) + noise);
  covariance.noalias() -= column * column.transpose();
}

}  // namespace quince::detail
