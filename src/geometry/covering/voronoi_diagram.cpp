#include "geometry/covering/voronoi_diagram.hpp"

#include <utility>

namespace quince::detail {

void VoronoiDiagram::prefetch(Id id) const {
  const std::vector<Corner>& corners = sites_[id].corners;
  for (std::size_t k = 0; k < corners.size(); k += 2) __builtin_prefetch(&corners[k]);
}

VoronoiDiagram::Id VoronoiDiagram::nearest(Planar point, Id start) const {
  for (Id next = start;; start = next) {
    const Site& site = sites_[start];
    double most = 0;
    for (const Corner& corner : site.corners) {
      if (corner.neighbor >= 0) __builtin_prefetch(&sites_[corner.neighbor]);
    }
    for (const Corner& corner : site.corners) {
      if (corner.neighbor < 0) continue;
      const double gain =
          beyond_bisector(point - site.position, sites_[corner.neighbor].position - site.position);
      if (gain > most) next = corner.neighbor;
      most = std::max(most, gain);
    }
    if (next == start) return start;
  }
}

/// Cuts off the part of a cell that is nearer to `other`, an offset from its site. The neighbours
/// whose edges it touches join `exposed`. Returns whether there was such a part.
bool VoronoiDiagram::clip(std::vector<Corner>& corners, Planar other, Id other_id,
                          std::vector<Id>* exposed) {
  const std::size_t count = corners.size();
  if (excesses_.size() < count) {
    excesses_.resize(count);
    clipped_.resize(2 * count);
  }
  bool any = false;
  for (std::size_t i = 0; i < count; ++i) {
    excesses_[i] = beyond_bisector(corners[i].offset, other);
    any = any || excesses_[i] > 0;
  }
  if (!any) return false;
  Corner* kept = clipped_.data();
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t next = i + 1 < count ? i + 1 : 0;
    const double from = excesses_[i];
    const double to = excesses_[next];
    const Id neighbor = corners[i].neighbor;
    if (exposed != nullptr && neighbor >= 0 && (from >= 0 || to >= 0)) exposed->push_back(neighbor);
    if (from <= 0) *kept++ = {corners[i].offset, from == 0 && to > 0 ? other_id : neighbor};
    if ((from < 0 && to > 0) || (from > 0 && to < 0)) {
      // From the end that is nearer to the crossing, since the other may be very far away.
      const auto [near, far] =
          std::abs(from) < std::abs(to) ? std::pair(i, next) : std::pair(next, i);
      const double fraction = excesses_[near] / (excesses_[near] - excesses_[far]);
      const Planar start = corners[near].offset;
      *kept++ = {start + fraction * (corners[far].offset - start), from < 0 ? other_id : neighbor};
    }
  }
  corners.assign(clipped_.data(), kept);
  return true;
}

const std::vector<VoronoiDiagram::Id>& VoronoiDiagram::insert(Planar point, Id nearest) {
  cut_.clear();
  if (!sites_.empty() && sites_[nearest].position == point) return cut_;
  const Id id = size();
  const Planar low = Planar{frame_.lower[0], frame_.lower[1]} - point;
  const Planar high = Planar{frame_.upper[0], frame_.upper[1]} - point;
  fresh_ = {{low, -1}, {{high.x, low.y}, -1}, {high, -1}, {{low.x, high.y}, -1}};

  pending_.assign(sites_.empty() ? 0 : 1, nearest);
  // NOLINTNEXTLINE(modernize-loop-convert): the list grows while it is read.
  for (std::size_t turn = 0; turn < pending_.size(); ++turn) {
    const Id other = pending_[turn];
    Site& site = sites_[other];
    if (std::exchange(site.last_visitor, id) == id) continue;
    const std::size_t known = pending_.size();
    if (!clip(site.corners, point - site.position, id, &pending_)) continue;
    for (std::size_t k = known; k < pending_.size(); ++k) prefetch(pending_[k]);
    cut_.push_back(other);
    clip(fresh_, site.position - point, other, nullptr);
  }
  if (id > 0 && cut_.empty()) {
    // It is within rounding of a site, and so gets no cell.
    sites_[nearest].last_visitor = -1;
    return cut_;
  }
  sites_.push_back({point, {}});
  sites_.back().corners.reserve(std::max<std::size_t>(fresh_.size(), 8));
  sites_.back().corners = fresh_;
  return cut_;
}

}  // namespace quince::detail
