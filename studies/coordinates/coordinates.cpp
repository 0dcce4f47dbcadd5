#include "studies/coordinates/coordinates.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <quince/core/error.hpp>
#include <quince/geometry/box.hpp>

#include "core/checks.hpp"

namespace quince::detail {
namespace {

bool are_default_names(const std::vector<std::string>& names) {
  const std::vector<std::string> spatial{"x", "y", "z"};
  return names == numbered_names(std::ssize(names)) ||
         (names.size() <= spatial.size() &&
          std::equal(names.begin(), names.end(), spatial.begin()));
}

}  // namespace

std::optional<std::vector<Index>> positions_of(const std::vector<std::string>& wanted,
                                               const std::vector<std::string>& names) {
  std::vector<Index> positions;
  for (const std::string& name : wanted) {
    const auto found = std::find(names.begin(), names.end(), name);
    if (found == names.end()) return std::nullopt;
    positions.push_back(found - names.begin());
  }
  return positions;
}

std::vector<Index> coordinates_for(const Model& model, const Domain& domain) {
  const std::vector<std::string>& inputs = model.summary().inputs;
  if (std::ssize(inputs) == domain.dimension()) {
    if (auto positions = positions_of(inputs, domain.names())) return *positions;
    std::vector<Index> in_order(inputs.size());
    std::iota(in_order.begin(), in_order.end(), 0);
    if (are_default_names(inputs) || are_default_names(domain.names())) return in_order;
  }
  throw Error(fmt::format("The domain has the coordinates {}, and the model has the inputs {}",
                          fmt::join(domain.names(), ", "), fmt::join(inputs, ", ")),
              "Give a range for each input");
}

Points snapped(const Domain& domain, const PointsView& raw) {
  const auto* box = dynamic_cast<const Box*>(&domain.unrestricted());
  return box != nullptr ? box->snap(raw) : Points(raw);
}

}  // namespace quince::detail
