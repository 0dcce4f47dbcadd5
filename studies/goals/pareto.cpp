// The hypervolume is Σ (z_{i+1} - z_i) · H(the first i rows without z), over the rows in order of
// their last cost z: the slicing of While, Hingston, Barone and Huband, "A faster algorithm for
// calculating hypervolume". The same slices cut what is not dominated into boxes.
#include "studies/goals/pareto.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>

#include "core/random.hpp"

namespace quince::detail {
namespace {

/// The front of the rows that are below the reference, by rising last cost.
Matrix front_below(const MatrixView& costs, const VectorView& reference) {
  std::vector<Index> rows = non_dominated_rows(costs);
  std::erase_if(
      rows, [&](Index i) { return (costs.row(i).array() >= reference.transpose().array()).any(); });
  std::ranges::stable_sort(rows, {}, [&](Index i) { return costs(i, costs.cols() - 1); });
  return costs(rows, Eigen::indexing::all);
}

/// Raises the coordinates of a corner in turn, each until a row would be below it in all of them.
Vector raised(Vector corner, const Matrix& front, const VectorView& reference,
              const std::vector<Index>& order) {
  const auto reaches = [&](Index i, Index k) { return front(i, k) >= corner[k] ? 1 : 0; };
  std::vector<int> reached(front.rows(), 0);
  for (Index i = 0; i < front.rows(); ++i) {
    for (Index k = 0; k < corner.size(); ++k) reached[i] += reaches(i, k);
  }
  for (const Index k : order) {
    double top = reference[k];
    for (Index i = 0; i < front.rows(); ++i) {
      reached[i] -= reaches(i, k);
      if (reached[i] == 0) top = std::min(top, front(i, k));
    }
    corner[k] = top;
    for (Index i = 0; i < front.rows(); ++i) reached[i] += reaches(i, k);
  }
  return corner;
}

}  // namespace

std::vector<Index> non_dominated_rows(const MatrixView& costs) {
  std::vector<Index> order(costs.rows());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, [&](Index a, Index b) {
    return std::ranges::lexicographical_compare(costs.row(a), costs.row(b));
  });
  // In that order a row can be dominated only by an earlier one, and with two costs by the last.
  std::vector<Index> front;
  for (const Index row : order) {
    const auto dominates = [&](Index other) {
      return (costs.row(other).array() <= costs.row(row).array()).all();
    };
    const auto first = costs.cols() == 2 && !front.empty() ? front.end() - 1 : front.begin();
    if (std::none_of(first, front.end(), dominates)) front.push_back(row);
  }
  return front;
}

double hypervolume(const MatrixView& costs, const VectorView& reference) {
  const Matrix front = front_below(costs, reference);
  const Index last = costs.cols() - 1;
  double volume = 0;
  for (Index i = 0; i < front.rows(); ++i) {
    const double depth =
        (i + 1 < front.rows() ? front(i + 1, last) : reference[last]) - front(i, last);
    if (last <= 1) {
      volume += depth * (last == 0 ? 1 : reference[0] - front(i, 0));
    } else if (depth > 0) {
      volume += depth * hypervolume(front.topLeftCorner(i + 1, last), reference.head(last));
    }
  }
  return volume;
}

CostBoxes undominated_boxes(const MatrixView& costs, const VectorView& reference) {
  const Matrix front = front_below(costs, reference);
  const Index last = costs.cols() - 1;
  if (last == 0) {
    return {Matrix::Constant(1, 1, -HUGE_VAL),
            Matrix::Constant(1, 1, front.rows() > 0 ? front(0, 0) : reference[0])};
  }
  // A box that the next slice has too grows into it. Each is its lower ends, then its upper ones.
  std::vector<std::vector<double>> boxes;
  std::map<std::vector<double>, std::size_t> open;
  for (Index i = 0; i <= front.rows(); ++i) {
    const double from = i > 0 ? front(i - 1, last) : -HUGE_VAL;
    const double to = i < front.rows() ? front(i, last) : reference[last];
    if (from >= to) continue;
    const CostBoxes slice = undominated_boxes(front.topLeftCorner(i, last), reference.head(last));
    for (Index b = 0; b < slice.lower.rows(); ++b) {
      std::vector<double> ends(slice.lower.row(b).begin(), slice.lower.row(b).end());
      ends.push_back(0);
      ends.insert(ends.end(), slice.upper.row(b).begin(), slice.upper.row(b).end());
      const auto [entry, is_new] = open.try_emplace(ends, boxes.size());
      if (is_new || boxes[entry->second].back() != from) {
        entry->second = boxes.size();
        ends[last] = from;
        ends.push_back(to);
        boxes.push_back(std::move(ends));
      }
      boxes[entry->second].back() = to;
    }
  }
  CostBoxes result{Matrix(boxes.size(), last + 1), Matrix(boxes.size(), last + 1)};
  for (Index b = 0; b < std::ssize(boxes); ++b) {
    for (Index k = 0; k <= last; ++k) {
      result.lower(b, k) = boxes[b][k];
      result.upper(b, k) = boxes[b][last + 1 + k];
    }
  }
  return result;
}

// Each hope slides along the diagonal until it meets the front, and grows into a corner from there.
CostBoxes promising_corners(const MatrixView& costs, const VectorView& reference,
                            const MatrixView& hopes, Index count) {
  const Matrix front = front_below(costs, reference);
  const Index m = reference.size();
  if (front.rows() == 0) return {Matrix::Constant(1, m, -HUGE_VAL), reference.transpose()};
  const Eigen::ArrayXd spans = reference - front.colwise().minCoeff().transpose();
  std::vector<std::pair<double, Index>> lags;
  for (Index h = 0; h < hopes.rows(); ++h) {
    if (!hopes.row(h).allFinite()) continue;
    const Eigen::ArrayXd hope = hopes.row(h);
    double lead = ((reference.array() - hope) / spans).minCoeff();
    for (Index i = 0; i < front.rows(); ++i)
      lead = std::min(lead, ((front.row(i).transpose().array() - hope) / spans).maxCoeff());
    lags.emplace_back(-lead, h);
  }
  std::ranges::sort(lags);
  Random random(0);
  std::set<std::vector<double>> corners;
  for (Index k = 0; k < count; ++k) {
    Vector start = Vector::Constant(m, -HUGE_VAL);
    if (!lags.empty()) {
      const auto [lag, row] = lags[k / 2 % lags.size()];
      start = hopes.row(row).transpose().array() - (lag + 1e-9) * spans;
    }
    const Vector corner = raised(start, front, reference, random.permutation(m));
    corners.emplace(corner.begin(), corner.end());
  }
  CostBoxes boxes{Matrix::Constant(std::ssize(corners), m, -HUGE_VAL), Matrix(corners.size(), m)};
  Index row = 0;
  for (const std::vector<double>& corner : corners)
    boxes.upper.row(row++) = Vector::Map(corner.data(), m);
  return boxes;
}

}  // namespace quince::detail
