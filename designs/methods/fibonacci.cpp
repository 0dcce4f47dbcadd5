#include <fmt/format.h>

#include <quince/core/error.hpp>

#include "designs/lattice/lattice_design.hpp"

namespace quince::detail {
namespace {

Points place_fibonacci(const Request& request) {
  Index previous = 1;
  Index size = 1;
  while (size < request.n) previous = std::exchange(size, size + previous);
  if (size != request.n) refuse_lattice_size(request, previous, size);
  request.describe("The Fibonacci lattice");
  return lattice_design(request, {1, previous});
}

std::vector<Index> fibonacci_sizes(const Request& request) {
  std::vector<Index> sizes;
  for (Index previous = 1, size = 1; std::ssize(sizes) < request.n;) {
    if (size > max_lattice_size) {
      throw Error(fmt::format("Only {} sizes are below 2^31", sizes.size()), "List fewer");
    }
    sizes.push_back(size);
    previous = std::exchange(size, size + previous);
  }
  return sizes;
}

}  // namespace

Method fibonacci_method() {
  return {.name = "fibonacci",
          .description = "The Fibonacci lattice in two dimensions, at Fibonacci numbers",
          .shapes = Shapes::planar_box,
          .settings = {"shift"},
          .place = place_fibonacci,
          .sizes = fibonacci_sizes};
}

}  // namespace quince::detail
