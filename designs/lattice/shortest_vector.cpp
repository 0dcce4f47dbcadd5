#include "designs/lattice/shortest_vector.hpp"

#include <cmath>
#include <limits>

#include "designs/lattice/rough_reduction.hpp"

namespace quince::detail {
namespace {

/// The basis stays exact, in integers. Only its Gram-Schmidt coefficients are rounded.
class ShortestVectorSearch {
 public:
  ShortestVectorSearch(IntegerBasis basis, double give_up_below)
      : basis_(std::move(basis)),
        d_(basis_.rows()),
        give_up_below_(give_up_below),
        mu_(d_, d_),
        heights_(d_),
        products_(d_),
        coefficients_(d_) {}

  std::int64_t run() {
    reduce();
    if (d_ <= max_exact_lattice_dimension && !gives_up()) enumerate(d_ - 1, 0, true);
    return shortest_;
  }

 private:
  bool gives_up() const { return static_cast<double>(shortest_) < give_up_below_; }

  double dot(Index i, Index j) const {
    double sum = 0;
    for (Index k = 0; k < d_; ++k) {
      sum += static_cast<double>(basis_(i, k)) * static_cast<double>(basis_(j, k));
    }
    return sum;
  }

  /// Row k of mu, and the squared height of vector k over those before it. Returns its own square.
  double orthogonalise(Index k) {
    const double squared = dot(k, k);
    double height = squared;
    for (Index j = 0; j < k; ++j) {
      double product = dot(k, j);
      for (Index i = 0; i < j; ++i) product -= mu_(j, i) * products_[i];
      products_[j] = product;
      mu_(k, j) = product / heights_[j];
      height -= mu_(k, j) * product;
    }
    heights_[k] = height;
    return squared;
  }

  /// Subtracts the nearest multiples of earlier vectors from vector k. False if there were none.
  bool shorten(Index k) {
    bool changed = false;
    for (Index j = k - 1; j >= 0; --j) {
      if (std::abs(mu_(k, j)) <= 0.51) continue;
      const auto multiple = static_cast<std::int64_t>(mu_(k, j) + std::copysign(0.5, mu_(k, j)));
      for (Index i = 0; i < d_; ++i) basis_(k, i) -= multiple * basis_(j, i);
      for (Index i = 0; i < j; ++i) mu_(k, i) -= static_cast<double>(multiple) * mu_(j, i);
      changed = true;
    }
    return changed;
  }

  void reduce() {
    constexpr double lovasz = 0.9;
    constexpr double fits_in_64_bits = 9e18;
    for (Index k = 0; k < d_ && !gives_up();) {
      double squared = orthogonalise(k);
      while (shorten(k)) squared = orthogonalise(k);
      if (squared < fits_in_64_bits) shortest_ = std::min(shortest_, basis_.row(k).squaredNorm());
      if (k > 0 && heights_[k] < (lovasz - mu_(k, k - 1) * mu_(k, k - 1)) * heights_[k - 1]) {
        basis_.row(k).swap(basis_.row(k - 1));
        --k;
      } else {
        ++k;
      }
    }
  }

  void record_combination() {
    std::int64_t squared = 0;
    for (Index j = 0; j < d_; ++j) {
      std::int64_t entry = 0;
      for (Index i = 0; i < d_; ++i) entry += coefficients_[i] * basis_(i, j);
      squared += entry * entry;
    }
    shortest_ = std::min(shortest_, squared);
  }

  /// Tries the coefficients of vector k, outwards from the best, given those of the later ones.
  void enumerate(Index k, double used, bool all_zero) {
    if (k < 0) {
      if (!all_zero) record_combination();
      return;
    }
    double centre = 0;
    for (Index i = k + 1; i < d_; ++i) centre -= static_cast<double>(coefficients_[i]) * mu_(i, k);
    const std::int64_t nearest = std::llround(centre);
    for (const int direction : {1, -1}) {
      if (all_zero && direction < 0) break;  // v and -v are equally long.
      for (std::int64_t x = direction > 0 ? nearest : nearest - 1; !gives_up(); x += direction) {
        const double offset = static_cast<double>(x) - centre;
        const double length = used + offset * offset * heights_[k];
        // Squared lengths are whole, and the margin is far above the rounding of a reduced basis.
        if (length > static_cast<double>(shortest_ - 1) * (1 + 1e-9)) break;
        coefficients_[k] = x;
        enumerate(k - 1, length, all_zero && x == 0);
      }
    }
  }

  IntegerBasis basis_;
  Index d_;
  double give_up_below_;
  std::int64_t shortest_ = std::numeric_limits<std::int64_t>::max();
  Points mu_;
  std::vector<double> heights_;
  std::vector<double> products_;
  Generator coefficients_;
};

}  // namespace

std::int64_t shortest_squared(IntegerBasis basis, double give_up_below) {
  const RoughOutcome rough = reduce_roughly(basis, give_up_below, ProductBound::unwanted);
  if (rough.short_square) return *rough.short_square;
  return ShortestVectorSearch(std::move(basis), give_up_below).run();
}

}  // namespace quince::detail
