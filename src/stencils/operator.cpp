#include <fmt/format.h>

#include <charconv>
#include <quince/core/error.hpp>
#include <quince/stencils/stencils.hpp>

namespace quince {
namespace {

/// Takes x, y, z or x<number> off the front of the text. Negative if it starts otherwise.
Index take_coordinate(std::string_view& text) {
  const char letter = text.front();
  text.remove_prefix(1);
  if (letter != 'x') return letter == 'y' || letter == 'z' ? letter - 'x' : -1;
  int number = 1;
  const auto read = std::from_chars(text.data(), text.data() + text.size(), number);
  text.remove_prefix(read.ptr - text.data());
  return read.ec == std::errc::result_out_of_range ? -1 : Index{number} - 1;
}

}  // namespace

StencilOperator::StencilOperator(std::string_view name) : name_(name) {
  if (name == "value") return;
  order_ = 1;
  if (name == "dn") return;
  order_ = 2;
  if (name == "laplacian") return;
  if (name.starts_with('d')) {
    for (name.remove_prefix(1); !name.empty();) coordinates_.push_back(take_coordinate(name));
  }
  order_ = static_cast<int>(coordinates_.size());
  if (order_ < 1 || order_ > 2 || coordinates_.front() < 0 || coordinates_.back() < 0) {
    throw Error(fmt::format("There is no operator '{}'", name_),
                "Give value, laplacian, dn, or a first or second derivative like dx, dyz or dx1x4");
  }
}

StencilOperator StencilOperator::derivative(Index coordinate) {
  return StencilOperator(fmt::format("dx{}", coordinate + 1));
}

StencilOperator StencilOperator::derivative(Index first, Index second) {
  return StencilOperator(fmt::format("dx{}x{}", first + 1, second + 1));
}

}  // namespace quince
