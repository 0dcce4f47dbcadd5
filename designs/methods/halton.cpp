#include "designs/sampling.hpp"

namespace quince::detail {
namespace {

Points place_halton(const Request& request) {
  const DesignOptions& options = request.options;
  request.describe(options.scramble ? "The Halton sequence, scrambled" : "The Halton sequence");
  const auto seed = options.scramble ? std::optional(options.seed) : std::nullopt;
  const Sequence sequence = halton_sequence(request.domain.cube_dimension(), seed);
  return rest_of_sequence(request, sample_sequence(request.domain, sequence, request.n));
}

}  // namespace

Method halton_method() {
  return {.name = "halton",
          .description = "The Halton sequence",
          .settings = {"extend", "no-scramble"},
          .place = place_halton};
}

}  // namespace quince::detail
