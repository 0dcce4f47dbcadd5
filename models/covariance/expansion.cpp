// A product's derivative along one factor, and its change when that factor changes, are both the
// product of the other factors times something of that one. The others are those before it times
// those after it, which two passes give for all factors at once.
#include "models/covariance/expansion.hpp"

#include <algorithm>
#include <array>

#include "compute/radial.hpp"
#include "compute/rows.hpp"

namespace quince::detail {

/// What one swap changes in one product.
struct KernelExpansion::Touch {
  struct Factor {
    Index place;
    std::vector<Index> coordinates{};
  };
  Index swap;
  std::vector<Factor> factors{};
};

/// The factors of one product between a point and a stretch of the centres, one column a factor.
class KernelExpansion::Rows {
 public:
  /// Few enough that the columns of some hundred factors stay in cache.
  static constexpr Index most = 256;

  Rows(const KernelExpansion& sum, const VectorView& weights)
      : sum_(sum), weights_(Vector::Zero(sum.centres_[0].rows())) {
    weights_.head(weights.size()) = weights;
    std::size_t factors = 0;
    for (const CovarianceProduct& product : sum.products_)
      factors = std::max(factors, product.factors.size());
    for (Matrix* part : {&squared_, &values_, &slopes_, &others_})
      part->resize(std::min(most, weights_.size()), static_cast<Index>(factors));
    weighed_.resize(values_.cols());
  }

  /// Calls `visit(product)` for each product and each stretch, once its rows are here.
  template <class Visit>
  void each(const Vector& coordinates, bool with_slopes, const Visit& visit) {
    points_.resize(sum_.scales_.size());
    for (std::size_t term = 0; term < points_.size(); ++term)
      points_[term] = coordinates.cwiseProduct(sum_.scales_[term]);
    for (first_ = 0; first_ < weights_.size(); first_ += most) {
      count_ = std::min(most, weights_.size() - first_);
      for (std::size_t p = 0; p < sum_.products_.size(); ++p) {
        product_ = &sum_.products_[p];
        evaluate(with_slopes);
        visit(p);
      }
    }
  }

  double value() const {
    double sum = 0;
    if (!product_->factors.empty()) sum = product_->factors[0].weight * weighed_[0];
    const double constant = product_->factors.empty() ? 1 : product_->factors[0].constant;
    if (constant != 0) sum += constant * compute::row_dot(others(0), ones_.data(), count_);
    return product_->variance * sum;
  }

  /// By each coordinate.
  void add_gradient(Vector& gradient) {
    for (Index f = 0; f < std::ssize(product_->factors); ++f) {
      const auto& [term, along, constant, weight] = product_->factors[f];
      multiply(pulls_.data(), others(f), 0, 2 * weight * product_->variance, &slopes_(0, f));
      const double total = Eigen::Map<const Vector>(pulls_.data(), count_).sum();
      for (Index c = along.first; c < along.first + along.size; ++c) {
        gradient[c] +=
            sum_.scales_[term][c] *
            (total * points_[term][c] - compute::row_dot(pulls_.data(), centres(term, c), count_));
      }
    }
  }

  /// Of the value, when the coordinates that a swap touches become those of `moved`.
  double change(const Touch& touch, const Vector& moved) {
    if (touch.factors.size() == 1) {
      const Index f = touch.factors[0].place;
      const double after =
          compute::row_dot(others(f), moved_values(touch.factors[0], moved), count_);
      return product_->variance * product_->factors[f].weight * (after - weighed_[f]);
    }
    // The cosine and the sine of a periodic input may be factors of their own.
    const auto whole = [&](bool moves) {
      std::copy_n(&weights_[first_], count_, pulls_.begin());
      auto next = touch.factors.begin();
      for (Index f = 0; f < std::ssize(product_->factors); ++f) {
        const bool is_moved = moves && next != touch.factors.end() && next->place == f;
        times_factor(pulls_.data(), pulls_.data(), f,
                     is_moved ? moved_values(*next++, moved) : &values_(0, f));
      }
      return Eigen::Map<const Vector>(pulls_.data(), count_).sum();
    };
    return product_->variance * (whole(true) - whole(false));
  }

 private:
  const double* centres(Index term, Index coordinate) const {
    return &sum_.centres_[term](first_, coordinate);
  }

  /// result = envelope · (constant + weight · x).
  void multiply(double* result, const double* envelope, double constant, double weight,
                const double* x) const {
    compute::times_polynomial(result, envelope, std::array{constant, weight}, 0, x, count_);
  }
  void times_factor(double* result, const double* envelope, Index f, const double* values) const {
    multiply(result, envelope, product_->factors[f].constant, product_->factors[f].weight, values);
  }

  /// The weights times all factors but one.
  const double* others(Index f) const {
    return product_->factors.size() > 1 ? &others_(0, f) : &weights_[first_];
  }

  void evaluate(bool with_slopes) {
    const Index factors = std::ssize(product_->factors);
    for (Index f = 0; f < factors; ++f) {
      const auto& [term, along, constant, weight] = product_->factors[f];
      compute::squared_distances_from(&squared_(0, f), &points_[term][along.first],
                                      centres(term, along.first), weights_.size(), along.size,
                                      count_);
      const std::array results{&values_(0, f), &slopes_(0, f)};
      sum_.covariance_.function(term).evaluate(&squared_(0, f), count_,
                                               Derivatives(results).first(with_slopes ? 2 : 1));
      if (f == 1) std::copy_n(&weights_[first_], count_, &others_(0, 0));
      if (f > 0) times_factor(&others_(0, f), &others_(0, f - 1), f - 1, &values_(0, f - 1));
    }
    const double* after = ones_.data();
    for (Index f = factors - 1; f > 0; --f, after = pulls_.data()) {
      times_factor(pulls_.data(), after, f, &values_(0, f));
      multiply(&others_(0, f - 1), &others_(0, f - 1), 0, 1, pulls_.data());
    }
    for (Index f = 0; f < factors && !with_slopes; ++f)
      weighed_[f] = compute::row_dot(others(f), &values_(0, f), count_);
  }

