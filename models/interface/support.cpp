#include "models/interface/support.hpp"

#include <fmt/ranges.h>

#include <algorithm>

#include "geometry/domains/range.hpp"
#include "models/data/columns/columns.hpp"
#include "models/interface/access.hpp"
#include "models/predictors/model_state.hpp"

namespace quince::detail {
namespace {

std::string span_of_runs(const Variable& runs) {
  if (runs.is_category()) return "a level has no run";
  const auto end = [&](double value) {
    return runs.time ? value_text(runs, value) : fmt::format("{:.4g}", value);
  };
  return fmt::format("its runs span {} to {}", end(runs.low), end(runs.high));
}

}  // namespace

Support::Support(const Model& model)
    : reach_(reach_of(model)),
      has_failures_(model.data().failed.rows() > 0),
      chance_(model, model.data().x, model.data().failed) {
  const Points x = with_near_longitudes(model, model.data().x);
  if (const auto lonlat = lonlat_inputs(model)) longitude_ = lonlat->first;
  if (!model.data().conditional.empty()) activity_.emplace(model.data());
  Index first = 0;
  for (Variable runs : input_variables(model.data())) {
    runs.low = x.col(first).minCoeff();
    runs.high = x.col(first).maxCoeff();
    inputs_.push_back({runs, first, std::max<Index>(std::ssize(runs.categories), 1)});
    first += inputs_.back().columns;
  }
  if (!has_failures_) return;
  // Where runs fail at random, no place is much safer than those that happened to succeed.
  Vector own = chance_(x(Eigen::seq(0, x.rows() - 1, 1 + x.rows() / 500), Eigen::indexing::all));
  std::ranges::sort(own);
  least_chance_ = std::min(0.5, 0.7 * own[own.size() / 2]);
}

Activity::Mask Support::beyond(const PointsView& points) const {
  Activity::Mask idle;
  if (activity_) {
    Points settled = points;
    idle = activity_->settle(settled);
  }
  Activity::Mask found = Activity::Mask::Constant(points.rows(), std::ssize(inputs_), false);
  for (Index i = 0; i < found.rows(); ++i) {
    for (Index v = 0; v < found.cols(); ++v) {
      for (Index j = inputs_[v].first; j < inputs_[v].first + inputs_[v].columns; ++j) {
        const double value =
            j == longitude_ ? longitude_near(points(i, j), (reach_.lower[j] + reach_.upper[j]) / 2)
                            : points(i, j);
        if (value < reach_.lower[j] || value > reach_.upper[j])
          found(i, v) = !activity_ || !idle(i, j);
      }
    }
  }
  return found;
}

Vector Support::safety(const PointsView& points) const {
  return chance_(points).array() - least_chance_;
}

const Support& support_of(const Model& model) {
  ModelState::LazySupport& lazy = *ModelState::of(model).support;
  std::call_once(lazy.once, [&] { lazy.made = std::make_shared<const Support>(model); });
  return *lazy.made;
}

SupportTally::SupportTally(const Model& model)
    : support_(support_of(model)), beyond_in_(support_.inputs().size()) {}

void SupportTally::add(const PointsView& points, const std::vector<Index>& labels) {
  const auto label = [&](Index i) { return labels.empty() ? points_ + i + 1 : labels[i]; };
  const Activity::Mask beyond = support_.beyond(points);
  for (Index v = 0; v < beyond.cols(); ++v) beyond_in_[v] += beyond.col(v).count();
  for (Index i = 0; i < points.rows(); ++i) {
    if (beyond.row(i).any()) beyond_.add(label(i));
  }
  constexpr Index block = 4096;
  for (Index begin = 0; support_.has_failures() && begin < points.rows(); begin += block) {
    const auto some = points.middleRows(begin, std::min(block, points.rows() - begin));
    const std::vector<Index> near = support_.chance().rows_near_failures(some);
    if (near.empty()) continue;
    const Vector safety = support_.safety(some(near, Eigen::indexing::all));
    for (Index k = 0; k < safety.size(); ++k) {
      if (safety[k] < 0) amid_failures_.add(label(begin + near[k]));
    }
  }
  points_ += points.rows();
}

std::string SupportTally::inputs_beyond(double least_share) const {
  constexpr std::size_t most = 5;
  // Several inputs may each have too small a share to be named by itself.
  const double least = std::min<double>(least_share * points_, std::ranges::max(beyond_in_));
  std::vector<std::string> names;
  for (std::size_t v = 0; v < beyond_in_.size(); ++v) {
    const Variable& runs = support_.inputs()[v].runs;
    if (beyond_in_[v] > 0 && beyond_in_[v] >= least)
      names.push_back(fmt::format("'{}' ({})", runs.name, span_of_runs(runs)));
  }
  if (names.size() > most + 1) {
    names[most] = fmt::format("{} more", names.size() - most);
    names.resize(most + 1);
  }
  return fmt::format("{}", fmt::join(names, ", "));
}

std::vector<std::string> SupportTally::warnings(std::string_view what, double least_share) const {
  const auto share = [&](const Count& count) {
    return static_cast<double>(count.points) / points_;
  };
  std::vector<std::string> found;
  if (beyond_.points > 0 && share(beyond_) >= least_share) {
    found.push_back(
        fmt::format("Of {}, {:.3g}% lie beyond the runs in {}. The model extrapolates "
                    "there; add runs if they matter.",
                    what, 100 * share(beyond_), inputs_beyond(least_share)));
  }
  if (amid_failures_.points > 0 && share(amid_failures_) >= least_share) {
    found.push_back(
        fmt::format("Of {}, {:.3g}% lie where runs failed. The model has seen no result "
                    "there, and its error bars do not allow for that.",
                    what, 100 * share(amid_failures_)));
  }
  return found;
}

std::vector<std::string> SupportTally::query_warnings(
    const std::function<std::string(Index)>& place) const {
  std::vector<std::string> found;
  if (beyond_.points > 0) {
    found.push_back(
        fmt::format("Queries lie outside the range of the data: {} of {}, the first {}. "
                    "The model extrapolates in {}; add runs there if they matter.",
                    beyond_.points, points_, place(beyond_.first), inputs_beyond(0)));
  }
  if (amid_failures_.points > 0) {
    found.push_back(
        fmt::format("Queries lie where runs failed: {} of {}, the first {}. The model has "
                    "seen no result there, and its error bars do not allow for that.",
                    amid_failures_.points, points_, place(amid_failures_.first)));
  }
  return found;
}

std::vector<std::string> diagnose_queries(const Model& model, const PointsView& queries) {
  return SupportTally(model, queries).query_warnings([](Index query) {
    return fmt::format("at query {}", query);
  });
}

}  // namespace quince::detail
