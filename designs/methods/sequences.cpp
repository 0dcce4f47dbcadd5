#include "designs/sampling.hpp"

namespace quince::detail {
namespace {

template <class MakeSequence>
Points place_sequence(const Request& request, const std::string& name, const MakeSequence& make) {
  const DesignOptions& options = request.options;
  request.describe("The " + name + (options.scramble ? " sequence, scrambled" : " sequence"));
  const auto seed = options.scramble ? std::optional(options.seed) : std::nullopt;
  const Sequence sequence = make(request.domain.cube_dimension(), seed);
  return rest_of_sequence(request, sample_sequence(request.domain, sequence, request.n));
}

Points place_halton(const Request& request) {
  return place_sequence(request, "Halton", halton_sequence);
}

Points place_sobol(const Request& request) {
  return place_sequence(request, "Sobol", sobol_sequence);
}

}  // namespace

Method halton_method() {
  return {.name = "halton",
          .description = "The Halton sequence",
          .settings = {"extend", "no-scramble"},
          .place = place_halton};
}

Method sobol_method() {
  return {.name = "sobol",
          .description = "The Sobol sequence, best at powers of 2",
          .settings = {"extend", "no-scramble"},
          .place = place_sobol};
}

}  // namespace quince::detail
