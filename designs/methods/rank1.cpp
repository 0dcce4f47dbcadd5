#include <fmt/format.h>

#include <quince/core/error.hpp>

#include "designs/lattice/algebraic.hpp"
#include "designs/lattice/lattice_design.hpp"

namespace quince::detail {
namespace {

Points place_given_lattice(const Request& request) {
  const Generator& generator = request.options.generator;
  refuse_setting_if(request.options.prime.has_value(), request, "prime", "with a generator");
  if (std::ssize(generator) != request.dimension()) {
    throw Error(fmt::format("The generator has {} components, and the domain {} dimensions",
                            generator.size(), request.dimension()),
                "Give one whole number for each input");
  }
  request.describe("The rank-1 lattice of the given generator");
  return lattice_design(request, generator);
}

Points place_rank1(const Request& request) {
  if (!request.options.generator.empty()) return place_given_lattice(request);
  const std::int64_t prime = request.options.prime.value_or(2);
  const std::vector<Fraction> alpha = algebraic_vector(prime, request.dimension());
  BestApproximations sizes(alpha);
  Index below = 0;
  Index size = sizes.next().value_or(0);
  while (size > 0 && size < request.n) below = std::exchange(size, sizes.next().value_or(0));
  if (size != request.n) refuse_lattice_size(request, below, size);
  request.describe(fmt::format("The rank-1 lattice nearest to the Kronecker sequence of {}^(1/{})",
                               prime, request.dimension() + 1));
  return lattice_design(request, nearest_generator(request.n, alpha));
}

std::vector<Index> rank1_sizes(const Request& request) {
  refuse_setting_if(!request.options.generator.empty(), request, "generator", "to list sizes");
  BestApproximations approximations(
      algebraic_vector(request.options.prime.value_or(2), request.dimension()));
  std::vector<Index> sizes;
  while (std::ssize(sizes) < request.n) {
    const std::optional<Index> size = approximations.next();
    if (!size) throw Error(fmt::format("Only {} sizes are below 2^31", sizes.size()), "List fewer");
    sizes.push_back(*size);
  }
  return sizes;
}

}  // namespace

Method rank1_method() {
  return {.name = "rank1",
          .description = "An explicit rank-1 lattice, at the sizes of --list-sizes",
          .shapes = Shapes::box,
          .settings = {"shift", "prime", "generator"},
          .place = place_rank1,
          .sizes = rank1_sizes};
}

}  // namespace quince::detail
