#pragma once

#include <array>
#include <quince/core/types.hpp>
#include <vector>

namespace quince::detail {

inline constexpr int max_node_dimension = 6;

/// A point that needs no allocation. With less room than Eigen 5 unrolls its sums for, GCC warns.
using Place = Eigen::Matrix<double, Eigen::Dynamic, 1, Eigen::DontAlign, 8, 1>;

/// The nodes in one parallel task.
inline constexpr Index node_block = 512;

/// Calls `work.operator()<known>()`, where `known` is the dimension if that is 2 or 3, so that
/// loops over the coordinates unroll, and otherwise 0.
template <class Work>
auto with_known_dimension(Index dimension, const Work& work) {
  if (dimension == 2) return work.template operator()<2>();
  if (dimension == 3) return work.template operator()<3>();
  return work.template operator()<0>();
}

/// What a node knows of the boundary.
struct Contact {
  double clearance = 0;  ///< At most its distance to the boundary.
  bool on_boundary = false;
  std::array<float, max_node_dimension> normal{};  ///< Outward; kept only where it is probed.
};

/// The nodes while they are being placed. The fixed ones come first.
struct Cloud {
  Index dimension = 0;
  Index fixed = 0;
  std::vector<double> coordinates;
  std::vector<Contact> contacts;

  Index size() const { return std::ssize(contacts); }
  Eigen::Map<const Points> points() const { return {coordinates.data(), size(), dimension}; }
  Eigen::Map<const Vector> at(Index node) const {
    return {&coordinates[node * dimension], dimension};
  }
  Eigen::Map<Vector> at(Index node) { return {&coordinates[node * dimension], dimension}; }

  void add(const Place& place, const Contact& contact) {
    coordinates.insert(coordinates.end(), place.data(), place.data() + dimension);
    contacts.push_back(contact);
  }

  void remove(const std::vector<bool>& unwanted) {
    Index kept = 0;
    for (Index node = 0; node < size(); ++node) {
      if (unwanted[node]) continue;
      at(kept) = at(node);
      contacts[kept++] = contacts[node];
    }
    coordinates.resize(kept * dimension);
    contacts.resize(kept);
  }
};

}  // namespace quince::detail
