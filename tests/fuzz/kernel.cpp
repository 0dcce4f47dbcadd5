#include <quince/kernels/kernel.hpp>

#include "target.hpp"

void quince::fuzz::exercise(std::string_view input) {
  const std::string name = Kernel(input).name();
  require(Kernel(name).name() == name);
}
