#include "io/mesh_file.hpp"

#include "target.hpp"

void quince::fuzz::exercise(std::string_view input) {
  require(detail::read_mesh(as_file(input)).rows() % 3 == 0);
}
