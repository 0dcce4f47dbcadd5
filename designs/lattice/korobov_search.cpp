#include "designs/lattice/korobov_search.hpp"

#include <array>
#include <atomic>
#include <cmath>
#include <mutex>
#include <numbers>

#include "core/parallel.hpp"
#include "core/reporter.hpp"
#include "designs/lattice/rough_reduction.hpp"
#include "designs/lattice/shortest_vector.hpp"

namespace quince::detail {
namespace {

/// An upper bound on λ₁² of a lattice of determinant 1: exact up to 8, then Blichfeldt's.
double hermite_constant(Index dimension) {
  constexpr std::array<double, 8> powers{1, 4.0 / 3, 2, 4, 8, 64.0 / 3, 64, 256};
  const auto d = static_cast<double>(dimension);
  if (dimension <= 8) return std::pow(powers[dimension - 1], 1 / d);
  return 2 / std::numbers::pi * std::pow(std::tgamma(2 + d / 2), 2 / d);
}

/// a, -a and their inverses give the same lattice but for reflections and the order of the axes.
bool is_least_of_its_class(std::int64_t n, std::int64_t a) {
  const Bezout inverse = bezout(a, n);
  const std::int64_t partner = multiply_modulo(inverse.first, 1, n);
  return inverse.gcd == 1 && a <= std::min(partner, n - partner);
}

/// A Korobov lattice's projection on inputs i and j depends only on j - i.
std::int64_t worst_projection_squared(std::int64_t n, const Generator& z) {
  std::int64_t worst = n * n;
  for (std::size_t lag = 1; lag < z.size(); ++lag) {
    worst = std::min(worst, planar_shortest_squared(n, 1, z[lag]));
  }
  return worst;
}

class KorobovScorer {
 public:
  KorobovScorer(std::int64_t n, Index dimension, bool score_projections)
      : n_(n), dimension_(dimension), score_projections_(score_projections && dimension > 2) {
    // Vectors from LLL alone may be longer than Hermite's bound, but never than n.
    const auto size = static_cast<double>(n);
    longest_primal_ = size * size;
    if (dimension <= max_exact_lattice_dimension) {
      longest_primal_ *=
          std::min(1.0, hermite_constant(dimension) * std::pow(size, -2.0 / dimension));
    }
  }

  /// The score of a parameter, or 0 as soon as it is sure to be below `to_match`.
  Wide operator()(std::int64_t a, double to_match) const {
    const Generator z = korobov_generator(n_, a, dimension_);
    const std::int64_t factor = score_projections_ ? worst_projection_squared(n_, z) : 1;
    const double needed = to_match * (1 - 1e-9) / static_cast<double>(factor);
    IntegerBasis basis = dual_basis(n_, z);
    const RoughOutcome rough =
        reduce_roughly(basis, needed / longest_primal_, ProductBound::wanted);
    if (rough.short_square || rough.product_bound * n_ * n_ < needed) return 0;
    const std::int64_t dual = shortest_squared(std::move(basis), needed / longest_primal_);
    if (static_cast<double>(dual) < needed / longest_primal_) return 0;
    const double least_primal = needed / static_cast<double>(dual);
    const std::int64_t primal = shortest_squared(primal_basis(n_, z), least_primal);
    return static_cast<double>(primal) < least_primal ? 0 : Wide{primal} * dual * factor;
  }

 private:
  std::int64_t n_;
  Index dimension_;
  bool score_projections_;
  double longest_primal_;
};

}  // namespace

Generator korobov_generator(std::int64_t n, std::int64_t a, Index dimension) {
  Generator z(dimension, 1 % n);
  for (Index j = 1; j < dimension; ++j) z[j] = multiply_modulo(z[j - 1], a, n);
  return z;
}

KorobovChoice search_korobov(std::int64_t n, Index dimension, bool score_projections,
                             const Progress& progress) {
  // A reduction costs about d⁴ steps, and the search may take some minutes of them.
  const Index affordable = Index{40'000'000'000} / (dimension * dimension * dimension * dimension);
  const Index count = std::min(n / 2, affordable);
  KorobovChoice best{.is_exhaustive = count == n / 2};
  if (dimension == 1) return best;

  const KorobovScorer scorer(n, dimension, score_projections);
  std::atomic<double> to_match{0};
  std::mutex mutex;
  Reporter reporter(progress, "Korobov search", static_cast<double>(count));
  // Only worse parameters are ever rejected early, so the order of the threads does not matter.
  parallel_chunks(count, std::clamp<Index>(count / 64, 1, 256), [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      const std::int64_t a = 1 + i * (n / 2) / count;
      if (best.is_exhaustive ? !is_least_of_its_class(n, a) : bezout(a, n).gcd != 1) continue;
      const Wide score = scorer(a, to_match);
      if (score == 0) continue;
      const std::lock_guard lock(mutex);
      if (score < best.score || (score == best.score && a > best.parameter)) continue;
      best.parameter = a;
      best.score = score;
      to_match = static_cast<double>(score);
    }
    reporter.advance(static_cast<double>(end - begin));
  });
  return best;
}

}  // namespace quince::detail