  const double* moved_values(const Touch::Factor& touched, const Vector& moved) {
    const Index term = product_->factors[touched.place].term;
    const double* squared = &squared_(0, touched.place);
    for (const Index c : touched.coordinates) {
      compute::moved_squares(moved_squared_.data(), squared, points_[term][c],
                             moved[c] * sum_.scales_[term][c], centres(term, c), count_);
      squared = moved_squared_.data();
    }
    sum_.covariance_.function(term).evaluate(squared, count_, std::array{moved_values_.data()});
    return moved_values_.data();
  }

  const KernelExpansion& sum_;
  Vector weights_;
  std::vector<Vector> points_;  ///< Scaled for each term.
  const CovarianceProduct* product_ = nullptr;
  Index first_ = 0;
  Index count_ = 0;
  Matrix squared_;
  Matrix values_;  ///< Of φ.
  Matrix slopes_;
  Matrix others_;
  Vector weighed_;  ///< Each factor's values times its others, summed.
  const Eigen::Array<double, most, 1> ones_ = Eigen::Array<double, most, 1>::Ones();
  alignas(64) std::array<double, most> pulls_{};
  alignas(64) std::array<double, most> moved_squared_{};
  alignas(64) std::array<double, most> moved_values_{};
};

KernelExpansion::KernelExpansion(const Covariance& covariance, const PointsView& centres)
    : covariance_(covariance),
      products_(covariance.products()),
      projections_(covariance.projections()) {
  const Index steps = (centres.rows() + compute::radial_step - 1) / compute::radial_step;
  Matrix all = Matrix::Zero(steps * compute::radial_step, centres.cols() + projections_.cols());
  for (Index i = 0; i < centres.rows(); ++i) all.row(i) = coordinates_of(centres.row(i));
  for (Index term = 0; term < covariance.terms(); ++term) {
    scales_.push_back(covariance.coordinate_scales(term));
    centres_.emplace_back(all * scales_.back().asDiagonal());
  }
}

Vector KernelExpansion::coordinates_of(const VectorView& point) const {
  Vector all(point.size() + projections_.cols());
  all.head(point.size()) = point;
  for (Index c = 0; c < projections_.cols(); ++c)
    all[point.size() + c] = projections_.col(c).dot(point);
  return all;
}

Vector KernelExpansion::gradient(const VectorView& point, const VectorView& weights) const {
  Vector all = Vector::Zero(scales_[0].size());
  Rows rows(*this, weights);
  rows.each(coordinates_of(point), true, [&](std::size_t /*product*/) { rows.add_gradient(all); });
  Vector gradient = all.head(point.size());
  for (Index c = 0; c < projections_.cols(); ++c)
    gradient += all[point.size() + c] * projections_.col(c);
  return gradient;
}

std::vector<std::vector<KernelExpansion::Touch>> KernelExpansion::touches(
    const Swaps& swaps) const {
  std::vector<std::vector<Touch>> all(products_.size());
  for (Index s = 0; s < std::ssize(swaps); ++s) {
    std::vector<Index> moved(swaps[s].begin(), swaps[s].end());
    for (Index c = 0; c < projections_.cols(); ++c) {
      if (!projections_.col(c)(swaps[s]).isZero(0)) moved.push_back(projections_.rows() + c);
    }
    for (std::size_t p = 0; p < products_.size(); ++p) {
      Touch touch{s};
      for (Index f = 0; f < std::ssize(products_[p].factors); ++f) {
        const FeatureGroup along = products_[p].factors[f].along;
        Touch::Factor factor{f};
        for (const Index c : moved) {
          if (c >= along.first && c < along.first + along.size) factor.coordinates.push_back(c);
        }
        if (!factor.coordinates.empty()) touch.factors.push_back(std::move(factor));
      }
      if (!touch.factors.empty()) all[p].push_back(std::move(touch));
    }
  }
  return all;
}

Matrix KernelExpansion::swapped(const PointsView& a, const PointsView& b, const Swaps& swaps,
                                const VectorView& weights) const {
  const std::vector<std::vector<Touch>> changing = touches(swaps);
  Rows rows(*this, weights);
  Matrix sums(a.rows(), std::ssize(swaps) + 1);
  for (Index i = 0; i < a.rows(); ++i) {
    const Vector own = coordinates_of(a.row(i));
    Vector moved = coordinates_of(b.row(i));
    Vector changes = Vector::Zero(sums.cols());
    double value = 0;
    rows.each(own, false, [&](std::size_t product) {
      value += rows.value();
      for (const Touch& touch : changing[product]) {
        for (Index c = 0; c < projections_.cols(); ++c) {
          double& projected = moved[a.cols() + c] = own[a.cols() + c];
          for (const int j : swaps[touch.swap])
            projected += projections_(j, c) * (moved[j] - own[j]);
        }
        changes[touch.swap + 1] += rows.change(touch, moved);
      }
    });
    sums.row(i) = value + changes.array();
  }
  return sums;
}

}  // namespace quince::detail
