#include "designs/sampling.hpp"

namespace quince::detail {
namespace {

Points place_sobol(const Request& request) {
  const DesignOptions& options = request.options;
  request.describe(options.scramble ? "The Sobol sequence, scrambled" : "The Sobol sequence");
  const auto seed = options.scramble ? std::optional(options.seed) : std::nullopt;
  const Sequence sequence = sobol_sequence(request.domain.cube_dimension(), seed);
  return rest_of_sequence(request, sample_sequence(request.domain, sequence, request.n));
}

}  // namespace

Method sobol_method() {
  return {.name = "sobol",
          .description = "The Sobol sequence, best at powers of 2",
          .settings = {"extend", "no-scramble"},
          .place = place_sobol};
}

}  // namespace quince::detail
