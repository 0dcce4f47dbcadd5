#include "io/polygon_file.hpp"

#include "target.hpp"

void quince::fuzz::exercise(std::string_view input) {
  for (const Points& ring : detail::read_polygon(as_file(input))) require(ring.cols() == 2);
}
