#include "designs/nodes/holes.hpp"

namespace quince::detail {
namespace {

struct Bisector {
  double distance = unbounded;
  Index other = -1;
};

/// The first plane halfway between the node and a neighbour that a ray from node + offset meets.
Bisector first_bisector(const Cloud& cloud, Index node, std::span<const std::int32_t> neighbors,
                        const Place& offset, const Place& direction) {
  Bisector first;
  // The ray runs within the planes that it has met, and nears them only by rounding.
  const double least_speed = 1e-9 * offset.norm();
  const double* own = &cloud.coordinates[node * cloud.dimension];
  for (const Index other : neighbors) {
    double room = 0;
    double speed = 0;
    for (Index j = 0; j < cloud.dimension; ++j) {
      const double apart = cloud.coordinates[other * cloud.dimension + j] - own[j];
      room += apart * (apart / 2 - offset[j]);
      speed += apart * direction[j];
    }
    if (speed > least_speed && room < first.distance * speed) first = {room / speed, other};
  }
  return first;
}

}  // namespace

Place voronoi_vertex(const Cloud& cloud, const Walls& walls, Index node,
                     std::span<const std::int32_t> neighbors, double limit, Random& random) {
  const Place own = cloud.at(node);
  Place direction = Place::NullaryExpr(cloud.dimension, [&] { return random.uniform(-1, 1); });
  if (walls.is_flat()) {
    direction = walls.domain().unrestricted().project(Place(own + 0.01 * limit * direction)) - own;
  }
  Place offset = Place::Zero(cloud.dimension);
  std::array<Place, max_node_dimension> normals;
  for (Index met = 0; met < walls.domain().intrinsic_dimension(); ++met) {
    direction.normalize();
    const Bisector bisector = first_bisector(cloud, node, neighbors, offset, direction);
    offset += std::min(bisector.distance, 2 * limit) * direction;
    if (bisector.other < 0 || offset.norm() >= limit) return own + limit * offset.normalized();
    Place normal = cloud.at(bisector.other) - own;
    for (Index k = 0; k < met; ++k) normal -= normal.dot(normals[k]) * normals[k];
    normals[met] = normal.normalized();
    direction -= direction.dot(normals[met]) * normals[met];
  }
  return own + offset;
}

Contact pull_in(const Cloud& cloud, const Walls& walls, Index node, Place& vertex) {
  Contact contact = cloud.contacts[node];
  walls.move(cloud.at(node), vertex, contact, false);
  return contact;
}

}  // namespace quince::detail
