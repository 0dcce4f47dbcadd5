#include "designs/nodes/repulsion.hpp"

#include "core/parallel.hpp"
#include "designs/search/powers.hpp"

namespace quince::detail {

Repulsion::Repulsion(Cloud& cloud, const Walls& walls, const SpacingField& field, double reach,
                     bool sticky)
    : cloud_(cloud),
      walls_(walls),
      sticky_(sticky),
      // Nodes on a curve keep their neighbours, however far they slide.
      leash_(walls.domain().intrinsic_dimension() == 1 ? unbounded : (reach - 0.8) / 2),
      spacings_(cloud.size()),
      crowdings_(cloud.size()),
      slopes_(Points::Zero(cloud.size(), cloud.dimension)),
      velocities_(Points::Zero(cloud.size(), cloud.dimension)) {
  parallel_chunks(cloud.size(), node_block, [&](Index begin, Index end) {
    for (Index node = begin; node < end; ++node) read_spacing(node, field);
  });
  origins_ = cloud.points();
  list_neighbors(reach);
  weaken_fixed_nodes();
}

/// The spacing is read once, and follows its gradient from then on.
void Repulsion::read_spacing(Index node, const SpacingField& field) {
  Place place = cloud_.at(node);
  double spacing = spacings_[node] = field(place);
  if (node < cloud_.fixed) return;
  Contact& contact = cloud_.contacts[node];
  if (sticky_) {
    walls_.capture(place, contact, 0.3 * spacing);
    cloud_.at(node) = place;
    if (contact.on_boundary) spacing = spacings_[node] = field(place);
  }
  if (field.is_constant()) return;
  for (Index j = 0; j < cloud_.dimension; ++j) {
    for (const double step : {0.05 * spacing, -0.05 * spacing}) {
      Place probe = place;
      probe[j] += step;
      if (walls_.is_flat()) probe = walls_.domain().unrestricted().project(probe);
      const bool clear = !walls_.is_flat() && contact.clearance > std::abs(step);
      if (!clear && !walls_.domain().contains_metric(probe)) continue;
      slopes_(node, j) = (field(probe) - spacing) / step;
      break;
    }
  }
  slopes_.row(node) /= std::max(1.0, slopes_.row(node).norm());
}

void Repulsion::list_neighbors(double reach) {
  const NeighborSearch search(cloud_.points());
  blocks_.resize((cloud_.size() + node_block - 1) / node_block);
  const auto most = std::ptrdiff_t{16} << cloud_.dimension;
  parallel_chunks(cloud_.size(), node_block, [&](Index begin, Index end) {
    Block& block = blocks_[begin / node_block];
    std::vector<Neighbor> found;
    for (Index node = begin; node < end; ++node) {
      const double radius = reach * spacings_[node] * (1 + slopes_.row(node).norm());
      search.within(cloud_.at(node), radius, found);
      // Beside a jump in the spacing, or dense fixed nodes, there can be any number.
      if (std::ssize(found) > most) search.nearest(cloud_.at(node), most, found);
      for (const auto& [row, distance] : found) {
        if (row != node && distance <= reach * std::max(spacings_[node], spacings_[row])) {
          block.neighbors.push_back(static_cast<std::int32_t>(row));
        }
      }
      block.starts.push_back(static_cast<std::int32_t>(block.neighbors.size()));
    }
    block.neighbors.shrink_to_fit();
  });
}

/// A layer of fixed nodes that is denser than the spacing pushes no harder than one that meets it.
void Repulsion::weaken_fixed_nodes() {
  fixed_strengths_.resize(cloud_.fixed);
  for (Index node = 0; node < cloud_.fixed; ++node) {
    double nearest = spacings_[node];
    for (const Index other : neighbors(node)) {
      if (other >= cloud_.fixed) continue;
      nearest = std::min(nearest, (cloud_.at(node) - cloud_.at(other)).norm());
    }
    fixed_strengths_[node] = std::max(
        0.01, std::pow(nearest / spacings_[node], walls_.domain().intrinsic_dimension() - 1));
  }
}

std::span<const std::int32_t> Repulsion::neighbors(Index node) const {
  const Block& block = blocks_[node / node_block];
  const std::int32_t* start = &block.starts[node % node_block];
  return {block.neighbors.data() + start[0], block.neighbors.data() + start[1]};
}

/// Most listed neighbours are out of range. Sorting them out without a branch is the quicker way.
template <int known_dimension>
std::span<const std::int32_t> Repulsion::within_range(Index node, double range,
                                                      std::int32_t* found) const {
  const Index dimension = known_dimension > 0 ? known_dimension : cloud_.dimension;
  const double* coordinates = cloud_.coordinates.data();
  const double spacing = spacings_[node];
  std::size_t count = 0;
  for (const std::int32_t other : neighbors(node)) {
    const double theirs = spacings_[other];
    const double limit = range * (theirs > spacing ? theirs : spacing);
    const double squared = power_between(coordinates + node * dimension,
                                         coordinates + other * dimension, dimension, Norm::two);
    found[count] = other;
    count += static_cast<std::size_t>(squared < limit * limit);
  }
  return {found, count};
}

/// Adds minus the energy's full gradient, over its curvature, to each velocity.
template <int known_dimension>
void Repulsion::accelerate(Index begin, Index end, double range, double momentum) {
  const Index dimension = known_dimension > 0 ? known_dimension : cloud_.dimension;
  const double at_range = squared_repeatedly(1 / range, 3);
  const double* coordinates = cloud_.coordinates.data();
  std::array<std::int32_t, 16 << max_node_dimension> found{};
  for (Index node = begin; node < end; ++node) {
    const double* own = coordinates + node * dimension;
    const double per_spacing = 1 / spacings_[node];
    std::array<double, max_node_dimension> push{};
    double shrink = 0;  // The energy's derivative in the node's own spacing.
    double curvature = 0;
    double crowding = 1 / (range * range);
    for (const std::int32_t other : within_range<known_dimension>(node, range, found.data())) {
      const double* place = coordinates + other * dimension;
      // Both are squared, and in units of the node's own spacing.
      const double relative = spacings_[other] * per_spacing;
      const double shared = relative > 1 ? relative * relative : 1;
      const double apart =
          power_between(own, place, dimension, Norm::two) * (per_spacing * per_spacing) + 1e-12;
      const double reciprocal = 1 / (shared * apart);
      const double closeness = shared * shared * reciprocal;
      const double power = closeness * closeness * (closeness * closeness);
      const double strength =
          (other < cloud_.fixed ? fixed_strengths_[other] : 1) * apart * reciprocal;
      const double weight = strength * (power - at_range);
      for (Index j = 0; j < dimension; ++j) push[j] += weight * (own[j] - place[j]);
      // Nodes that were pulled into the same corner must part.
      if (apart == 1e-12) push[node % dimension] += weight * (node < other ? 1 : -1) / per_spacing;
      shrink += static_cast<double>(relative <= 1) * weight * apart;
      curvature += strength * power;
      crowding = closeness > crowding ? closeness : crowding;
    }
    crowdings_[node] = std::sqrt(crowding);
    // A much higher rate heats the nodes up. The offset damps a node that has few neighbours in
    // range.
    const double rate = 0.0875 / (curvature / std::min<Index>(dimension, 3) + 0.7);
    double* velocity = &velocities_(node, 0);
    double downhill = 0;
    for (Index j = 0; j < dimension; ++j) {
      push[j] -= shrink * spacings_[node] * slopes_(node, j);
      downhill += push[j] * velocity[j];
    }
    // Momentum that has overshot is mostly dropped.
    const double kept = downhill > 0 ? momentum : 0.3 * momentum;
    for (Index j = 0; j < dimension; ++j) velocity[j] = kept * velocity[j] + rate * push[j];
  }
}

/// Shortens a velocity that is too fast, or that would take the node too far from where its
/// neighbours were listed. Returns its length.
double Repulsion::restrain(Index node) {
  double* velocity = &velocities_(node, 0);
  double squared = 0;
  double strayed = 0;
  for (Index j = 0; j < cloud_.dimension; ++j) {
    const double away =
        cloud_.coordinates[node * cloud_.dimension + j] + velocity[j] - origins_(node, j);
    squared += velocity[j] * velocity[j];
    strayed += away * away;
  }
  const double leash = leash_ * spacings_[node];
  const double length = std::sqrt(squared);
  const double allowed = strayed > leash * leash ? 0 : 0.12 * spacings_[node];
  if (length <= allowed) return length;
  for (Index j = 0; j < cloud_.dimension; ++j) velocity[j] *= allowed / length;
  return allowed;
}

void Repulsion::advance(Index node) {
  const Index dimension = cloud_.dimension;
  const double* velocity = &velocities_(node, 0);
  const double length = restrain(node);
  Contact& contact = cloud_.contacts[node];
  if (contact.clearance > length && !walls_.is_flat()) {
    contact.clearance -= length;
    for (Index j = 0; j < dimension; ++j) cloud_.coordinates[node * dimension + j] += velocity[j];
  } else {
    const Place from = cloud_.at(node);
    Place to = from + velocities_.row(node).transpose();
    walls_.move(from, to, contact, sticky_);
    cloud_.at(node) = to;
    velocities_.row(node) = to - from;
  }
  double change = 0;
  for (Index j = 0; j < dimension; ++j) change += slopes_(node, j) * velocity[j];
  spacings_[node] += std::max(change, -spacings_[node] / 4);
}

double Repulsion::step(double range, double momentum) {
  const Index free = cloud_.size() - cloud_.fixed;
  const auto accelerate_nodes = cloud_.dimension == 2   ? &Repulsion::accelerate<2>
                                : cloud_.dimension == 3 ? &Repulsion::accelerate<3>
                                                        : &Repulsion::accelerate<0>;
  parallel_chunks(free, node_block, [&](Index begin, Index end) {
    (this->*accelerate_nodes)(cloud_.fixed + begin, cloud_.fixed + end, range, momentum);
  });
  parallel_chunks(free, node_block, [&](Index begin, Index end) {
    for (Index node = begin; node < end; ++node) advance(cloud_.fixed + node);
  });
  double sum = 0;
  for (Index node = cloud_.fixed; node < cloud_.size(); ++node) sum += crowdings_[node];
  return free > 0 ? sum / free : 1;
}

}  // namespace quince::detail
