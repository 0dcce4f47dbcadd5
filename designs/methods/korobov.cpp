#include <fmt/format.h>

#include <quince/core/error.hpp>

#include "designs/lattice/korobov_search.hpp"
#include "designs/lattice/lattice_design.hpp"
#include "designs/lattice/shortest_vector.hpp"
#include "designs/sequences/primes.hpp"

namespace quince::detail {
namespace {

void warn_of_search(const Request& request, const KorobovChoice& choice) {
  if (request.n > 1 && !is_prime(request.n)) {
    Index below = request.n;
    Index above = request.n;
    while (!is_prime(below)) --below;
    while (!is_prime(above)) ++above;
    request.warn(fmt::format(
        "{} is not prime, so only parameters coprime to it were tried, and a good one need not "
        "exist. The nearest primes are {} and {}.",
        request.n, below, above));
  }
  if (request.dimension() > max_exact_lattice_dimension) {
    request.warn(fmt::format("Beyond {} dimensions shortest vectors are only estimated, by LLL.",
                             max_exact_lattice_dimension));
  }
  if (!choice.is_exhaustive) {
    request.warn("A full search would take too long, so an even sample of parameters was tried.");
  }
}

Points place_korobov(const Request& request) {
  const Index d = request.dimension();
  if (d > max_korobov_dimension || request.n > max_lattice_size) {
    throw Error(fmt::format("The Korobov search takes at most {} dimensions and {} points",
                            max_korobov_dimension, max_lattice_size),
                "Use the method kronecker or sobol");
  }
  const KorobovChoice choice =
      search_korobov(request.n, d, request.options.score_projections, request.options.progress);
  request.describe(fmt::format("The Korobov lattice with parameter {}", choice.parameter));
  request.note("parameter", static_cast<double>(choice.parameter));
  warn_of_search(request, choice);
  return lattice_design(request, korobov_generator(request.n, choice.parameter, d));
}

std::vector<Index> korobov_sizes(const Request& request) {
  std::vector<Index> primes;
  for (Index size = 2; std::ssize(primes) < request.n; ++size) {
    if (is_prime(size)) primes.push_back(size);
  }
  return primes;
}

}  // namespace

Method korobov_method() {
  return {.name = "korobov",
          .description = "The best Korobov lattice, by exhaustive search; best at prime sizes",
          .shapes = Shapes::box,
          .settings = {"shift", "score-projections"},
          .place = place_korobov,
          .sizes = korobov_sizes};
}

}  // namespace quince::detail
